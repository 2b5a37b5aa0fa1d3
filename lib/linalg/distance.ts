import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { Workspace } from '../core/workspace.js';
import type { Matrix } from '../core/matrix.js';
import {
  asColumn,
  diagonalOf,
  gram,
  joinColumns,
  ones,
  ratio,
  rowDots,
  rowGram,
  sumSquares,
  timesTranspose,
  transposeTimes,
} from './dense.js';
import { thinQr } from './qr.js';

/**
 * The squared Frobenius distance between two factored matrices, where `x.right` is orthonormal.
 * It splits the difference along and across that basis; expanding the square instead would lose
 * every distance under 1e-8 of the norm.
 */
export function squaredDistance(x: Factors, y: Factors, workspace: Workspace): number {
  const overlap = transposeTimes(y.right, x.right);
  const along = workspace.matrix('distance along', x.left.rows, x.left.cols);
  backend().gemm(1, y.left, false, overlap, false, 0, along);
  const across = workspace.matrix('distance across', y.right.rows, y.right.cols);
  across.data.set(y.right.data);
  backend().gemm(-1, x.right, false, overlap, true, 1, across);
  return (
    backend().combine(1, x.left.data, -1, along.data, null) +
    Math.max(0, backend().dot(gram(y.left).data, gram(across).data))
  );
}

/** |x - y| / |x| for any two factored matrices. */
export function relativeDistance(x: Factors, y: Factors, workspace: Workspace): number {
  const { q, r } = thinQr(x.right);
  const left = timesTranspose(x.left, r);
  const distance = squaredDistance({ left, right: q }, y, workspace);
  return Math.sqrt(ratio(distance, Math.max(sumSquares(left.data), distance)));
}

/** Between each row of `a` and each of `b`. Centre them first: distances under 1e-8 of their norms cancel. */
export function squaredDistances(a: Matrix, b = a): Matrix {
  const out = a === b ? rowGram(a) : timesTranspose(a, b);
  const [left, right] = [a, b].map((rows) =>
    asColumn(a === b ? diagonalOf(out) : rowDots(rows, rows)),
  );
  backend().gemm(
    1,
    joinColumns(left, ones(a.rows)),
    false,
    joinColumns(ones(b.rows), right),
    true,
    -2,
    out,
  );
  return out;
}
