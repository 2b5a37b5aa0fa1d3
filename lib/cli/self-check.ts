// Some OpenBLAS builds give wrong answers on processors newer than they are, and say nothing.

import { gemm } from '../backend/js/products.js';
import { Matrix } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { gram, scaleColumns, times } from '../linalg/dense.js';
import { cholesky, eigh, multiply, qr, svd } from '../linalg/index.js';

/** Large enough for OpenBLAS's blocked kernels, and odd for their edges. */
const [ROWS, COLS] = [211, 133];
const LARGEST_ERROR = 1e-12;

export interface SelfCheck {
  passed: boolean;
  /** The relative error of each operation, against products in plain JavaScript. */
  errors: Record<string, number>;
}

/** How far `left right'` is from `expected`. */
function gap(left: Matrix, right: Matrix, expected: Matrix): number {
  const difference = expected.clone();
  gemm(1, left, false, right, true, -1, difference);
  const norm = ({ data }: Matrix): number => Math.sqrt(data.reduce((sum, x) => sum + x * x, 0));
  return norm(difference) / norm(expected);
}

export function selfCheck(): SelfCheck {
  const random = new Random(0);
  const [a, b] = [ROWS, COLS].map((rows) => Matrix.generate(rows, COLS, () => random.normal()));
  const square = gram(a);
  const [{ u, s, v }, { q, r }, { values, vectors }, lower] = [
    svd(a),
    qr(a),
    eigh(square),
    cholesky(square),
  ];
  const errors = {
    product: gap(a, b.transpose(), times(a, b)),
    sparseProduct: gap(a, b.transpose(), multiply(SparseMatrix.fromObserved(a), b)),
    svd: gap(scaleColumns(u, s), v, a),
    qr: gap(q, r.transpose(), a),
    eigh: gap(scaleColumns(vectors, values), vectors, square),
    cholesky: gap(lower, lower, square),
  };
  return { passed: Object.values(errors).every((error) => error <= LARGEST_ERROR), errors };
}
