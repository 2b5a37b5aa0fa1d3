import type { Matrix } from '../core/matrix.js';
import {
  addScaled,
  columnMeans,
  mapped,
  scaleColumns,
  sum,
  sumSquares,
  times,
  timesTranspose,
} from '../linalg/dense.js';
import { svdByGram } from '../linalg/eigh.js';

/** A symmetric linear map of rows, after which the spread within classes is about 1 in every direction. */
export type Whitening = (rows: Matrix) => Matrix;

export const unchanged: Whitening = (rows) => rows;

/** By columns, which keeps zeros where they are. `residuals` are the samples less their classes' means. */
export function byColumns(residuals: Matrix): Whitening {
  const variances = columnMeans(mapped(residuals, (entry) => entry * entry));
  const floor = (1e-4 * sum(variances)) / variances.length;
  return (rows) =>
    scaleColumns(
      rows,
      variances.map((variance) => 1 / Math.sqrt(Math.max(variance, floor) || 1)),
    );
}

/** By the covariance, shrunk towards a multiple of the identity as Chen, Wiesel, Eldar and Hero (2010) do. */
export function byCovariance(residuals: Matrix): Whitening {
  const { rows: count, cols: size } = residuals;
  const { s, v } = svdByGram(residuals);
  const variances = s.map((value) => (value * value) / count);
  const mean = sum(variances) / size;
  if (mean === 0) return unchanged;
  const squares = sumSquares(variances.map((variance) => variance / mean));
  const share = Math.min(
    ((1 - 2 / size) * squares + size * size) /
      ((count + 1 - 2 / size) * Math.max(squares - size, 0)) || 1,
    1,
  );
  const outside = 1 / Math.sqrt(share * mean);
  const changes = variances.map(
    (variance) => 1 / Math.sqrt((1 - share) * variance + share * mean) - outside,
  );
  return (rows) =>
    addScaled(outside, rows, 1, timesTranspose(scaleColumns(times(rows, v), changes), v));
}
