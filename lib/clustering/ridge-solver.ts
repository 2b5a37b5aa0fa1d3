import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import { gram, rowGram, shiftDiagonal, times } from '../linalg/dense.js';
import { choleskyFactor, divideByCholesky } from '../linalg/solve.js';

/** x inverse(a a' + shift I) for any x, through the smaller side of `a`. `out` must not be `x`. */
export function shiftedGramSolver(a: Matrix, shift: number): (x: Matrix, out: Matrix) => Matrix {
  if (a.rows <= 2 * a.cols) {
    const lower = choleskyFactor(
      shiftDiagonal(rowGram(a), shift),
      'the shifted products of the samples',
    );
    return (x, out) => divideByCholesky(x, lower, out);
  }
  const weighted = divideByCholesky(
    a,
    choleskyFactor(shiftDiagonal(gram(a), shift), 'the shifted products of the columns'),
  );
  return (x, out) => {
    out.data.set(x.data);
    backend().gemm(-1 / shift, times(x, a), false, weighted, true, 1 / shift, out);
    return out;
  };
}
