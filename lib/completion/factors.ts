// A matrix held as left right'.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix, type Shape } from '../core/matrix.js';
import { concatenate } from '../core/memory.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { diagonalOf, gram, joinColumns, scaleColumns } from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import type { Svd } from '../linalg/svd.js';

/** The first `count` triplets as two factors of equal norm. */
export function balancedFactors({ u, s, v }: Svd, count = s.length): Factors {
  const roots = s.slice(0, count).map(Math.sqrt);
  return { left: scaleColumns(u, roots), right: scaleColumns(v, roots) };
}

export function rebalance({ left, right }: Factors): Factors {
  const balanced = balancedFactors(LowRank.fromFactors(left, right));
  const pad = (factor: Matrix): Matrix =>
    joinColumns(factor, new Matrix(factor.rows, left.cols - factor.cols));
  return balanced.left.cols === left.cols
    ? balanced
    : { left: pad(balanced.left), right: pad(balanced.right) };
}

export const toLowRank = ({ left, right }: Factors): LowRank => LowRank.fromFactors(left, right);

/** Both factors in one array, the left first, so that one kernel call updates both. */
export function stackFactors({ left, right }: Factors): Float64Array {
  return concatenate(Float64Array, left.data, right.data);
}

/** Views of the two factors in such an array. */
export function unstackFactors(stacked: Float64Array, { rows, cols }: Shape): Factors {
  const rank = stacked.length / (rows + cols);
  return {
    left: new Matrix(rows, rank, stacked.subarray(0, rows * rank)),
    right: new Matrix(cols, rank, stacked.subarray(rows * rank)),
  };
}

/** out = alpha (a right, a' left) + beta out: a gradient in the product, carried to the factors. */
export function pullBack(
  alpha: number,
  a: SparseMatrix,
  factors: Factors,
  beta: number,
  out: Factors,
): void {
  backend().sparseProduct(alpha, a, false, factors.right, beta, out.left);
  backend().sparseProduct(alpha, a, true, factors.left, beta, out.right);
}

/** The singular values of the product of balanced factors. */
export function balancedValues({ right }: Factors): Float64Array {
  return diagonalOf(gram(right));
}
