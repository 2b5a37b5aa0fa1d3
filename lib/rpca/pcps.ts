// Minimise |H|_* + kappa |H - X' prior Y|_* + lambda |S|_1 subject to X H Y' + S = data.

import { backend } from '../backend/index.js';
import { isList } from '../core/checks.js';
import { LowRankError } from '../core/errors.js';
import { Matrix, type MatrixLike, requireShape, type Shape } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { addScaled, norm, takeColumns, timesTranspose } from '../linalg/dense.js';
import { type Shrunk, Thresholder } from '../linalg/thresholder.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { checkDense, dataOption } from '../method/input.js';
import { nonNegative, positive, rank } from '../method/option.js';
import { XUE } from '../method/sources.js';
import { growthOption, Lagrangian } from '../optim/lagrangian.js';
import { startSplit } from '../optim/split-problem.js';
import { Tall } from './factored.js';
import { featureOptions, Features } from './features.js';
import {
  corruptInput,
  finishSplit,
  SPLIT_RETURNS,
  type SplitOutcome,
  usualLambda,
  zeroSplit,
} from './split.js';

const priorOption = dataOption<Matrix, MatrixLike | ArrayLike<number>>(
  'A noisy estimate of the low-rank part, such as an empty scene.',
  "a matrix of the data's shape; or one row, one column or a list of one row's numbers, to repeat",
  (name, value) =>
    checkDense(name, isList(value) && typeof value[0] === 'number' ? [value] : value),
);

function repeated(prior: Matrix, { rows, cols }: Shape): Matrix {
  const isLine =
    (prior.rows === 1 && prior.cols === cols) || (prior.cols === 1 && prior.rows === rows);
  if (!isLine) requireShape('prior', prior, rows, cols);
  return isLine
    ? Matrix.generate(rows, cols, (i, j) => prior.data[prior.rows === 1 ? j : i])
    : prior;
}

function capped(shrunk: Shrunk, most = Infinity): Shrunk {
  if (shrunk.values.length <= most) return shrunk;
  const { left, right, values } = shrunk;
  return {
    ...shrunk,
    left: takeColumns(left, most),
    right: takeColumns(right, most),
    values: values.slice(0, most),
  };
}

/** The block E = H - prior, with its scaled multiplier. */
class Departure {
  /** prior + E - multiplier: where this constraint wants H. */
  readonly wanted: Matrix;
  private readonly multiplier: Matrix;
  private readonly thresholder: Thresholder;

  constructor(
    private readonly prior: Matrix,
    private readonly kappa: number,
    random: Random,
  ) {
    this.wanted = prior.clone();
    this.multiplier = new Matrix(prior.rows, prior.cols);
    this.thresholder = new Thresholder(prior, random);
  }

  /** Follows the step of `lagrangian`, and returns the norm of H - prior - E. */
  step({ left, right }: Shrunk, { mu, carry, accuracy }: Lagrangian): number {
    const { prior, multiplier, wanted: gap } = this;
    addScaled(1, timesTranspose(left, right, gap), -1, prior, gap);
    addScaled(1, multiplier, 1, gap, multiplier);
    const shrunk = this.thresholder.apply(multiplier, this.kappa / (mu * carry), accuracy);
    backend().gemm(-1, shrunk.left, false, shrunk.right, true, 1, gap);
    const size = norm(gap.data);
    backend().gemm(-carry, shrunk.left, false, shrunk.right, true, carry, multiplier);
    addScaled(1, prior, -1, multiplier, this.wanted);
    backend().gemm(1, shrunk.left, false, shrunk.right, true, 1, this.wanted);
    return size;
  }
}

/** Principal component pursuit with side information. */
export const pcps = defineIterativeMethod({
  name: 'pcps',
  summary:
    '`pcp` guided by a rough estimate of the low-rank part, by features that span it, or by both.',
  citation: `${XUE}, Algorithms 5 and 6`,
  returns: SPLIT_RETURNS,
  notes: [
    "With features it is the thesis's PCPSF, with gaps PCPSM, and with both PCPSFM; with features and no `prior`, PCPF.",
    "The thesis keeps PCP's `lambda`, which is too small once there are features. Its listings threshold the full matrix and then project it; projecting first is the true minimiser, and far faster.",
    "Beyond what `pcp` can recover, the error is about a tenth of the prior's, not 0.",
  ],
  inputs: [corruptInput],
  options: {
    prior: priorOption.inDataUnits().auto('none'),
    ...featureOptions,
    kappa: nonNegative(
      'The weight of the distance from `prior`; the thesis takes 0.5 for video.',
    ).default(0.2),
    lambda: positive('The weight of the sparse part.').auto(
      "that of `pcp`, with a side's size replaced by its number of features",
    ),
    rank: rank('The most components.').auto('no bound'),
    growth: growthOption.default(1.1),
  },
  limits: { tolerance: 1e-7, maxIterations: 3000 },
  *steps([data], { prior, kappa, growth, tolerance, ...given }, { random }): Steps<SplitOutcome> {
    if (!prior && !given.rowFeatures && !given.colFeatures)
      throw new LowRankError(
        'INVALID_OPTION',
        'pcps needs the option prior, rowFeatures or colFeatures; with none, use pcp',
      );
    const problem = startSplit(data);
    const features = new Features(data, given);
    const guess = prior && features.reduce(repeated(prior, data));
    if (problem.maxAbs === 0) return zeroSplit(problem);
    const lambda = given.lambda ?? usualLambda(problem, features.shape);
    const mu = 1 / new Tall(problem.target).leading(1, random).s[0];
    const lagrangian = new Lagrangian(problem, { mu, growth, tolerance, lambda, dualFirst: true });
    const departure = guess && kappa > 0 ? new Departure(guess, kappa, random) : undefined;
    const thresholder = new Thresholder(features.shape, random);

    for (;;) {
      const fromData = features.reduce(problem.target);
      const wanted = departure
        ? addScaled(0.5, fromData, 0.5, departure.wanted, departure.wanted)
        : fromData;
      const shrunk = capped(
        thresholder.apply(wanted, (departure ? 0.5 : 1) / lagrangian.mu, lagrangian.accuracy),
        given.rank,
      );
      const fit = features.expand(shrunk);
      const report = lagrangian.step(fit, norm(shrunk.values));
      const residual = Math.max(
        report.residual,
        (departure?.step(shrunk, lagrangian) ?? 0) / lagrangian.scale,
      );
      if (!(yield { ...report, residual, rank: shrunk.values.length }))
        return { ...finishSplit(problem, fit), parameters: { lambda } };
    }
  },
});
