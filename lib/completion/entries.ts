// Measures of, and passes over, the observed entries of a matrix.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { CompressedRows } from '../core/compressed-rows.js';
import type { Matrix } from '../core/matrix.js';
import { allocate } from '../core/memory.js';
import { type SparseMatrix, trustRows } from '../core/sparse-matrix.js';
import { asColumn, rowRange, sumSquares } from '../linalg/dense.js';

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

/** Few enough for the last cache. */
const BAND_ENTRIES = 1 << 19;

/** Shows left right' at the observed positions, a band of rows at a time, so that it is never held whole. */
export function visitPredictions(
  { rows, cols, count, rowStart, colIndex }: SparseMatrix,
  { left, right }: Factors,
  visit: (predicted: Float64Array, from: number, to: number) => void,
): void {
  // Each call copies `right`.
  const least = Math.max(BAND_ENTRIES, 32 * cols);
  const scratch = allocate(Float64Array, Math.min(least + cols, count));
  for (let first = 0, last = 0; first < rows; first = last) {
    const from = rowStart[first];
    do last++;
    while (last < rows && rowStart[last] - from < least);
    const to = rowStart[last];
    const band = {
      rows: last - first,
      cols,
      rowStart: rowStart.slice(first, last + 1).map((start) => start - from),
      colIndex: colIndex.subarray(from, to),
    };
    const predicted = scratch.subarray(0, to - from);
    backend().sampledProduct(band, { left: rowRange(left, band.rows, first), right }, predicted);
    visit(predicted, from, to);
  }
}

/** The sum of the squares of observed - left right'. */
export function squaredError(observed: SparseMatrix, factors: Factors): number {
  let total = 0;
  visitPredictions(observed, factors, (predicted, from, to) => {
    total += backend().combine(1, observed.values.subarray(from, to), -1, predicted, null);
  });
  return total;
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
  { rows, cols, rowStart, colIndex, values }: CompressedRows,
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
  const colIndex = allocate(Int32Array, count);
  const values = allocate(Float64Array, count);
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
