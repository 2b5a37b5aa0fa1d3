import { isList } from '../core/checks.js';
import { LowRankError } from '../core/errors.js';
import { Matrix, type MatrixLike, requireShape } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  asColumn,
  centreColumns,
  columnMeans,
  pickRows,
  rowDots,
  rowRange,
  scaleColumns,
  shiftDiagonal,
  subtractRow,
  sum,
  sumSquares,
  times,
  transposeTimes,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';
import { kernelValues } from '../linalg/kernel.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { checkDense, checkSamples, checkVector, denseInput, type Input } from '../method/input.js';
import { integer, positive } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { factorSemidefinite, SPSD_LIMITS, spsdOptions } from './fact-spsd.js';

const MOST_TUNED = 300;
/** Widths over the spread of the inputs, and variances of the noise over that of the signal. */
const WIDTHS = Array.from({ length: 13 }, (_, k) => 2 ** (2 - (2 * k) / 3));
const NOISES = Array.from({ length: 13 }, (_, k) => 10 ** (1 - k / 2));

/** The mean of a Gaussian process. */
export class GpModel {
  /** @internal */
  constructor(
    /** @internal */
    readonly fit: {
      centre: Float64Array;
      inputs: Matrix;
      width: number;
      weights: Matrix;
      means: Float64Array;
    },
  ) {}

  /** A row per sample, and a column per target. */
  predict(samples: MatrixLike): Matrix {
    const { centre, inputs, width, weights, means } = this.fit;
    const products = kernelValues(
      { kind: 'gaussian', sigma: width },
      subtractRow(checkSamples(samples, inputs.cols), centre),
      inputs,
    );
    return subtractRow(
      times(products, weights),
      means.map((mean) => -mean),
    );
  }
}

const targetsInput: Input<ArrayLike<number> | MatrixLike, Matrix> = {
  name: 'targets',
  kind: 'vector',
  expected: 'a number for each sample, or a row of them',
  parse: (value) =>
    isList(value) && typeof value[0] !== 'object'
      ? asColumn(checkVector('targets', value))
      : checkDense('targets', value),
};

/** The pair on a grid under which a subset of the targets is likeliest. */
function chooseKernel(
  inputs: Matrix,
  targets: Matrix,
  given: { width?: number; noise?: number },
  random: Random,
): { width: number; noise: number } {
  const spread = Math.sqrt(sumSquares(inputs.data) / inputs.rows) || 1;
  const rows = random.permutation(inputs.rows).subarray(0, MOST_TUNED);
  const [x, y] = [pickRows(inputs, rows), pickRows(targets, rows)];
  const trials = (
    given.width === undefined ? WIDTHS.map((share) => share * spread) : [given.width]
  ).flatMap((width) => {
    const { values, vectors } = symmetricEigen(
      kernelValues({ kind: 'gaussian', sigma: width }, x, x),
    );
    const along = transposeTimes(vectors, y);
    const energies = rowDots(along, along);
    return (given.noise === undefined ? NOISES : [given.noise]).map((noise) => {
      const variances = values.map((value) => Math.max(value, 0) + noise);
      return {
        width,
        noise,
        cost:
          x.rows * Math.log(sum(energies.map((energy, k) => energy / variances[k]))) +
          sum(variances.map(Math.log)),
      };
    });
  });
  const { width, noise } = trials.reduce((a, b) => (b.cost < a.cost ? b : a));
  return { width, noise };
}

/** Gaussian-process regression through a low-rank kernel. */
export const factGp = defineIterativeMethod({
  name: 'factGp',
  summary: 'Gaussian-process regression through the low-rank kernel that `factSpsd` finds.',
  citation: `${KIM}, Algorithm 8`,
  returns: 'A model with `predict(samples)`, which gives a row per sample and a column per target.',
  notes: [
    "The kernel does not depend on the targets, so its robust fit cannot see outlying ones. What gain there is comes from the low rank's smoothing, and plain truncation of the eigenvalues does as well or better. There is no predictive variance.",
    "For the thesis's model of motion, fit it to `trajectoryWindows(positions)`.",
  ],
  inputs: [{ ...denseInput('inputs'), kind: 'design' }, targetsInput],
  options: {
    rank: integer('Of the kernel.', 1).auto('30% of the samples, at most 300'),
    width: positive('Of the kernel exp(-|x - y|^2 / (2 width^2)).')
      .inDataUnits()
      .auto('by the marginal likelihood'),
    noise: positive('The variance of the noise over that of the signal.').auto(
      'by the marginal likelihood',
    ),
    ...spsdOptions,
  },
  limits: { ...SPSD_LIMITS, tolerance: 1e-5 },
  *steps(
    [given, targets],
    options,
    { random },
  ): Steps<GpModel & { parameters: Record<'rank' | 'width' | 'noise', number> }> {
    requireShape('targets', targets, given.rows, targets.cols);
    requireMemory(`the kernel of ${given.rows} samples`, 8 * given.rows ** 2);
    const [inputs, centred] = [centreColumns(given), centreColumns(targets)];
    const rank = Math.min(options.rank ?? Math.min(Math.ceil(0.3 * given.rows), 300), given.rows);
    const { width, noise } = chooseKernel(inputs, centred, options, random);
    const kernel = shiftDiagonal(
      kernelValues({ kind: 'gaussian', sigma: width }, inputs, inputs),
      noise,
    );
    const { u, s } = yield* factorSemidefinite(kernel, { ...options, rank }, random);
    // No eigenvalue of the kernel is under the noise.
    const weights = times(
      scaleColumns(
        u,
        s.map((value) => 1 / Math.max(value, noise)),
      ),
      transposeTimes(u, centred),
    );
    return Object.assign(
      new GpModel({
        centre: columnMeans(given),
        inputs,
        width,
        weights,
        means: columnMeans(targets),
      }),
      { parameters: { rank, width, noise } },
    );
  },
});

/** For forecasting: each run of `lags` positions as a row of `inputs`, the move after it in `targets`, and the last run as `latest`. */
export function trajectoryWindows(
  positions: MatrixLike,
  lags = 3,
): { inputs: Matrix; targets: Matrix; latest: Matrix } {
  const path = checkDense('positions', positions);
  const count = path.rows - integer('', 1).spec.parse(lags, 'lags', undefined);
  if (count < 1)
    throw new LowRankError(
      'INVALID_INPUT',
      `${lags} lags need ${lags + 1} positions or more; got ${path.rows}`,
    );
  const windows = Matrix.generate(
    count + 1,
    lags * path.cols,
    (start, k) => path.data[start * path.cols + k],
  );
  return {
    inputs: rowRange(windows, count),
    targets: addScaled(1, rowRange(path, count, lags), -1, rowRange(path, count, lags - 1)),
    latest: rowRange(windows, 1, count),
  };
}
