// x[t] = A1 x[t - 1] + ... + Ap x[t - p] + noise with a full covariance, fitted by EM to a
// standardised table with gaps.

import type { Filled, SeriesPrecision } from '../../backend/gap-kernels.js';
import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import {
  addScaled,
  columnMeans,
  diagonal,
  gram,
  joinColumns,
  pickColumns,
  pickRows,
  rowRange,
  scaled,
  shiftDiagonal,
  subtractRow,
  times,
  timesTranspose,
  transposeTimes,
} from '../../linalg/dense.js';
import { invertDefinite } from '../../linalg/solve.js';
import { emptyFills, requireDefinite } from './mixture.js';

export interface Autoregression extends SeriesPrecision {
  mean: Float64Array;
}

export interface SeriesSetting {
  lags: number;
  /** The ridge on what a column takes from the past of the others. */
  ridge: number;
}

/** Keeps the covariances invertible where a column follows exactly from the rest. */
const JITTER = 1e-8;

export interface SeriesFills extends Filled {
  /** That of each window's fills, summed. */
  covariance: Matrix;
}

export function fillSeries(table: Matrix, model: Autoregression): SeriesFills {
  const out = emptyFills(table);
  const covariance = new Matrix(model.window.rows, model.window.rows);
  requireDefinite(
    backend().conditionSeries(subtractRow(table, model.mean), model, out, covariance),
  );
  const values = subtractRow(
    out.values,
    model.mean.map((mean) => -mean),
  );
  return { values, variances: out.variances, covariance };
}

const block = (a: Matrix, rows: readonly number[], cols: readonly number[]): Matrix =>
  pickColumns(pickRows(a, rows), cols);

/** The maximisation step. Without a `covariance` of the right size, the fills are taken as seen. */
export function fitSeries(
  { values, covariance }: { values: Matrix; covariance?: Matrix },
  { lags, ridge }: SeriesSetting,
): Autoregression {
  const { rows, cols } = values;
  const mean = columnMeans(values);
  const centred = subtractRow(values, mean);
  const size = (lags + 1) * cols;
  const sums = gram(
    joinColumns(...Array.from({ length: lags + 1 }, (_, k) => rowRange(centred, rows - lags, k))),
  );
  if (covariance?.rows === size) addScaled(1, sums, 1, covariance, sums);
  const moments = shiftDiagonal(scaled(sums, 1 / (rows - lags)), JITTER);
  const all = Array.from({ length: size }, (_, p) => p);
  const past = all.slice(0, lags * cols);

  // Row j of `residual` turns a window into the noise of column j. First, from its own past alone.
  const residual = new Matrix(cols, size);
  for (let j = 0; j < cols; j++) {
    const [own, now] = [past.filter((p) => p % cols === j), lags * cols + j];
    const { inverse } = invertDefinite(block(moments, own, own));
    times(inverse, block(moments, own, [now])).data.forEach((a, k) => residual.set(j, own[k], -a));
    residual.set(j, now, 1);
  }
  // Then from the past of all columns, of which the older rows are trusted less.
  const ofPast = block(moments, past, past);
  const ridges = diagonal(
    Float64Array.from(past, (p) => ridge * (lags - Math.floor(p / cols)) ** 2),
  );
  const more = times(
    times(residual, pickColumns(moments, past)),
    invertDefinite(addScaled(1, ofPast, 1, ridges)).inverse,
  );
  addScaled(1, residual, -1, joinColumns(more, new Matrix(cols, cols)), residual);

  const noise = timesTranspose(times(residual, moments), residual);
  // A short series overstates how well the columns' noises explain each other.
  const shrunk = Matrix.generate(cols, cols, (p, q) =>
    p === q ? noise.get(p, p) + JITTER : noise.get(p, q) * (1 - Math.min(ridge, cols / rows, 0.5)),
  );
  return {
    mean,
    opening: invertDefinite(shiftDiagonal(ofPast, 0.01)).inverse,
    window: transposeTimes(residual, times(invertDefinite(shrunk).inverse, residual)),
  };
}
