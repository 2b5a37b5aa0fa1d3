// A matrix of 3 x 3 blocks, one for each two views, with NaN for the pairs that are not known.

import { LowRankError } from '../../core/errors.js';
import { Matrix, type MatrixLike } from '../../core/matrix.js';
import { norm, scaled, transposed } from '../../linalg/dense.js';
import { checkDense, type Input } from '../../method/input.js';

export interface Pair {
  i: number;
  j: number;
  /** Of norm 1, with p_i' block p_j = 0. */
  block: Matrix;
}

export interface Pairs {
  views: number;
  /** With i < j. */
  pairs: Pair[];
}

export const blockOf = (a: Matrix, i: number, j: number): Matrix =>
  Matrix.generate(3, 3, (r, c) => a.data[(3 * i + r) * a.cols + 3 * j + c]);

/** And its transpose opposite. */
export function setPair(a: Matrix, i: number, j: number, block: Matrix): void {
  block.data.forEach((entry, at) => {
    const [row, col] = [3 * i + Math.floor(at / 3), 3 * j + (at % 3)];
    a.data[row * a.cols + col] = a.data[col * a.cols + row] = entry;
  });
}

export const unitBlock = (block: Matrix): Matrix => scaled(block, 1 / (norm(block.data) || 1));

export function pairMatrix({ views, pairs }: Pairs): Matrix {
  const matrix = Matrix.generate(3 * views, 3 * views, (row, col) =>
    Math.floor(row / 3) === Math.floor(col / 3) ? 0 : NaN,
  );
  for (const { i, j, block } of pairs) setPair(matrix, i, j, block);
  return matrix;
}

export function requireConnected({
  views,
  pairs,
}: {
  views: number;
  pairs: readonly { i: number; j: number }[];
}): void {
  const linked = Array.from({ length: views }, (): number[] => []);
  for (const { i, j } of pairs)
    [linked[i], linked[j]].forEach((list, end) => list.push(end ? i : j));
  const reached = new Set([0]);
  for (const view of reached) for (const other of linked[view]) reached.add(other);
  const apart = [...linked.keys()].filter((view) => !reached.has(view));
  if (apart.length === 0) return;
  const named = `${apart.slice(0, 8).join(', ')}${apart.length > 8 ? ' and more' : ''}`;
  throw new LowRankError(
    'INVALID_INPUT',
    `the view graph is disconnected: no chain of known pairs links view 0 to ${named}`,
  );
}

export const pairsInput: Input<MatrixLike, Pairs> = {
  name: 'pairs',
  kind: 'pairsWithGaps',
  expected:
    'a square matrix whose 3 x 3 block (i, j) is that of views i and j, at any scale, or NaN; one triangle is enough',
  parse(value) {
    const matrix = checkDense(this.name, value, { missing: true });
    const views = matrix.rows / 3;
    if (!Number.isInteger(views) || views < 2 || matrix.cols !== matrix.rows)
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `pairs must have three rows and three columns for each of two views or more; got ${matrix.rows} x ${matrix.cols}`,
      );
    const pairs: Pair[] = [];
    for (let i = 0; i < views; i++) {
      for (let j = i + 1; j < views; j++) {
        const block = [blockOf(matrix, i, j), transposed(blockOf(matrix, j, i))].find(
          ({ data }) => norm(data) > 0,
        );
        if (block) pairs.push({ i, j, block: unitBlock(block) });
      }
    }
    requireConnected({ views, pairs });
    return { views, pairs };
  },
};
