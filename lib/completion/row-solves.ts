import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';

/** Each row's least-squares coefficients on `factor`, over its observed entries. */
export function fitRows(
  observed: SparseMatrix,
  factor: Matrix,
  {
    precision = new Matrix(factor.cols, factor.cols),
    offsets,
    weights,
  }: { precision?: Matrix; offsets?: Float64Array; weights?: Float64Array } = {},
): Matrix {
  const out = new Matrix(observed.rows, factor.cols);
  backend().solveRows(observed, { factor, precision, offsets, weights }, out);
  return out;
}

/**
 * Square roots of the inverses of the rows' normal matrices: row i of the q-th result is column q
 * of inverse(R_i). So the sum over q of its outer products is that inverse.
 */
export function inverseRoots(observed: SparseMatrix, factor: Matrix, precision: Matrix): Matrix[] {
  const zeros = observed.withValues(new Float64Array(observed.count));
  return Array.from({ length: factor.cols }, (_, q) => {
    const noise = Matrix.generate(observed.rows, factor.cols, (_, k) => Number(k === q));
    const out = new Matrix(observed.rows, factor.cols);
    backend().solveRows(zeros, { factor, precision, noise }, out);
    return out;
  });
}
