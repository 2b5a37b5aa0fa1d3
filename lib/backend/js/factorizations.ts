import type * as Ml from 'ml-matrix';
import { LowRankError } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import { requireModule } from '../../core/package.js';
import { Random } from '../../core/random.js';
import { summarize } from './elementwise.js';
import { dotAt, gemm, mirrorLowerTriangle } from './products.js';

let loaded: typeof Ml | undefined;

/** Loaded on first use, so that users of the native backend never pay for it. */
function ml(): typeof Ml {
  loaded ??= requireModule('ml-matrix') as typeof Ml;
  return loaded;
}

/** The largest magnitude. ml-matrix can loop for ever on NaN or Infinity, so they stop here. */
function requireFinite(a: Matrix): number {
  const { missing, maxAbs } = summarize(a.data);
  if (missing === 0 && maxAbs < Infinity) return maxAbs;
  throw new LowRankError('NON_FINITE', 'the matrix to factorise holds NaN or Infinity');
}

const DITHER = 2 ** -100;
const MIN_SIZE_TO_UNDERFLOW = 8;

/**
 * A copy of the first `cols` columns, padded with zeros and divided by `scale`.
 *
 * Unlike LAPACK, ml-matrix does not guard its exponents. Scaling by a power of two prevents
 * overflow. Underflow comes from exact structure: on a matrix of ones each step leaves 1e-16 of
 * the last, until its SVD hangs and its eigenvectors are wrong. Noise below rounding prevents that.
 */
function toMl(a: Matrix, cols = a.cols): { copy: Ml.Matrix; scale: number } {
  const maxAbs = requireFinite(a);
  const scale = maxAbs && 2 ** Math.min(Math.floor(Math.log2(maxAbs)), 1023);
  const copy = new (ml().Matrix)(a.rows, cols);
  const random = new Random(0);
  const relative = Math.min(a.rows, a.cols) < MIN_SIZE_TO_UNDERFLOW ? 0 : Number.EPSILON;
  for (let i = 0; i < a.rows && scale > 0; i++) {
    for (let j = 0; j < Math.min(cols, a.cols); j++) {
      const entry = a.data[i * a.cols + j] / scale;
      copy.set(i, j, entry + (relative * entry + DITHER) * (2 * random.uniform() - 1));
    }
  }
  return { copy, scale };
}

/** Undoes the scaling; what is left of the dither becomes 0. */
function unscale(value: number, scale: number): number {
  return Math.abs(value) < 1e4 * DITHER ? 0 : value * scale;
}

function fromMl(source: Ml.Matrix, target: Matrix): void {
  for (let i = 0; i < target.rows; i++) {
    for (let j = 0; j < target.cols; j++) target.data[i * target.cols + j] = source.get(i, j);
  }
}

export function svd(a: Matrix, u: Matrix, s: Float64Array, v: Matrix): void {
  if (s.length === 0) return;
  if (a.rows < a.cols) return svd(a.transpose(), v, s, u);
  const { copy, scale } = toMl(a);
  const result = new (ml().SingularValueDecomposition)(copy);
  s.set(result.diagonal.slice(0, s.length).map((value) => unscale(value, scale)));
  fromMl(result.leftSingularVectors, u);
  fromMl(result.rightSingularVectors, v);
}

export function qr(a: Matrix, q: Matrix, r: Matrix): void {
  if (q.data.length === 0) return;
  // ml-matrix takes only tall input and gives a thin q: cut or pad to the width wanted.
  const { copy, scale } = toMl(a, q.cols);
  const result = new (ml().QrDecomposition)(copy);
  fromMl(result.orthogonalMatrix, q);
  if (a.cols > q.cols) gemm(1, q, true, a, false, 0, r);
  const triangle = result.upperTriangularMatrix;
  for (let i = 0; i < r.rows; i++) {
    const row = r.row(i);
    for (let j = 0; j < Math.min(r.cols, q.cols); j++) row[j] = unscale(triangle.get(i, j), scale);
    if (!(row[i] < 0)) continue;
    for (let j = i; j < r.cols; j++) row[j] *= -1;
    for (let k = 0; k < q.rows; k++) q.data[k * q.cols + i] *= -1;
  }
}

export function eigh(a: Matrix, values: Float64Array, vectors: Matrix): void {
  if (values.length === 0) return;
  const symmetric = a.clone();
  mirrorLowerTriangle(symmetric);
  const { copy, scale } = toMl(symmetric);
  const result = new (ml().EigenvalueDecomposition)(copy, { assumeSymmetric: true });
  values.set(result.realEigenvalues.map((value) => unscale(value, scale)));
  fromMl(result.eigenvectorMatrix, vectors);
}

/** Not ml-matrix's, which refuses a matrix that is symmetric only up to rounding. */
export function cholesky(a: Matrix, lower: Matrix): boolean {
  requireFinite(a);
  const n = a.rows;
  const l = lower.data.fill(0);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const rest = a.data[i * n + j] - dotAt(l, i * n, l, j * n, j);
      if (j === i && !(rest > 0)) return false;
      l[i * n + j] = j === i ? Math.sqrt(rest) : rest / l[j * n + j];
    }
  }
  return true;
}
