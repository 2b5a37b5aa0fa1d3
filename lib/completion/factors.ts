// Starts and yardsticks for the methods that fit left right' at a given rank.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix, type Shape } from '../core/matrix.js';
import { concatenate } from '../core/memory.js';
import type { Random } from '../core/random.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { Workspace } from '../core/workspace.js';
import { powerSvd } from '../linalg/approximate-svt.js';
import { asColumn, joinColumns, scaleColumns, sum, sumSquares } from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import { SparseOperator } from '../linalg/operator.js';
import { blockWidth } from '../linalg/partial-svd.js';
import type { Svd } from '../linalg/svd.js';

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

/** The leading triplets of a sparse matrix, roughly, each scaled to fit its entries best. */
export function spectralFactors(target: SparseMatrix, count: number, random: Random): Factors {
  const width = Math.min(blockWidth(count), target.rows, target.cols);
  const found = powerSvd(
    new SparseOperator(target),
    random.normalMatrix(target.cols, width),
    2,
    new Workspace(),
  );
  const entries = new Float64Array(target.count);
  backend().sampledProduct(target, balancedFactors(found, count), entries);
  // This is about 1 over the observed share, but never overshoots on heavy rows.
  const stretch = Math.max(backend().dot(entries, target.values) / sumSquares(entries) || 0, 0);
  return balancedFactors({ ...found, s: found.s.map((value) => stretch * value) }, count);
}

/** Balanced factors of the given rank: those of `start` as far as they go, then of what it misses. */
export function startingFactors(
  observed: SparseMatrix,
  rank: number,
  start: LowRank | undefined,
  random: Random,
): Factors {
  if (!start) return spectralFactors(observed, rank, random);
  // A direction that has shrunk to nothing could never grow again.
  const alive = start.s.filter((value) => value > 1e-9 * start.s[0]).length;
  const known = balancedFactors(start, Math.min(rank, alive));
  if (known.left.cols === rank) return known;
  const more = spectralFactors(residualsOf(observed, known), rank - known.left.cols, random);
  return { left: joinColumns(known.left, more.left), right: joinColumns(known.right, more.right) };
}

export const toLowRank = ({ left, right }: Factors): LowRank => LowRank.fromFactors(left, right);

/** Where to search for a ridge on the factors, which acts like a threshold on singular values. */
export function ridgeRange(observed: SparseMatrix, weight = 1): { top: number; guess: number } {
  const { values } = observed;
  const mean = sum(values) / values.length;
  const edge = weight * noiseEdge(observed, typicalSize(values.map((value) => value - mean)));
  return { top: edge, guess: edge / 10 };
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
