import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { requireFloat64, requireIndex, requireSize } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import { Matrix, type MatrixLike, requireShape, type Shape, toMatrix } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { checkDense, checkVector, type Input } from '../method/input.js';
import { pickColumns, scaleColumns, times, timesTranspose } from './dense.js';
import { thinQr } from './qr.js';
import { type Svd, thinSvd, truncateSvd } from './svd.js';

/** A matrix held as its thin SVD, `u diag(s) v'`. The rank may be 0. */
export class LowRank implements Svd, Shape {
  readonly u: Matrix;
  readonly s: Float64Array;
  readonly v: Matrix;

  /** Wraps an SVD without a copy. For factors that are not orthonormal, use `fromFactors`. */
  constructor(u: Matrix, s: Float64Array, v: Matrix) {
    this.u = toMatrix('u', u);
    this.s = requireFloat64('s', s, this.u.cols);
    this.v = toMatrix('v', v);
    requireShape('v', this.v, this.v.rows, s.length);
  }

  /** The product `left right'`, without the directions that are only rounding error. */
  static fromFactors(left: MatrixLike, right: MatrixLike): LowRank {
    const a = checkDense('left', left, { anyScale: true });
    const b = checkDense('right', right, { anyScale: true });
    requireShape('right', b, b.rows, a.cols);
    const rowSide = thinQr(a);
    const colSide = thinQr(b);
    const core = thinSvd(timesTranspose(rowSide.r, colSide.r));
    const cutoff = 4 * Number.EPSILON * a.cols * core.s[0];
    const { u, s, v } = truncateSvd(core, countAbove(core.s, cutoff));
    return new LowRank(times(rowSide.q, u), s, times(colSide.q, v));
  }

  /** The SVD of a dense matrix, without the directions that are only rounding error. */
  static fromDense(source: MatrixLike): LowRank {
    const full = thinSvd(checkDense('source', source, { anyScale: true }));
    const { u, s, v } = truncateSvd(
      full,
      countAbove(full.s, 4 * Number.EPSILON * full.s.length * full.s[0]),
    );
    return new LowRank(u, s, v);
  }

  static zero(rows: number, cols: number): LowRank {
    return new LowRank(new Matrix(rows, 0), new Float64Array(0), new Matrix(cols, 0));
  }

  get rows(): number {
    return this.u.rows;
  }

  get cols(): number {
    return this.v.rows;
  }

  get rank(): number {
    return this.s.length;
  }

  /** One entry, in time proportional to the rank. */
  get(row: number, col: number): number {
    const { u, s, v, rank } = this;
    const left = requireIndex('row', row, this.rows) * rank;
    const right = requireIndex('col', col, this.cols) * rank;
    let entry = 0;
    for (let k = 0; k < rank; k++) entry += u.data[left + k] * s[k] * v.data[right + k];
    return entry;
  }

  /** The entries at the positions of `pattern`, in its order. */
  sample(pattern: SparseMatrix): Float64Array {
    if (!(pattern instanceof SparseMatrix)) throw unexpected('pattern', 'a SparseMatrix', pattern);
    requireShape('pattern', pattern, this.rows, this.cols);
    const entries = new Float64Array(pattern.count);
    backend().sampledProduct(pattern, toFactors(this), entries);
    return entries;
  }

  toDense(): Matrix {
    const { left, right } = toFactors(this);
    return timesTranspose(left, right);
  }

  /** The best approximation of at most this rank. */
  truncate(rank: number): LowRank {
    const { u, s, v } = truncateSvd(this, Math.min(requireSize('rank', rank), this.rank));
    return new LowRank(u, s, v);
  }

  /** Shares its factors with this one. */
  transpose(): LowRank {
    return new LowRank(this.v, this.s, this.u);
  }
}

/** Two factors with the same product; the singular values go into the shorter one. */
export function toFactors({ u, s, v }: Svd): Factors {
  return u.rows < v.rows
    ? { left: scaleColumns(u, s), right: v }
    : { left: u, right: scaleColumns(v, s) };
}

/** How many of some falling values exceed `threshold`. */
export function countAbove(values: Float64Array, threshold: number): number {
  const first = values.findIndex((value) => value <= threshold);
  return first < 0 ? values.length : first;
}

export function checkLowRank(name: string, value: unknown): LowRank {
  if (!(value instanceof LowRank)) throw unexpected(name, 'a LowRank', value);
  checkDense(`${name}.u`, value.u);
  checkVector(`${name}.s`, requireFloat64(`${name}.s`, value.s, value.u.cols));
  checkDense(`${name}.v`, value.v);
  return new LowRank(value.u, value.s, value.v);
}

export function lowRankInput(name: string): Input<LowRank, LowRank> {
  return {
    name,
    kind: 'lowRank',
    expected: 'a LowRank',
    parse: (value) => checkLowRank(name, value),
  };
}

/** The same matrix as u diag(values) v', with its values positive and falling. */
export function withValues({ u, v }: Svd, values: Float64Array): LowRank {
  const order = Array.from(values.keys())
    .filter((k) => values[k] !== 0)
    .sort((a, b) => Math.abs(values[b]) - Math.abs(values[a]));
  const sorted = Float64Array.from(order, (k) => values[k]);
  const left = scaleColumns(pickColumns(u, order), sorted.map(Math.sign));
  return new LowRank(left, sorted.map(Math.abs), pickColumns(v, order));
}
