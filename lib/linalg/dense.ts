import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';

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
  return new Float64Array(length).fill(value);
}

/** A copy of `count` columns, starting at `from`. */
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
  return Matrix.generate(a.rows, columns.length, (i, j) => a.data[i * a.cols + columns[j]]);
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

export function sum(x: Float64Array): number {
  let total = 0;
  for (let p = 0; p < x.length; p++) total += x[p];
  return total;
}

/** a / b, where nothing out of nothing counts as 0. */
export function ratio(a: number, b: number): number {
  return a === 0 ? 0 : a / b;
}
