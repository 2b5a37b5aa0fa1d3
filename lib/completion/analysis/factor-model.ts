// x[i][j] = offset[j] + u[i]' v[j] + noise of variance psi[j], fitted by alternating ridge regressions.
// Each direction of u and of v has a Gaussian prior whose variance is learnt, so no ridge is tuned.

import type { Factors } from '../../backend/backend.js';
import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import {
  asColumn,
  average,
  diagonal,
  filled,
  joinColumns,
  mapped,
  ones,
  scaleRows,
  sum,
  sumSquares,
  takeColumns,
  transposeTimes,
} from '../../linalg/dense.js';
import { countAbove, LowRank } from '../../linalg/low-rank.js';
import { transposeSparse } from '../../linalg/sparse.js';
import { type BySide, countStored, sumAlong } from '../../optim/coverage.js';
import { outerAt, residualsOf } from '../entries.js';
import { balancedFactors } from '../factors.js';
import { fitRows } from '../row-solves.js';
import { spectralFactors } from '../starts.js';
import { estimateUncertainty, typicalCounts, type Uncertainty } from '../uncertainty.js';

/** Over the entries' mean square. It keeps the systems solvable on data with no noise. */
const LEAST_NOISE = 1e-12;
/** A fit that is free to follow a column cannot have used more than this share of its entries. */
const MOST_USED = 0.9;

/** What the entries of a typical row (or column) tell about each of its coordinates. */
interface Certainty {
  /** The variance that they leave. */
  open: Float64Array;
  /** From 0, where the prior decides, to 1, where they do. */
  used: Float64Array;
}

/** `spreads` are the prior's variances, and `gains` the precision that one entry adds. */
function certaintyOf(counts: Int32Array, spreads: Float64Array, gains: Float64Array): Certainty {
  const open = spreads.map((spread, k) =>
    average(Float64Array.from(counts, (count) => 1 / (count * gains[k] + 1 / spread))),
  );
  return { open, used: open.map((variance, k) => 1 - variance / spreads[k]) };
}

/** Draws noisy estimates of variances together, by as much as chance explains their spread. */
function pooledVariances(
  squares: Float64Array,
  freedom: Float64Array,
  floor: number,
): Float64Array {
  const logs = squares.map((total, j) => Math.log(total / freedom[j] + floor) + 1 / freedom[j]);
  const common = sum(squares) / sum(freedom) + floor;
  const usable = [...logs.keys()].filter((j) => freedom[j] >= 4);
  const mean = (term: (j: number) => number): number => average(Float64Array.from(usable, term));
  const centre = mean((j) => logs[j]);
  const chance = mean((j) => 2 / freedom[j]);
  const spread = mean((j) => (logs[j] - centre) ** 2) - 1.5 * chance;
  if (!(spread > 0.01)) return filled(squares.length, common);
  return logs.map((log, j) => {
    if (freedom[j] < 4) return common;
    return Math.exp(centre + ((log - centre) * spread) / (spread + 2 / freedom[j]));
  });
}

export class FactorModel {
  /** Balanced, with orthogonal columns, the strongest first. */
  factors: Factors;
  offsets: Float64Array;
  noise: Float64Array;
  private readonly transposed: SparseMatrix;
  private readonly counts: BySide;
  private readonly typical: BySide;
  private readonly scratch: Float64Array;
  private readonly meanSquare: number;

  /** `start` is a fit of other rows with the same columns. */
  constructor(
    private readonly observed: SparseMatrix,
    start?: FactorModel,
  ) {
    const { rows, cols, values, count } = observed;
    this.transposed = transposeSparse(observed);
    this.counts = countStored(observed);
    this.typical = { rows: typicalCounts(this.counts.rows), cols: typicalCounts(this.counts.cols) };
    this.scratch = new Float64Array(count);
    this.meanSquare = sumSquares(values) / count || 1;
    this.factors = { left: new Matrix(rows, 0), right: new Matrix(cols, 0) };
    this.offsets = start?.offsets ?? filled(cols, average(values));
    this.noise = start?.noise ?? filled(cols, this.meanSquare);
    if (start) this.factors = { left: this.solveRows(start), right: start.factors.right };
    else this.sweep();
  }

  get rank(): number {
    return this.factors.left.cols;
  }

  /** With the offsets as one more direction. */
  get whole(): Factors {
    const { left, right } = this.factors;
    return {
      left: joinColumns(left, ones(left.rows)),
      right: joinColumns(right, asColumn(this.offsets)),
    };
  }

  /** Drops the weakest directions, or adds the leading ones of what the fit leaves. */
  resize(rank: number, random: Random): void {
    const { observed, factors } = this;
    const kept = Math.min(rank, this.rank);
    let [left, right] = [takeColumns(factors.left, kept), takeColumns(factors.right, kept)];
    if (rank > kept) {
      const more = spectralFactors(
        residualsOf(observed, this.whole, this.scratch),
        rank - kept,
        random,
      );
      [left, right] = [joinColumns(left, more.left), joinColumns(right, more.right)];
    }
    this.rotate({ left, right });
  }

  /** Refits the rows and the columns, and the noise if it `learnsNoise`. */
  sweep(learnsNoise = true): void {
    const left = this.solveRows(this);
    const solved = this.solveColumns(left);
    const mean = average(this.offsets);
    this.offsets = takeColumns(solved, 1, left.cols).data.map((offset) => offset + mean);
    this.rotate({ left, right: takeColumns(solved, left.cols) });
    if (learnsNoise) this.estimateNoise();
  }

  uncertainty(): Uncertainty {
    const { left, right } = this.whole;
    // In units in which every column has the same noise, the usual estimate holds.
    const factors = {
      left,
      right: scaleRows(
        right,
        this.noise.map((psi) => psi ** -0.5),
      ),
    };
    const { rows, cols } = estimateUncertainty(factors, this.counts, { noise: 1 });
    return {
      rows: { noise: rows.variance.map((open) => 1 + open), variance: filled(left.rows, 0) },
      cols: { noise: this.noise, variance: cols.variance.map((open, j) => open * this.noise[j]) },
    };
  }

  /** A direction that has died is dropped. */
  private rotate({ left, right }: Factors): void {
    const svd = LowRank.fromFactors(left, right);
    const alive = 1e-10 * Math.sqrt(this.meanSquare * left.rows * right.rows);
    this.factors = balancedFactors(svd, countAbove(svd.s, alive));
  }

  /** What each entry of a column counts for, as a share of all: more where the noise is less. */
  private columnWeights(): Float64Array {
    return this.noise.map((psi, j) => this.counts.cols[j] / this.observed.count / psi);
  }

  private certainties(): Record<keyof BySide, Certainty & { spreads: Float64Array }> {
    const { left, right } = this.factors;
    const meanSquares = (a: Matrix, weights: Float64Array): Float64Array =>
      transposeTimes(
        mapped(a, (x) => x * x),
        asColumn(weights),
      ).data;
    const shares = (side: keyof BySide): Float64Array =>
      Float64Array.from(this.counts[side], (count) => count / this.observed.count);
    const [u, v] = [meanSquares(left, shares('rows')), meanSquares(right, shares('cols'))];
    const weights = this.columnWeights();
    const side = (counts: Int32Array, squares: Float64Array, gains: Float64Array) => {
      // The estimates are shrunk, so the prior is as wide as they are and what they leave open.
      const { open } = certaintyOf(counts, squares, gains);
      const spreads = squares.map((square, k) => square + open[k]);
      return { spreads, ...certaintyOf(counts, spreads, gains) };
    };
    const precision = sum(weights);
    return {
      rows: side(this.typical.rows, u, meanSquares(right, weights)),
      cols: side(
        this.typical.cols,
        v,
        u.map((square) => square * precision),
      ),
    };
  }

  /** Where all columns have the same noise, the ridge takes its place and no weights are needed. */
  private regress(
    side: keyof BySide,
    design: Matrix,
    ridges: Float64Array,
    offsets: Float64Array,
  ): Matrix {
    const { noise, scratch } = this;
    const entries = side === 'rows' ? this.observed : this.transposed;
    if (noise.every((psi) => psi === noise[0]))
      return fitRows(entries, design, {
        precision: diagonal(ridges.map((x) => x * noise[0])),
        offsets,
      });
    const [precisions, even] = [noise.map((psi) => 1 / psi), filled(this.observed.rows, 1)];
    const weights =
      side === 'rows'
        ? outerAt(entries, even, precisions, scratch)
        : outerAt(entries, precisions, even, scratch);
    return fitRows(entries, design, { precision: diagonal(ridges), offsets, weights });
  }

  private solveRows(from: FactorModel): Matrix {
    const { spreads } = from.certainties().rows;
    return this.regress(
      'rows',
      from.factors.right,
      spreads.map((spread) => 1 / spread),
      from.offsets,
    );
  }

  /** The last coordinate is the column's offset, less the mean of all. */
  private solveColumns(left: Matrix): Matrix {
    const { offsets, counts, noise } = this;
    const mean = average(offsets);
    const spread = average(
      offsets.map((offset, j) => (offset - mean) ** 2 + noise[j] / (counts.cols[j] + 1)),
    );
    const ridges = Float64Array.from([...this.certainties().cols.spreads, spread], (x) => 1 / x);
    return this.regress(
      'cols',
      joinColumns(left, ones(left.rows)),
      ridges,
      filled(left.rows, mean),
    );
  }

  /** Each column's squared errors, over the number of its entries that the fit has not used up. */
  private estimateNoise(): void {
    const { observed, counts, scratch, factors, rank } = this;
    const errors = residualsOf(observed, this.whole, scratch);
    backend().multiplyEntries(scratch, scratch, scratch);
    const { rows, cols } = this.certainties();
    const [weights, seenRows] = [this.columnWeights(), counts.rows.filter(Boolean).length];
    const loadings = mapped(factors.right, (x) => x * x);
    const totals = transposeTimes(loadings, asColumn(weights)).data;
    const perColumn = 1 + sum(cols.used);
    const freedom = weights.map((weight, j) => {
      // The rows' parameters are spent on the columns in step with their loadings.
      let spent = perColumn;
      for (let k = 0; k < rank; k++)
        spent += (seenRows * rows.used[k] * weight * loadings.data[j * rank + k]) / totals[k];
      return Math.max(counts.cols[j] - spent, (1 - MOST_USED) * counts.cols[j], 1e-3);
    });
    this.noise = pooledVariances(sumAlong(errors, 'cols'), freedom, LEAST_NOISE * this.meanSquare);
  }
}
