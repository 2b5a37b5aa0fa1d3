import { backend } from '../backend/index.js';
import { Matrix, type Shape } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { defineMethod } from '../method/define.js';
import { denseInput } from '../method/input.js';
import { boolean } from '../method/option.js';
import { gram, times } from './dense.js';

export interface Qr {
  q: Matrix;
  r: Matrix;
}

/** Whether going through the small Gram matrix beats working on `a` itself. */
export function isTall({ rows, cols }: Shape): boolean {
  return rows >= 3 * cols && rows * cols >= 2048;
}

/** Whether Gershgorin's discs prove that the columns, once normalised, have condition under 2. */
function isWellConditioned({ rows: n, data }: Matrix): boolean {
  const norms = Float64Array.from({ length: n }, (_, i) => Math.sqrt(data[i * n + i]));
  return norms.every((norm, i) => {
    let radius = 0;
    for (let j = 0; j < n; j++) radius += Math.abs(data[i * n + j]) / norms[j];
    return radius / norm <= 1.5;
  });
}

function isWithin({ rows: n, data }: Matrix, low: number, high: number): boolean {
  for (let i = 0; i < n; i++) if (!(data[i * n + i] > low && data[i * n + i] < high)) return false;
  return true;
}

/**
 * CholeskyQR2 (Yamamoto et al., 2015): matrix products only, so several times faster than
 * Householder on a tall matrix. A pass is as accurate as Householder if its input is well
 * conditioned, which is checked; otherwise this gives up and returns nothing.
 */
function choleskyQr(a: Matrix, q: Matrix): Matrix | undefined {
  const divide = (x: Matrix, products: Matrix): Matrix | undefined => {
    const lower = new Matrix(a.cols, a.cols);
    if (!backend().cholesky(products, lower)) return undefined;
    backend().divideByTriangle(x, lower, true, q);
    return lower.transpose();
  };
  const products = gram(a);
  if (!isWithin(products, 1e-280, 1e280)) return undefined;
  const first = divide(a, products);
  if (!first || isWellConditioned(products)) return first;

  gram(q, products);
  if (!isWithin(products, 0.25, 4) || !isWellConditioned(products)) return undefined;
  const second = divide(q, products);
  return second && times(second, first);
}

/** Unchecked thin QR. `q` must not be `a`. */
export function thinQr(a: Matrix, q = new Matrix(a.rows, Math.min(a.rows, a.cols))): Qr {
  const r = isTall(a) ? choleskyQr(a, q) : undefined;
  return r ? { q, r } : householderQr(a, q);
}

function householderQr(a: Matrix, q: Matrix): Qr {
  const r = new Matrix(q.cols, a.cols);
  backend().qr(a, q, r);
  return { q, r };
}

/** QR with a square q. */
export function fullQr(a: Matrix): Qr {
  requireMemory(`a full ${a.rows} x ${a.rows} factor`, 2 * a.rows * Math.max(a.rows, a.cols));
  return householderQr(a, new Matrix(a.rows, a.rows));
}

/** `a = q r`, with orthonormal columns in `q` and an upper-triangular `r`. */
export const qr = defineMethod({
  name: 'qr',
  summary: 'Factors a matrix into orthonormal columns times an upper triangle.',
  returns: '`{ q, r }` with a = q r, and no negative entry on the diagonal of `r`.',
  inputs: [denseInput('a', { anyScale: true })],
  options: { full: boolean('Make q square instead of thin.').default(false) },
  solve: ([a], { full }): Qr => (full ? fullQr(a) : thinQr(a)),
});
