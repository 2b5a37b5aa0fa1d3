// The prior of one side: each row's vector is Gaussian about a linear function of its features.

import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import {
  addScaled,
  diagonal,
  filled,
  gram,
  times,
  timesTranspose,
  transposeTimes,
} from '../../linalg/dense.js';
import { choleskyFactor, divideByCholesky } from '../../linalg/solve.js';

/**
 * The variance that the prior expects of each coordinate, over the noise's standard deviation.
 * A direction that the data does not need then adds the same small share to the noise at any level.
 */
const EXPECTED_VARIANCE = 0.06;

/** A lower triangle whose Gram matrix is Wishart with identity scale (Bartlett's decomposition). */
function bartlett(size: number, degrees: number, random: Random): Matrix {
  return Matrix.generate(size, size, (i, j) => {
    if (i === j) return Math.sqrt(2 * random.gamma((degrees - i) / 2));
    return i > j ? random.normal() : 0;
  });
}

export class Prior {
  precision: Matrix;
  /** Each row's prior mean times the precision. */
  readonly shifts: Matrix;
  private readonly featureGram: Matrix;
  /** How hard each feature's coefficients are held to 0. */
  private readonly ridges: Float64Array;

  constructor(
    private readonly features: Matrix,
    private readonly size: number,
    private readonly random: Random,
  ) {
    this.precision = diagonal(filled(size, 1 / EXPECTED_VARIANCE));
    this.shifts = new Matrix(features.rows, size);
    this.featureGram = gram(features);
    this.ridges = filled(features.cols, 1);
  }

  /** Draws the precision, the regression and its ridges, given the vectors. */
  resample(vectors: Matrix, noise: number): void {
    const { features, size, random, ridges } = this;
    const normal = choleskyFactor(
      addScaled(1, this.featureGram, 1, diagonal(ridges)),
      'the features',
    );
    const moments = transposeTimes(vectors, features);
    const regression = divideByCholesky(moments, normal);

    const degrees = size + 2;
    const scatter = addScaled(1, gram(vectors), -1, timesTranspose(regression, moments));
    const root = choleskyFactor(
      addScaled(1, scatter, degrees * EXPECTED_VARIANCE * noise, Matrix.identity(size)),
      'the scatter',
    );
    const half = bartlett(size, degrees + vectors.rows, random).transpose();
    backend().divideByTriangle(half, root, false, half);
    this.precision = gram(half);

    // Matrix-normal noise: the inverse of `normal` across features, of the precision across vectors.
    const jitter = random.normalMatrix(features.cols, size);
    backend().divideByTriangle(
      jitter,
      choleskyFactor(this.precision, 'the precision'),
      false,
      jitter,
    );
    const spread = jitter.transpose();
    backend().divideByTriangle(spread, normal, false, spread);
    const coefficients = addScaled(1, regression, 1, spread);

    const pulls = times(this.precision, coefficients);
    timesTranspose(features, pulls, this.shifts);
    const energies = transposeTimes(coefficients, pulls);
    ridges.forEach(
      (_, f) => (ridges[f] = random.gamma(1 + size / 2) / (1e-3 + energies.get(f, f) / 2)),
    );
  }
}
