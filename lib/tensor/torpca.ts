// minimise mean_d |unfolding d of core|_* + lambda |sparse|_1, where data = core x factors + sparse

import { isList } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { Tensor, volume } from '../core/tensor.js';
import { addScaled, scaled } from '../linalg/dense.js';
import { DenseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { polar } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { custom, integer, positive } from '../method/option.js';
import { XUE } from '../method/sources.js';
import { corruptTensorInput } from './input.js';
import { contract, modeProduct } from './mode-product.js';
import {
  NuclearCopy,
  SPLIT_LIMITS,
  SPLIT_NOTE,
  splitOptions,
  TensorLagrangian,
  type TensorSplit,
} from './split.js';

export interface TorpcaOutcome extends TensorSplit {
  core: Tensor;
  /** One per mode, with orthonormal columns. */
  factors: Matrix[];
  parameters: { ranks: number[] };
}

/** A mode this short, such as colour, keeps its full rank. */
const SHORT_MODE = 4;
const RANKS_EXPECTED = 'a list of one integer from 1 for each mode';

function chooseRanks(
  shape: readonly number[],
  rank: number | undefined,
  ranks: number[] | undefined,
): number[] {
  if (ranks && (ranks.length !== shape.length || ranks.some((given, mode) => given > shape[mode])))
    throw unexpected(
      'ranks',
      `${RANKS_EXPECTED}, at most ${shape.join(', ')}`,
      ranks,
      'INVALID_OPTION',
    );
  return shape.map((size, mode) =>
    Math.min(
      ranks?.[mode] ?? rank ?? (size <= SHORT_MODE ? size : Math.ceil(size / 5)),
      size,
      volume(shape) / size,
    ),
  );
}

function firstFactor(data: Tensor, mode: number, rank: number, random: Random): Matrix {
  return leadingSvd(new DenseOperator(data.unfold(mode)), rank, 1e-9, random).u;
}

/** Along every mode but `skipped`. */
function project(a: Tensor, factors: readonly Matrix[], skipped = -1): Tensor {
  return factors.reduce(
    (part, factor, mode) => (mode === skipped ? part : modeProduct(part, mode, factor, true)),
    a,
  );
}

function expand(core: Tensor, factors: readonly Matrix[], out: Tensor): void {
  const inner = factors.reduceRight(
    (part, factor, mode) => (mode === 0 ? part : modeProduct(part, mode, factor, false)),
    core,
  );
  out.data.fill(0);
  modeProduct(inner, 0, factors[0], false, out);
}

/** Removes gross errors from an array of low Tucker rank. */
export const torpca = defineIterativeMethod({
  name: 'torpca',
  summary: 'Removes gross errors from an array of low Tucker rank.',
  citation: `${XUE}, Algorithm 7`,
  returns:
    '`{ lowRank, sparse, core, factors }`. The first three are Tensors; `lowRank` is the core times an orthonormal factor along each mode.',
  notes: [
    SPLIT_NOTE,
    'The sparse step comes after that of the factors, where the thesis has it before, so that it shares a pass with the multiplier.',
  ],
  inputs: [corruptTensorInput],
  options: {
    rank: integer('A bound on the rank along every mode.', 1).auto(
      `a fifth of each size, or all of one up to ${SHORT_MODE}`,
    ),
    ranks: custom<number[], ArrayLike<number>>({
      summary: 'A bound for each mode.',
      expected: RANKS_EXPECTED,
      flag: 'list',
      parse(value, name) {
        if (!isList(value)) throw unexpected(name, RANKS_EXPECTED, value, 'INVALID_OPTION');
        return Array.from(value, (rank, mode) =>
          integer('', 1).spec.parse(rank, `${name}[${mode}]`, undefined),
        );
      },
    }).auto('`rank`'),
    lambda: positive('The weight of the sparse part.').default(0.1),
    ...splitOptions,
  },
  limits: SPLIT_LIMITS,
  *steps([data], options, { random }): Steps<TorpcaOutcome> {
    const { shape, order } = data;
    const ranks = chooseRanks(shape, options.rank, options.ranks);
    const split = new TensorLagrangian(data, options);
    const { target, state } = split;
    const factors = ranks.map((rank, mode) => firstFactor(target, mode, rank, random));
    let core = new Tensor(ranks);
    const copies = ranks.map((_, mode) => new NuclearCopy(core.unfold(mode)));
    let report;
    do {
      const total = project(target, factors).asMatrix();
      copies.forEach((copy, mode) => {
        const pull = Tensor.fold(copy.pull(core.unfold(mode), 1 / (order * state.mu)), mode, ranks);
        addScaled(1, total, 1, pull.asMatrix(), total);
      });
      core = new Tensor(ranks, scaled(total, 1 / (order + 1)).data);
      for (let mode = 0; mode < order; mode++)
        factors[mode] = polar(contract(project(target, factors, mode), core, mode), factors[mode]);
      expand(core, factors, split.lowRank);
      report = split.step();
      copies.forEach((copy, mode) => copy.moveMultiplier(core.unfold(mode), state.carry));
    } while (yield report);
    return {
      ...split.finish(),
      core: new Tensor(ranks, scaled(core.asMatrix(), split.unit).data),
      factors,
      parameters: { ranks },
    };
  },
});
