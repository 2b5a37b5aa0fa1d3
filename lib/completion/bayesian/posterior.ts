// The mean and variance of many drawn matrices, in memory that does not grow with their number.

import type { Factors } from '../../backend/backend.js';
import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import {
  addScaled,
  filled,
  gram,
  joinColumns,
  scaled,
  times,
  timesTranspose,
  transposeTimes,
} from '../../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../../linalg/eigh.js';
import { thinQr } from '../../linalg/qr.js';
import type { BySide } from '../../optim/coverage.js';
import { type PerSide, UnseenEntries } from './unseen-entries.js';

/**
 * Factors can be averaged only while they have not rotated, so over a few draws in a row. The
 * products of those averages are then summed.
 */
const BATCH = 8;
/** Batches that wait, side by side, to be merged into the sum. */
const WAITING = 3;
const FACTORS = ['left', 'right'] as const;

export class Posterior {
  draws = 0;
  private batches = 0;
  private readonly batch: Factors;
  private last: Factors | undefined;
  /** The sum of the batches in the first `rank` columns, then those that wait. */
  private readonly stack: Factors;
  /** Summed over the batches: the mean squares of each one's average, and of a draw about it. */
  private readonly squares: PerSide;
  private readonly within: PerSide;
  private readonly unseen: UnseenEntries;
  private readonly rank: number;

  constructor(
    observed: SparseMatrix,
    private readonly width: number,
  ) {
    const { rows, cols } = observed;
    const factors = (columns: number): Factors => ({
      left: new Matrix(rows, columns),
      right: new Matrix(cols, columns),
    });
    const zeros = (): PerSide => ({ rows: new Float64Array(rows), cols: new Float64Array(cols) });
    this.rank = 2 * width;
    [this.batch, this.stack] = [factors(width), factors(this.rank + WAITING * width)];
    [this.squares, this.within] = [zeros(), zeros()];
    this.unseen = new UnseenEntries(observed);
  }

  /** The variance of a draw about its batch: most of the whole, and known at no cost. */
  get quickVariance(): number | undefined {
    return this.batches === 0
      ? undefined
      : backend().dot(this.within.rows, this.unseen.weights.rows) / this.batches;
  }

  add(draw: Factors): void {
    const place = this.draws++ % BATCH;
    for (const side of FACTORS)
      addScaled(
        place / (place + 1),
        this.batch[side],
        1 / (place + 1),
        draw[side],
        this.batch[side],
      );
    this.last = draw;
    if (place === BATCH - 1) this.closeBatch(draw);
  }

  /** The mean, and the variance about it averaged along each row, each column, and overall. */
  summary(): { mean: Factors; variances: PerSide; overall: number } {
    if (this.last && (this.batches === 0 || this.draws % BATCH >= BATCH / 2))
      this.closeBatch(this.last);
    const { left, right } = this.merge();
    const mean = { left: scaled(left, 1 / this.batches), right };
    const ofMean = this.unseen.meanSquares(mean);
    const about = (side: keyof BySide): Float64Array =>
      this.squares[side].map(
        (total, i) =>
          this.within[side][i] / this.batches + Math.max(total / this.batches - ofMean[side][i], 0),
      );
    const variances = { rows: about('rows'), cols: about('cols') };
    return { mean, variances, overall: backend().dot(variances.rows, this.unseen.weights.rows) };
  }

  private closeBatch(draw: Factors): void {
    const { batch, stack, width } = this;
    const deviation = {
      left: joinColumns(draw.left, batch.left),
      right: joinColumns(draw.right, scaled(batch.right, -1)),
    };
    for (const [totals, factors] of [
      [this.squares, batch],
      [this.within, deviation],
    ] as const) {
      const squares = this.unseen.meanSquares(factors);
      for (const side of ['rows', 'cols'] as const)
        backend().combine(1, totals[side], 1, squares[side], totals[side]);
    }
    const at = this.rank + (this.batches++ % WAITING) * width;
    for (const side of FACTORS)
      backend().copyColumns(batch[side], 0, filled(width, 1), stack[side], at);
    if (this.batches % WAITING === 0) this.merge();
  }

  /** Replaces the stack by its best approximation of rank `rank`, with one QR, of the short side. */
  private merge(): Factors {
    const { left, right } = this.stack;
    const tall = left.rows >= right.rows;
    const [long, short] = tall ? [left, right] : [right, left];
    const { q, r } = thinQr(short);
    const core = timesTranspose(times(r, gram(long)), r);
    const { vectors } = largestEigenpairs(symmetricEigen(core), Math.min(this.rank, core.rows));
    const [longPart, shortPart] = [times(long, transposeTimes(r, vectors)), times(q, vectors)];
    const merged = tall
      ? { left: longPart, right: shortPart }
      : { left: shortPart, right: longPart };
    for (const side of FACTORS) {
      this.stack[side].data.fill(0);
      backend().copyColumns(merged[side], 0, filled(vectors.cols, 1), this.stack[side], 0);
    }
    return merged;
  }
}
