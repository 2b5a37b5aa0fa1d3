// Measures of, and passes over, the observed entries of a matrix.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import { type SparseMatrix, trustRows } from '../core/sparse-matrix.js';
import { asColumn, sumSquares } from '../linalg/dense.js';

export const observedShare = ({ rows, cols, count }: SparseMatrix): number => count / (rows * cols);

/** The size of a typical entry, or 1 if all are 0. */
export function typicalSize(values: Float64Array): number {
  return Math.sqrt(sumSquares(values) / values.length) || 1;
}

/** The largest singular value that noise of this size would have at the observed positions. */
export function noiseEdge({ rows, cols, count }: SparseMatrix, sd: number): number {
  return sd * (Math.sqrt(count / rows) + Math.sqrt(count / cols));
}

/** observed - left right', in `out`. */
export function residualsOf(
  observed: SparseMatrix,
  factors: Factors,
  out: Float64Array = new Float64Array(observed.count),
): SparseMatrix {
  backend().sampledProduct(observed, factors, out);
  backend().combine(1, observed.values, -1, out, out);
  return observed.withValues(out);
}

/** rows[i] cols[j] at each position of `pattern`. */
export function outerAt(
  pattern: SparseMatrix,
  rows: Float64Array,
  cols: Float64Array,
  out: Float64Array = new Float64Array(pattern.count),
): Float64Array {
  backend().sampledProduct(pattern, { left: asColumn(rows), right: asColumn(cols) }, out);
  return out;
}

/** Writes the observed entries into `dense`, and returns it. */
export function fillObserved(
  dense: Matrix,
  { rows, cols, rowStart, colIndex, values }: SparseMatrix,
): Matrix {
  for (let i = 0; i < rows; i++) {
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++)
      dense.data[i * cols + colIndex[p]] = values[p];
  }
  return dense;
}

/** The entries at the positions p for which `keep(p)` holds. */
export function filterEntries(a: SparseMatrix, keep: (position: number) => boolean): SparseMatrix {
  let count = 0;
  for (let p = 0; p < a.count; p++) if (keep(p)) count++;
  const rowStart = new Int32Array(a.rows + 1);
  const colIndex = new Int32Array(count);
  const values = new Float64Array(count);
  for (let i = 0, to = 0; i < a.rows; i++) {
    for (let p = a.rowStart[i], end = a.rowStart[i + 1]; p < end; p++) {
      if (!keep(p)) continue;
      colIndex[to] = a.colIndex[p];
      values[to++] = a.values[p];
    }
    rowStart[i + 1] = to;
  }
  return trustRows({ rows: a.rows, cols: a.cols, rowStart, colIndex, values });
}

/** The values of `source` at the positions of `pattern`, or NaN where it has none. */
export function entriesAt(source: SparseMatrix, pattern: SparseMatrix): Float64Array {
  if (source.colIndex === pattern.colIndex) return source.values;
  const values = new Float64Array(pattern.count);
  for (let i = 0; i < pattern.rows; i++) {
    const end = source.rowStart[i + 1];
    for (let p = pattern.rowStart[i], q = source.rowStart[i]; p < pattern.rowStart[i + 1]; p++) {
      while (q < end && source.colIndex[q] < pattern.colIndex[p]) q++;
      values[p] = q < end && source.colIndex[q] === pattern.colIndex[p] ? source.values[q] : NaN;
    }
  }
  return values;
}
