import { type CompressedRows, type Pattern, transposeRows } from '../../core/compressed-rows.js';
import { LowRankError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import type { Factors, RowPicks } from '../backend.js';
import { dotAt, scaleOutput } from './products.js';

/** A bad index cannot crash JavaScript, but it would be read as NaN or dropped in silence. */
export function requireValidIndices({ rows, cols, rowStart, colIndex }: Pattern): void {
  let valid = rowStart[0] === 0 && rowStart[rows] === colIndex.length;
  for (let i = 0; i < rows; i++) valid &&= rowStart[i] <= rowStart[i + 1];
  for (let p = 0; p < colIndex.length; p++) valid &&= colIndex[p] >>> 0 < cols;
  if (valid) return;
  throw new LowRankError(
    'INVALID_INPUT',
    'the sparse matrix is damaged: rowStart must rise from 0 to the number of entries, ' +
      'and each colIndex must be from 0 to cols - 1',
  );
}

export function sparseProduct(
  alpha: number,
  a: CompressedRows,
  transposed: boolean,
  x: Matrix,
  beta: number,
  out: Matrix,
): void {
  requireValidIndices(a);
  scaleOutput(out, beta);
  const { rowStart, colIndex, values } = a;
  const { data: source, cols: width } = x;
  const target = out.data;
  for (let i = 0; i < a.rows; i++) {
    for (let p = rowStart[i], end = rowStart[i + 1]; p < end; p++) {
      const weight = alpha * values[p];
      const read = (transposed ? i : colIndex[p]) * width;
      const write = (transposed ? colIndex[p] : i) * width;
      for (let k = 0; k < width; k++) target[write + k] += weight * source[read + k];
    }
  }
}

export function transposeSparse(a: CompressedRows, out: CompressedRows): void {
  requireValidIndices(a);
  const { rowStart, colIndex, values } = transposeRows(a);
  out.rowStart.set(rowStart);
  out.colIndex.set(colIndex);
  out.values.set(values);
}

export function sampledProduct(
  pattern: Pattern,
  { left, right }: Factors,
  out: Float64Array,
): void {
  requireValidIndices(pattern);
  const { rowStart, colIndex } = pattern;
  const rank = left.cols;
  for (let i = 0; i < pattern.rows; i++) {
    for (let p = rowStart[i], end = rowStart[i + 1]; p < end; p++) {
      out[p] = dotAt(left.data, i * rank, right.data, colIndex[p] * rank, rank);
    }
  }
}

export function multiplyRows(
  { cols, data }: Matrix,
  { rows, depth }: RowPicks,
  out: Float64Array,
): void {
  for (let p = 0; p < out.length; p++) {
    let total = 0;
    for (let q = 0; q < cols; q++) {
      let product = 1;
      for (let d = 0; d < depth; d++) product *= data[rows[p * depth + d] * cols + q];
      total += product;
    }
    out[p] = total;
  }
}
