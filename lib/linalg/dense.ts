import type { EntryFunction } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { allocate } from '../core/memory.js';

// Unchecked shorthands for the kernels. Each writes into `out` if given, which hot loops do.

/** a b */
export function times(a: Matrix, b: Matrix, out = new Matrix(a.rows, b.cols)): Matrix {
  backend().gemm(1, a, false, b, false, 0, out);
  return out;
}

/** a' b */
export function transposeTimes(a: Matrix, b: Matrix, out = new Matrix(a.cols, b.cols)): Matrix {
  backend().gemm(1, a, true, b, false, 0, out);
  return out;
}

/** a b' */
export function timesTranspose(a: Matrix, b: Matrix, out = new Matrix(a.rows, b.rows)): Matrix {
  backend().gemm(1, a, false, b, true, 0, out);
  return out;
}

/** a' a */
export function gram(a: Matrix, out = new Matrix(a.cols, a.cols)): Matrix {
  backend().gram(a, true, out);
  return out;
}

export function transposed(a: Matrix, out = new Matrix(a.cols, a.rows)): Matrix {
  backend().transpose(a, out);
  return out;
}

/** The first `weights.length` columns of `a`, each times its weight. */
export function scaleColumns(
  a: Matrix,
  weights: Float64Array,
  out = new Matrix(a.rows, weights.length),
): Matrix {
  backend().copyColumns(a, 0, weights, out, 0);
  return out;
}

export function filled(length: number, value: number): Float64Array {
  const values = allocate(Float64Array, length);
  return value === 0 ? values : values.fill(value);
}

/** A copy of `count` columns, starting at `from`; a wider `out` keeps its other columns. */
export function takeColumns(
  a: Matrix,
  count: number,
  from = 0,
  out = new Matrix(a.rows, count),
): Matrix {
  backend().copyColumns(a, from, filled(count, 1), out, 0);
  return out;
}

/** A copy of the given columns, in the given order. */
export function pickColumns(a: Matrix, columns: readonly number[]): Matrix {
  const out = new Matrix(a.rows, columns.length);
  const [from, to] = [a.data, out.data];
  for (let row = 0, p = 0; p < to.length; row += a.cols)
    for (let j = 0; j < columns.length; j++) to[p++] = from[row + columns[j]];
  return out;
}

/** The matrices side by side. */
export function joinColumns(...parts: readonly Matrix[]): Matrix {
  const out = new Matrix(
    parts[0].rows,
    parts.reduce((cols, part) => cols + part.cols, 0),
  );
  let at = 0;
  for (const part of parts) {
    backend().copyColumns(part, 0, filled(part.cols, 1), out, at);
    at += part.cols;
  }
  return out;
}

/** A view of `count` rows, starting at `from`. */
export function rowRange(a: Matrix, count: number, from = 0): Matrix {
  return new Matrix(count, a.cols, a.data.subarray(from * a.cols, (from + count) * a.cols));
}

export function sumSquares(x: Float64Array): number {
  return backend().dot(x, x);
}

export function norm(x: Float64Array): number {
  return Math.sqrt(sumSquares(x));
}

export function sum(x: Float64Array): number {
  let total = 0;
  for (let p = 0; p < x.length; p++) total += x[p];
  return total;
}

/** a / b, where nothing out of nothing counts as 0. */
export function ratio(a: number, b: number): number {
  return a === 0 ? 0 : a / b;
}

export function diagonal(values: Float64Array): Matrix {
  const { length } = values;
  const matrix = new Matrix(length, length);
  values.forEach((value, k) => (matrix.data[k * length + k] = value));
  return matrix;
}

/** A view of the values as one column. */
export function asColumn(values: Float64Array): Matrix {
  return new Matrix(values.length, 1, values);
}

export function ones(rows: number): Matrix {
  return asColumn(filled(rows, 1));
}

/** Each row of `a` times its weight. */
export function scaleRows(
  a: Matrix,
  weights: Float64Array,
  out = new Matrix(a.rows, a.cols),
): Matrix {
  backend().scaleRows(a, weights, out);
  return out;
}

/** The dot product of each row of `a` with the same row of `b`. */
export function rowDots(
  a: Matrix,
  b: Matrix,
  out: Float64Array = new Float64Array(a.rows),
): Float64Array {
  backend().rowDots(a, b, out);
  return out;
}

/** x y, entry by entry. */
export function entrywise(
  x: Float64Array,
  y: Float64Array,
  out: Float64Array = allocate(Float64Array, x.length),
): Float64Array {
  backend().multiplyEntries(x, y, out);
  return out;
}

/** Each row is the outer product of those of `a` and `b`, by rows. */
export function outerRows(a: Matrix, b: Matrix, out = new Matrix(a.rows, a.cols * b.cols)): Matrix {
  backend().outerRows(a, b, out);
  return out;
}

/** a + shift I */
export function shiftDiagonal(a: Matrix, shift: number): Matrix {
  return addScaled(1, a, shift, Matrix.identity(a.rows));
}

/** A view of the values as one row. */
export function asRow(values: Float64Array): Matrix {
  return new Matrix(1, values.length, values);
}

export function sumAbs(x: Float64Array): number {
  return backend().summarize(x).sumAbs;
}

export function rowNorms(a: Matrix): Float64Array {
  const norms = rowDots(a, a);
  backend().applyFunction('power', norms, 0.5, norms);
  return norms;
}

/** Each row over its norm; a row of zeros stays so. */
export function unitRows(a: Matrix): Matrix {
  return scaleRows(
    a,
    rowNorms(a).map((size) => ratio(Number(size > 0), size)),
  );
}

/** A copy of the given rows, in the given order. */
export function pickRows(
  a: Matrix,
  rows: ArrayLike<number>,
  out = new Matrix(rows.length, a.cols),
): Matrix {
  backend().gatherRows(a, rows instanceof Int32Array ? rows : Int32Array.from(rows), false, out);
  return out;
}

/** a a' */
export function rowGram(a: Matrix, out = new Matrix(a.rows, a.rows)): Matrix {
  backend().gram(a, false, out);
  return out;
}

export function columnMeans(a: Matrix): Float64Array {
  return transposeTimes(a, asColumn(filled(a.rows, 1 / a.rows))).data;
}

/** `a` with `offsets` taken off each row. */
export function subtractRow(a: Matrix, offsets: Float64Array): Matrix {
  const result = a.clone();
  backend().gemm(-1, ones(a.rows), false, asColumn(offsets), true, 1, result);
  return result;
}

/** alpha a + beta b */
export function addScaled(
  alpha: number,
  a: Matrix,
  beta: number,
  b: Matrix,
  out = new Matrix(a.rows, a.cols),
): Matrix {
  backend().combine(alpha, a.data, beta, b.data, out.data);
  return out;
}

export function scaled(a: Matrix, factor: number, out?: Matrix): Matrix {
  return addScaled(factor, a, 0, a, out);
}

export function average(x: Float64Array): number {
  return sum(x) / x.length;
}

export function diagonalOf({ rows, data }: Matrix): Float64Array {
  return new Float64Array(rows).map((_, k) => data[k * rows + k]);
}

export function centreColumns(a: Matrix): Matrix {
  return subtractRow(a, columnMeans(a));
}

/** Each entry moved towards 0 by `threshold`. */
export function softened(a: Matrix, threshold: number, out = new Matrix(a.rows, a.cols)): Matrix {
  backend().shrink(a.data, threshold, { kind: 'absolute' }, out.data);
  return out;
}

export function maxAbs(x: Float64Array): number {
  return backend().summarize(x).maxAbs;
}

/** In place. */
export function clearDiagonal(a: Matrix): Matrix {
  for (let k = 0; k < a.rows; k++) a.data[k * a.cols + k] = 0;
  return a;
}

/** One of the backend's functions, at each entry. */
export function applied(
  kind: EntryFunction,
  a: Matrix,
  p = 1,
  out = new Matrix(a.rows, a.cols),
): Matrix {
  backend().applyFunction(kind, a.data, p, out.data);
  return out;
}

/** In place. */
export function sortEntries(a: Matrix): Matrix {
  backend().sortEntries(a);
  return a;
}

export function mapped({ rows, cols, data }: Matrix, change: (entry: number) => number): Matrix {
  const out = new Matrix(rows, cols);
  for (let p = 0; p < data.length; p++) out.data[p] = change(data[p]);
  return out;
}

/** The column of each row's largest entry; of equal ones, the first. */
export function rowArgMax({ rows, cols, data }: Matrix): Int32Array {
  const best = new Int32Array(rows);
  for (let i = 0; i < rows; i++)
    for (let j = 1; j < cols; j++) if (data[i * cols + j] > data[i * cols + best[i]]) best[i] = j;
  return best;
}
