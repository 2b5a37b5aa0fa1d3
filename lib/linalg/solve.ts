import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { Matrix, requireShape } from '../core/matrix.js';
import { defineMethod } from '../method/define.js';
import { denseInput, symmetricInput } from '../method/input.js';
import {
  diagonalOf,
  rowGram,
  scaleColumns,
  sum,
  times,
  transposed,
  transposeTimes,
} from './dense.js';
import { thinSvd } from './svd.js';

/** Unchecked lower Cholesky factor, or nothing if `a` is not positive definite. */
export function tryCholesky(a: Matrix): Matrix | undefined {
  const lower = new Matrix(a.rows, a.cols);
  return backend().cholesky(a, lower) ? lower : undefined;
}

export function choleskyFactor(a: Matrix, name: string): Matrix {
  const lower = tryCholesky(a);
  if (lower) return lower;
  throw new LowRankError('NOT_POSITIVE_DEFINITE', `${name} must be positive definite, and is not`);
}

/** x inverse(lower lower'). `out` may be `x`. */
export function divideByCholesky(
  x: Matrix,
  lower: Matrix,
  out = new Matrix(x.rows, x.cols),
): Matrix {
  backend().divideByTriangle(x, lower, true, out);
  backend().divideByTriangle(out, lower, false, out);
  return out;
}

/** The inverse of a covariance, and the log of its determinant. */
export function invertDefinite(a: Matrix): { inverse: Matrix; logDeterminant: number } {
  const [lower, root] = [choleskyFactor(a, 'a covariance'), Matrix.identity(a.rows)];
  backend().divideByTriangle(root, lower, true, root);
  return { inverse: rowGram(root), logDeterminant: 2 * sum(diagonalOf(lower).map(Math.log)) };
}

/** Unchecked x with a x = b, or nothing if `a` is not positive definite. */
export function solveIfDefinite(a: Matrix, b: Matrix): Matrix | undefined {
  const lower = tryCholesky(a);
  return lower && transposed(divideByCholesky(transposed(b), lower));
}

/** Unchecked minimum-norm solution of a x = b in the least-squares sense. */
export function minimumNormSolution(a: Matrix, b: Matrix): Matrix {
  const { u, s, v } = thinSvd(a);
  const cutoff = Number.EPSILON * Math.max(a.rows, a.cols) * s[0];
  const inverses = s.map((value) => (value > cutoff ? 1 / value : 0));
  return times(scaleColumns(v, inverses), transposeTimes(u, b));
}

/** The lower-triangular `l` with `a = l l'`. */
export const cholesky = defineMethod({
  name: 'cholesky',
  summary: 'The Cholesky factor of a positive definite matrix.',
  returns: "The lower-triangular Matrix l with a = l l'.",
  inputs: [symmetricInput('a', { anyScale: true })],
  options: {},
  solve: ([a]): Matrix => choleskyFactor(a, 'a'),
});

/** Solves `a x = b` for a positive definite `a`. */
export const solvePositiveDefinite = defineMethod({
  name: 'solvePositiveDefinite',
  summary: 'Solves a x = b for a positive definite a, by Cholesky.',
  returns: 'The Matrix x, with one column per column of b.',
  inputs: [symmetricInput('a', { anyScale: true }), denseInput('b', { anyScale: true })],
  options: {},
  solve([a, b]): Matrix {
    requireShape('b', b, a.rows, b.cols);
    const rows = transposed(b);
    return transposed(divideByCholesky(rows, choleskyFactor(a, 'a'), rows));
  },
});

/** The `x` of least norm among those that minimise `|a x - b|`. */
export const leastSquares = defineMethod({
  name: 'leastSquares',
  summary: 'Solves a x = b in the least-squares sense, for any shape and rank, by the SVD.',
  returns: 'The Matrix x of least norm, with one column per column of b.',
  inputs: [denseInput('a'), denseInput('b')],
  options: {},
  solve([a, b]): Matrix {
    requireShape('b', b, a.rows, b.cols);
    return minimumNormSolution(a, b);
  },
});
