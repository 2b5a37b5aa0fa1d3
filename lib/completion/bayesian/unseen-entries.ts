import type { Factors } from '../../backend/backend.js';
import { backend } from '../../backend/index.js';
import type { Matrix } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { rowDots, scaleRows, times, transposeTimes } from '../../linalg/dense.js';
import { type BySide, countStored, sumAlong } from '../../optim/coverage.js';

export type PerSide = Record<keyof BySide, Float64Array>;

/** The weight left to an observed entry, so that a row with no gaps still has an average. */
const SEEN_WEIGHT = 1e-3;

/**
 * Averages over the entries that users will ask about: those not observed, where the posterior is
 * wider, and more so in the rows and columns that are observed most.
 */
export class UnseenEntries {
  /** Each row's and each column's share of the observations. */
  readonly weights: PerSide;
  private readonly totals: PerSide;
  private readonly entries: SparseMatrix;

  constructor(observed: SparseMatrix) {
    const counts = countStored(observed);
    const shares = (side: Int32Array): Float64Array =>
      new Float64Array(side).map((count) => count / observed.count);
    this.weights = { rows: shares(counts.rows), cols: shares(counts.cols) };
    this.entries = observed.withValues(new Float64Array(observed.count).fill(1));
    const unseen = (seen: number): number => 1 - (1 - SEEN_WEIGHT) * seen;
    this.totals = {
      rows: sumAlong(this.entries, 'rows', this.weights.cols).map(unseen),
      cols: sumAlong(this.entries, 'cols', this.weights.rows).map(unseen),
    };
  }

  /** The mean square of left right' along each row and each column: all entries less the observed. */
  meanSquares(factors: Factors): PerSide {
    const { entries } = this;
    backend().sampledProduct(entries, factors, entries.values);
    backend().multiplyEntries(entries.values, entries.values, entries.values);
    const along = (
      side: keyof BySide,
      own: Matrix,
      other: Matrix,
      weights: Float64Array,
    ): Float64Array => {
      const seen = sumAlong(entries, side, weights);
      const all = rowDots(times(own, transposeTimes(other, scaleRows(other, weights))), own);
      return all.map(
        (total, i) => Math.max(total - (1 - SEEN_WEIGHT) * seen[i], 0) / this.totals[side][i],
      );
    };
    const { left, right } = factors;
    return {
      rows: along('rows', left, right, this.weights.cols),
      cols: along('cols', right, left, this.weights.rows),
    };
  }
}
