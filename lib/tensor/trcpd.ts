// minimise mean_d |factor d|_* + lambda |sparse|_1, where data = the CP tensor of the factors + sparse

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { addScaled, filled, gram, scaled, shiftDiagonal } from '../linalg/dense.js';
import { choleskyFactor, divideByCholesky } from '../linalg/solve.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { integer, positive } from '../method/option.js';
import { XUE } from '../method/sources.js';
import { addCp, timesKhatriRao } from './cp.js';
import { corruptTensorInput } from './input.js';
import {
  NuclearCopy,
  SPLIT_LIMITS,
  SPLIT_NOTE,
  splitOptions,
  TensorLagrangian,
  type TensorSplit,
} from './split.js';
import { withoutMode } from './unfolding.js';

export interface TrcpdOutcome extends TensorSplit {
  /** One per mode, with a column per rank-one tensor. */
  factors: Matrix[];
  parameters: { rank: number };
}

/** Fits a sum of rank-one tensors despite gross errors. */
export const trcpd = defineIterativeMethod({
  name: 'trcpd',
  summary: 'Fits a sum of rank-one tensors despite gross errors.',
  citation: `${XUE}, Algorithm 8`,
  returns:
    '`{ lowRank, sparse, factors }`. The first two are Tensors; `lowRank` is the sum of the outer products of the columns of the factors.',
  notes: [SPLIT_NOTE],
  inputs: [corruptTensorInput],
  options: {
    rank: integer('A bound on the number of rank-one tensors.', 1, 2000).auto(
      'a fifth of the second longest mode',
    ),
    lambda: positive('The weight of the sparse part.').default(0.01),
    ...splitOptions,
  },
  limits: SPLIT_LIMITS,
  *steps([data], options, { random }): Steps<TrcpdOutcome> {
    const { shape, order } = data;
    const rank = options.rank ?? Math.ceil(shape.toSorted((a, b) => b - a)[1] / 5);
    const split = new TensorLagrangian(data, options);
    const { target, state } = split;
    const factors = shape.map((size) => Matrix.generate(size, rank, () => random.uniform()));
    const copies = factors.map((factor) => new NuclearCopy(factor));
    let report;
    do {
      for (let mode = 0; mode < order; mode++) {
        const products = new Matrix(rank, rank, filled(rank * rank, 1));
        for (const other of withoutMode(factors, mode))
          backend().multiplyEntries(products.data, gram(other).data, products.data);
        const pull = copies[mode].pull(factors[mode], 1 / (order * state.mu));
        factors[mode] = divideByCholesky(
          addScaled(1, timesKhatriRao(target, factors, mode), 1, pull),
          choleskyFactor(shiftDiagonal(products, 1), 'the system of a factor'),
        );
      }
      addCp(factors, split.lowRank.data.fill(0));
      report = split.step();
      copies.forEach((copy, mode) => copy.moveMultiplier(factors[mode], state.carry));
    } while (yield report);
    return {
      ...split.finish(),
      factors: factors.with(0, scaled(factors[0], split.unit)),
      parameters: { rank },
    };
  },
});
