import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { Matrix, Shape } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { Workspace } from '../core/workspace.js';
import { scaleColumns, takeColumns } from './dense.js';
import { largestEigenpairs, symmetricEigen } from './eigh.js';
import { lanczosCapacity } from './lanczos.js';
import { countAbove } from './low-rank.js';
import { DenseOperator, type Operator } from './operator.js';
import { blockWidth } from './partial-svd.js';
import { tripletsAbove } from './partial-svt.js';
import { type Svd, thinSvd, transposeSvd } from './svd.js';

export type Route = 'gram' | 'partial' | 'full';

/** left right' is the thresholded matrix. The factors are valid until the next call. */
export interface Shrunk extends Factors {
  /** Its singular values. */
  values: Float64Array;
  route: Route;
}

/** What a warm-started partial SVD usually takes. */
const TYPICAL_STEPS = 4;

/**
 * Soft-thresholds the singular values of a slowly changing dense matrix, by the cheapest route that
 * is accurate enough. The routes work on the tall orientation, and never form a square matrix of
 * the long side.
 */
export class Thresholder {
  private readonly workspace = new Workspace();
  private readonly wide: boolean;
  private readonly long: number;
  private readonly short: number;
  private accuracy = 0;
  private rank = 0;
  private largest = 0;
  /** The last singular vectors of the short side. */
  private guess: Matrix | undefined;

  constructor(
    { rows, cols }: Shape,
    private readonly random: Random,
  ) {
    this.wide = rows < cols;
    this.long = Math.max(rows, cols);
    this.short = Math.min(rows, cols);
  }

  /**
   * `accuracy` is the error allowed in the result, in the data's units. An outer loop that is still
   * far from its end may allow a larger `slack`, and the rank then at most about doubles.
   */
  apply(z: Matrix, threshold: number, accuracy: number, slack = 0): Shrunk {
    this.accuracy = accuracy;
    const shrunk =
      (slack > accuracy ? this.byPowerSteps(z, threshold, slack) : undefined) ??
      this.byPartialSvd(z, threshold) ??
      this.byGram(z, threshold) ??
      this.byFullSvd(z, threshold);
    this.rank = shrunk.values.length;
    return this.wide ? { ...shrunk, left: shrunk.right, right: shrunk.left } : shrunk;
  }

  /** Squaring leaves an error of epsilon * largest^2, which thresholding divides by the threshold. */
  private gramSuffices(threshold: number): boolean {
    return Number.EPSILON * this.largest * (this.largest / threshold) <= this.accuracy;
  }

  // Costs are in flops at the speed of gemm; the constants were measured on OpenBLAS.
  private directCost(threshold: number): number {
    const { long, short } = this;
    return this.gramSuffices(threshold)
      ? long * short * (short + 2 * this.rank) + 10 * short ** 3
      : 8 * long * short ** 2 + 35 * short ** 3;
  }

  private stepCost(width: number): number {
    const { long, short } = this;
    if (lanczosCapacity({ rows: long, cols: short }, width) === 0) return Infinity;
    // A narrow product runs at the speed of memory, as if it were wider.
    return 4 * long * short * (width + 16) + 50 * (long + short) * width ** 2 + 800 * width ** 3;
  }

  private tall(z: Matrix): Operator {
    const operator = new DenseOperator(z);
    return this.wide ? operator.transpose() : operator;
  }

  /** The rank is predicted, as Lin, Chen and Ma (2010) do. */
  private byPowerSteps(z: Matrix, threshold: number, accuracy: number): Shrunk | undefined {
    const { long, short, rank, guess: start } = this;
    const maxRank = Math.max(2 * rank, Math.ceil(short / 16));
    const cost = (width: number): number =>
      width > short / 2 ? Infinity : 6 * long * short * (width + 16) + 30 * long * width ** 2;
    let budget = this.directCost(threshold) / 2;
    if (2 * cost(blockWidth(rank)) > budget) return undefined;
    const found = tripletsAbove(
      this.tall(z),
      { threshold, accuracy, rank, start, maxRank, isRough: true },
      this.random,
      (width) => (budget -= cost(width)) >= 0,
    );
    return found && this.shrink(found, threshold, 'partial');
  }

  private byPartialSvd(z: Matrix, threshold: number): Shrunk | undefined {
    let budget = this.directCost(threshold);
    if (TYPICAL_STEPS * this.stepCost(blockWidth(this.rank)) > budget) return undefined;
    const { accuracy, rank, guess: start } = this;
    const mayContinue = (width: number): boolean => (budget -= this.stepCost(width)) >= 0;
    const found = tripletsAbove(
      this.tall(z),
      { threshold, accuracy, rank, start },
      this.random,
      mayContinue,
    );
    return found && this.shrink(found, threshold, 'partial');
  }

  private byGram(z: Matrix, threshold: number): Shrunk | undefined {
    if (!this.gramSuffices(threshold)) return undefined;
    const products = this.workspace.matrix('gram', this.short, this.short);
    backend().gram(z, !this.wide, products);
    const pairs = symmetricEigen(products);
    const s = pairs.values.map((value) => Math.sqrt(Math.max(value, 0))).reverse();
    this.largest = s[0];
    if (!this.gramSuffices(threshold)) return undefined;

    const rank = countAbove(s, threshold);
    this.guess = largestEigenpairs(pairs, Math.min(blockWidth(rank), this.short)).vectors;
    const values = s.slice(0, rank).map((value) => value - threshold);
    const weights = values.map((value, k) => value / s[k]);
    const left = this.workspace.matrix('left', this.long, rank);
    backend().gemm(1, z, this.wide, scaleColumns(this.guess, weights), false, 0, left);
    return { left, right: takeColumns(this.guess, rank), values, route: 'gram' };
  }

  private byFullSvd(z: Matrix, threshold: number): Shrunk {
    const full = thinSvd(z, this.workspace);
    return this.shrink(this.wide ? transposeSvd(full) : full, threshold, 'full');
  }

  private shrink({ u, s, v }: Svd, threshold: number, route: Route): Shrunk {
    const rank = countAbove(s, threshold);
    this.largest = s[0];
    this.guess = takeColumns(v, Math.min(blockWidth(rank), v.cols));
    const values = s.slice(0, rank).map((value) => value - threshold);
    const left = scaleColumns(u, values, this.workspace.matrix('left', this.long, rank));
    return { left, right: takeColumns(v, rank), values, route };
  }
}
