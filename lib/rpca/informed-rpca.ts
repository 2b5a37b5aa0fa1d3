// Gradient descent on |X P Q' Y' + S - data|^2 / 2 + |P'P - Q'Q|^2 / 64, where S takes the largest errors
// of each row and column.

import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import {
  addScaled,
  gram,
  norm,
  ratio,
  scaleColumns,
  times,
  transposed,
  transposeTimes,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';
import { DenseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { numeric, positive } from '../method/option.js';
import { XUE } from '../method/sources.js';
import { rowQuantiles } from '../optim/robust-scale.js';
import { startSplit } from '../optim/split-problem.js';
import { rankOption, startingSvd } from './factored.js';
import { featureOptions, Features } from './features.js';
import { limitRows } from './incoherence.js';
import { corruptInput, finishSplit, SPLIT_RETURNS, type SplitOutcome, zeroSplit } from './split.js';

/** Moves into `sparse` the errors that are in the largest `share` of both their row and their column, and clears the gaps. */
function takeLargest(errors: Matrix, share: number, sparse: Matrix, scratch: Matrix): void {
  const rowBars = rowQuantiles(errors, 1 - share - 1e-9, 'magnitudes');
  const colBars = rowQuantiles(transposed(errors, scratch), 1 - share - 1e-9, 'magnitudes');
  backend().takeAbove(errors, rowBars, colBars, sparse);
}

/** Non-convex robust PCA with features. */
export const informedRpca = defineIterativeMethod({
  name: 'informedRpca',
  summary:
    'A split at a known rank by gradient descent within known feature spaces, where it survives most entries corrupt.',
  citation: `${XUE}, Algorithm 4`,
  returns: SPLIT_RETURNS,
  notes: [
    "The thesis's step of 0.5 suits only a low-rank part of norm 1; here it is divided by that norm. Its threshold keeps one entry too few, and its projection cycles over too few sets.",
    'The residual is the gradient over the size of the fit, so it also falls to 0 on noisy data. The 90% of corruption that the thesis names is the limit of its threshold; about 80% is reached.',
  ],
  inputs: [corruptInput],
  options: {
    rank: rankOption,
    ...featureOptions,
    corruption: numeric(
      'At most this share of each row and column is corrupt.',
      'a number from 0 to under 0.9',
      (x) => x >= 0 && x < 0.9,
    ).default(0.25),
    stepSize: positive('The step, over the largest singular value of the fit.').default(0.5),
    incoherence: positive(
      'Keep the squared length of every row of a factor within twice this many times the even share.',
    ).auto('no bound'),
  },
  limits: { tolerance: 1e-8, maxIterations: 5000 },
  *steps([data], { corruption, stepSize, incoherence, ...given }, { random }): Steps<SplitOutcome> {
    const problem = startSplit(data);
    const features = new Features(data, given);
    const most = Math.min(features.shape.rows, features.shape.cols);
    if (given.rank !== undefined && given.rank > most)
      throw new LowRankError(
        'INVALID_OPTION',
        `rank must be from 1 to ${most}, the number of independent features; got ${given.rank}`,
      );
    if (problem.maxAbs === 0) return zeroSplit(problem);
    const rank = given.rank ?? Math.min(startingSvd(problem, undefined, random).s.length, most);
    const { target: errors, sparse, observed } = problem;
    const [scratch, seen] = [new Matrix(data.cols, data.rows), observed / data.data.length];

    errors.data.set(data.data);
    takeLargest(errors, corruption, sparse, scratch);
    const { u, s, v } = leadingSvd(new DenseOperator(features.reduce(errors)), rank, 1e-4, random);
    const roots = s.map((value) => Math.sqrt(value / seen));
    let [p, q] = [scaleColumns(u, roots), scaleColumns(v, roots)];
    const bounded = (factor: Matrix, basis: Matrix | undefined, size: number): Matrix =>
      incoherence === undefined
        ? factor
        : limitRows(factor, basis, Math.sqrt((2 * incoherence * rank) / size) * roots[0]);

    for (;;) {
      [p, q] = [
        bounded(p, features.left.basis, data.rows),
        bounded(q, features.right.basis, data.cols),
      ];
      const fit = features.expand({ left: p, right: q });
      errors.data.set(data.data);
      backend().gemm(-1, fit.left, false, fit.right, true, 1, errors);
      takeLargest(errors, corruption + Math.min(10 * corruption, 0.1), sparse, scratch);

      const [pSquares, qSquares] = [gram(p), gram(q)];
      const imbalance = addScaled(1 / 16, pSquares, -1 / 16, qSquares);
      const largest = Math.max(
        ...[pSquares, qSquares].map((squares) => symmetricEigen(squares).values[rank - 1]),
      );
      const step = largest > 0 ? stepSize / largest : 0;
      const pChange = addScaled(
        step / seen,
        features.left.reduce(times(errors, fit.right)),
        -step,
        times(p, imbalance),
      );
      const qChange = addScaled(
        step / seen,
        features.right.reduce(transposeTimes(errors, fit.left)),
        step,
        times(q, imbalance),
      );
      const residual = ratio(Math.hypot(norm(pChange.data), norm(qChange.data)), norm(p.data));
      if (!(yield { residual })) return { ...finishSplit(problem, fit), parameters: { rank } };
      [p, q] = [addScaled(1, p, 1, pChange), addScaled(1, q, 1, qChange)];
    }
  },
});
