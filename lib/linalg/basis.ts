import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  joinColumns,
  maxAbs,
  rowRange,
  takeColumns,
  times,
  transposed,
  transposeTimes,
} from './dense.js';
import { thinQr } from './qr.js';

/** `width` starting columns: as many of `start` as fit, then random ones of about unit length. */
export function startingBlock(rows: number, width: number, random: Random, start?: Matrix): Matrix {
  const known = Math.min(start?.cols ?? 0, width);
  const fresh = random.normalMatrix(rows, width - known, 1 / Math.sqrt(rows));
  if (!start) return fresh;
  return known === width ? takeColumns(start, known) : joinColumns(start, fresh);
}

/** An orthonormal basis that grows by blocks of one width. */
export class Basis {
  size = 0;
  /** One vector per row, so that those in use are contiguous. */
  private readonly storage: Matrix;
  private readonly spare: Matrix;

  constructor(
    dimension: number,
    capacity: number,
    width: number,
    private readonly random: Random,
  ) {
    this.storage = new Matrix(capacity, dimension);
    this.spare = new Matrix(dimension, width);
  }

  /**
   * Makes `block` orthonormal and orthogonal to the basis, in place, and appends it.
   * Returns the coefficients of the old block in the grown basis.
   */
  extend(block: Matrix): Matrix {
    const coefficients = new Matrix(this.size + block.cols, block.cols);
    const known = rowRange(coefficients, this.size);
    known.data.set(this.project(block).data);
    const first = thinQr(block, this.spare).r;

    // Rounding leaves a little of the basis behind, and normalising magnifies it: go twice.
    backend().gemm(1, this.project(this.spare), false, first, false, 1, known);
    const second = thinQr(this.spare, block).r;
    const added = rowRange(coefficients, block.cols, this.size);
    if (second.data.every((entry, at) => at % (block.cols + 1) !== 0 || entry > 0.5)) {
      times(second, first, added);
    } else {
      this.repair(block, times(this.spare, first), added);
    }
    transposed(block, rowRange(this.storage, block.cols, this.size));
    this.size += block.cols;
    return coefficients;
  }

  /** Combinations of the first `weights.rows` vectors, one per column. */
  combine(weights: Matrix): Matrix {
    return transposeTimes(rowRange(this.storage, weights.rows), weights);
  }

  /** Replaces the first `weights.rows` vectors by combinations of them; any later ones stay. */
  compress(weights: Matrix): void {
    const kept = transposeTimes(weights, rowRange(this.storage, weights.rows));
    const { data, cols } = this.storage;
    data.set(kept.data);
    data.copyWithin(kept.data.length, weights.rows * cols, this.size * cols);
    this.size -= weights.rows - weights.cols;
  }

  /** Takes the part in the basis out of `block`, and returns its coefficients. */
  private project(block: Matrix): Matrix {
    const vectors = rowRange(this.storage, this.size);
    const coefficients = times(vectors, block);
    backend().gemm(-1, vectors, true, coefficients, false, 1, block);
    return coefficients;
  }

  /**
   * `remainder` had too few independent columns, and QR made up others that lie in the basis.
   * Noise at the level of rounding supplies new directions without moving the real ones.
   */
  private repair(block: Matrix, remainder: Matrix, coefficients: Matrix): void {
    const level = Number.EPSILON * maxAbs(remainder.data) || 1;
    const noise = this.random.normalMatrix(block.rows, block.cols, 4 * level);
    backend().combine(1, remainder.data, 1, noise.data, block.data);
    for (let pass = 0; pass < 3; pass++) {
      this.project(block);
      block.data.set(thinQr(block, this.spare).q.data);
    }
    transposeTimes(block, remainder, coefficients);
  }
}
