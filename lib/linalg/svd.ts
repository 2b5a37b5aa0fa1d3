import { backend } from '../backend/index.js';
import { formatShape, Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { Workspace } from '../core/workspace.js';
import { defineMethod } from '../method/define.js';
import { denseInput } from '../method/input.js';
import { boolean } from '../method/option.js';
import {
  addScaled,
  joinColumns,
  norm,
  takeColumns,
  times,
  timesTranspose,
  transposed,
} from './dense.js';
import { fullQr, isTall, thinQr } from './qr.js';

/** u diag(s) v', with s falling. */
export interface Svd {
  u: Matrix;
  s: Float64Array;
  v: Matrix;
}

export function transposeSvd({ u, s, v }: Svd): Svd {
  return { u: v, s, v: u };
}

/** A copy of the first `count` triplets. */
export function truncateSvd({ u, s, v }: Svd, count: number): Svd {
  return { u: takeColumns(u, count), s: s.slice(0, count), v: takeColumns(v, count) };
}

/** Flips columns so that the largest entry of each in `leader` is positive, on any backend. */
export function fixSigns(leader: Matrix, follower?: Matrix): void {
  const { rows, cols, data } = leader;
  const peaks = new Float64Array(cols);
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      if (Math.abs(data[i * cols + j]) > Math.abs(peaks[j])) peaks[j] = data[i * cols + j];
    }
  }
  const signs = peaks.map((peak) => (peak < 0 ? -1 : 1));
  for (const { data: entries } of follower ? [leader, follower] : [leader]) {
    for (let row = 0; row < entries.length; row += cols) {
      for (let j = 0; j < cols; j++) entries[row + j] *= signs[j];
    }
  }
}

function directSvd(a: Matrix): Svd {
  const count = Math.min(a.rows, a.cols);
  const u = new Matrix(a.rows, count);
  const s = new Float64Array(count);
  const v = new Matrix(a.cols, count);
  backend().svd(a, u, s, v);
  if (a.rows >= a.cols) fixSigns(v, u);
  else fixSigns(u, v);
  return { u, s, v };
}

/** Unchecked thin SVD. Given a workspace, the longer factor may live in it. */
export function thinSvd(a: Matrix, workspace = new Workspace()): Svd {
  if (isTall({ rows: a.cols, cols: a.rows })) {
    const tall = transposed(a, workspace.matrix('svd transpose', a.cols, a.rows));
    return transposeSvd(thinSvd(tall, workspace));
  }
  if (!isTall(a)) return directSvd(a);
  const { q, r } = thinQr(a, workspace.matrix('svd basis', a.rows, a.cols));
  const { u, s, v } = directSvd(r);
  return { u: times(q, u, workspace.matrix('svd vectors', a.rows, a.cols)), s, v };
}

/** The matrix with orthonormal columns that is nearest to `a`. Where `a` lacks rank, it follows `spare`, not rounding. */
export function polar(a: Matrix, spare: Matrix): Matrix {
  const { u, v } = thinSvd(addScaled(1, a, 1e-10 * norm(a.data) || 1, spare));
  return timesTranspose(u, v);
}

function completeBasis(basis: Matrix): Matrix {
  if (basis.cols === basis.rows) return basis;
  return joinColumns(basis, takeColumns(fullQr(basis).q, basis.rows - basis.cols, basis.cols));
}

/** `a = u diag(s) v'`. Thin unless `full` is set. */
export const svd = defineMethod({
  name: 'svd',
  summary: 'The singular value decomposition of a dense matrix.',
  returns: "`{ u, s, v }` with a = u diag(s) v' and `s` falling.",
  notes: ['Signs are fixed: each column of the shorter factor has a positive largest entry.'],
  inputs: [denseInput('a', { anyScale: true })],
  options: {
    full: boolean('Make u and v square, which adds bases of the null spaces.').default(false),
  },
  solve([a], { full }): Svd {
    const workspace = 5 * Math.min(a.rows, a.cols) ** 2;
    requireMemory(`the SVD of a ${formatShape(a)} matrix`, 3 * a.data.length + workspace);
    const { u, s, v } = thinSvd(a);
    return full ? { u: completeBasis(u), s, v: completeBasis(v) } : { u, s, v };
  },
});
