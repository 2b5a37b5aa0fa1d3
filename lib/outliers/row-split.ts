// Minimise |P|_* + weight sum_i |row i of C| subject to |data - P - C| <= radius, by ADMM.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  norm,
  ratio,
  rowNorms,
  scaleRows,
  sum,
  timesTranspose,
} from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import { type Shrunk, Thresholder } from '../linalg/thresholder.js';
import { project } from './distances.js';
import type { Flat } from './pca.js';

/** What a new sample is split by. */
export interface RowFit extends Flat {
  /** The singular values of P, times the weight. */
  strengths: Float64Array;
}

export class RowSplit {
  readonly outlying: Matrix;
  readonly size: number;
  /** The dual value of the last low-rank step: no split has a lower objective. */
  bound = 0;
  private shrunk: Shrunk | undefined;
  private readonly lowRank: Matrix;
  private readonly slack: Matrix;
  /** The scaled multiplier. */
  private readonly dual: Matrix;
  private readonly work: Matrix;
  private readonly thresholder: Thresholder;

  constructor(
    private readonly data: Matrix,
    private readonly settings: { weight: number; radius: number; mu: number; tolerance: number },
    random: Random,
  ) {
    requireMemory('splitting the samples', 8 * data.data.length);
    [this.outlying, this.lowRank, this.slack, this.dual, this.work] = [0, 1, 2, 3, 4].map(
      () => new Matrix(data.rows, data.cols),
    );
    this.size = norm(data.data);
    this.thresholder = new Thresholder(data, random);
  }

  /** data + dual less two of the three parts, in `work`. */
  private restOf(first: Matrix, second: Matrix): Matrix {
    const { data, dual, work } = this;
    return addScaled(
      1,
      addScaled(1, addScaled(1, data, 1, dual, work), -1, first, work),
      -1,
      second,
      work,
    );
  }

  stepLowRank(): void {
    const { weight, radius, mu, tolerance } = this.settings;
    const target = this.restOf(this.outlying, this.slack);
    const { left, right } = (this.shrunk = this.thresholder.apply(
      target,
      1 / mu,
      0.01 * tolerance * this.size,
    ));
    // What thresholding took off has a spectral norm of at most 1 / mu.
    const taken = addScaled(mu, target, -mu, timesTranspose(left, right, this.lowRank), target);
    const longest = rowNorms(taken).reduce((most, size) => Math.max(most, size), 0);
    this.bound =
      (backend().dot(taken.data, this.data.data) - radius * norm(taken.data)) /
      Math.max(1, longest / weight);
  }

  stepOutlying(): void {
    const { weight, mu } = this.settings;
    const target = this.restOf(this.lowRank, this.slack);
    this.outlying.data.set(
      scaleRows(
        target,
        rowNorms(target).map((size) => Math.max(1 - weight / (mu * size), 0)),
      ).data,
    );
  }

  /** Moves the noise and the multiplier. Returns the larger of the residual and the noise's change, over the data's norm. */
  finishStep(): number {
    const {
      slack,
      dual,
      settings: { radius },
    } = this;
    const target = this.restOf(this.lowRank, this.outlying);
    const kept = Math.min(ratio(radius, norm(target.data)), 1);
    const change = backend().combine(kept, target.data, -1, slack.data, null);
    const residual = backend().combine(1 - kept, target.data, -1, dual.data, null);
    addScaled(kept, target, 0, target, slack);
    addScaled(1 - kept, target, 0, target, dual);
    return ratio(Math.sqrt(Math.max(residual, change)), this.size);
  }

  /** Of P, the noise, and all that they leave as C. */
  objective(): number {
    const rest = addScaled(
      1,
      addScaled(1, this.data, -1, this.lowRank, this.work),
      -1,
      this.slack,
      this.work,
    );
    return (
      sum(this.shrunk?.values ?? new Float64Array(0)) + this.settings.weight * sum(rowNorms(rest))
    );
  }

  finish(): { lowRank: LowRank; offsets: Float64Array } {
    const { data, shrunk, work } = this;
    const lowRank = shrunk
      ? LowRank.fromFactors(shrunk.left, shrunk.right)
      : LowRank.zero(data.rows, data.cols);
    return { lowRank, offsets: rowNorms(addScaled(1, data, -1, this.lowRank, work)) };
  }
}

/**
 * The norm r of what P would leave of each new sample. At the optimum, a coordinate keeps the share
 * r / (r + strength) of itself, which is an equation in r.
 */
export function residualsOfSplitting(fit: RowFit, samples: Matrix): Float64Array {
  const { coordinates, offsets } = project(samples, fit);
  return offsets.map((offset, i) => {
    const along = coordinates.row(i);
    let [low, high] = [offset, Math.hypot(offset, norm(along))];
    for (let step = 0; step < 60; step++) {
      const r = (low + high) / 2;
      const left = along.reduce(
        (squares, x, k) => squares + ((x * r) / (r + fit.strengths[k])) ** 2,
        offset ** 2,
      );
      [low, high] = left > r * r ? [r, high] : [low, r];
    }
    return low;
  });
}
