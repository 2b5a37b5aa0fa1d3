// The kernels that fill the gaps of a table with their means and variances under a model.

import type { Matrix } from '../core/matrix.js';

/** A table with its gaps filled. A seen entry keeps its value, and has variance 0. */
export interface Filled {
  values: Matrix;
  variances: Matrix;
}

/** A mixture of Student distributions. With many degrees of freedom they are Gaussian. */
export interface Mixture {
  /** One row per component. */
  means: Matrix;
  /** The inverse of each component's scale matrix, one under another. */
  precisions: Matrix;
  /** The log of each one's share of the rows, plus half the log determinant of its precision. */
  logWeights: Float64Array;
  /** Above 2. */
  degrees: number;
}

/** What a step of EM needs from the rows, for each component. */
export interface MixtureMoments {
  /** The expected sums of y y', for y = (row - mean, 1), one under another. A far row counts less. */
  moments: Matrix;
  /** How many of the rows are its own. */
  counts: Float64Array;
}

/** A Gaussian series of mean 0, in which each row depends on a few rows before it: its lags. */
export interface SeriesPrecision {
  /** The precision of the first `lags` rows, laid end to end. */
  opening: Matrix;
  /** What each run of `lags` + 1 rows adds to the precision. */
  window: Matrix;
}

/** In `data`, NaN is a gap. Each returns false if a precision is not positive definite. */
export interface GapKernels {
  /** Fills each row from its own entries. A component with under 1e-4 of the best one's odds is left out. */
  conditionRows(data: Matrix, mixture: Mixture, out: Filled, sums?: MixtureMoments): boolean;
  /** Fills all rows together. `covariance` gets the covariance of each window's fills, summed. */
  conditionSeries(
    data: Matrix,
    precision: SeriesPrecision,
    out: Filled,
    covariance: Matrix,
  ): boolean;
}
