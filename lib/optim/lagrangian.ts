// The half of an augmented-Lagrangian split that every such method shares: the sparse part, the
// multiplier and the penalty. A method supplies the other half, which fits a low-rank part to `target`.

import type { Factors, SplitSettings, SplitSums } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Report } from '../method/driver.js';
import { numeric, positive } from '../method/option.js';
import type { SplitProblem } from './split-problem.js';

/** Past this growth of the penalty, the multiplier is lost in rounding. */
const MAX_GROWTH = 1e15;

export const muOption = positive('The first penalty.').inDataUnits(-1);

export const growthOption = numeric(
  'The factor by which a step raises the penalty.',
  'a number from 1 to 100',
  (growth) => growth >= 1 && growth <= 100,
);

export interface Schedule extends Pick<SplitSettings, 'penalty' | 'dualFirst' | 'nonNegative'> {
  mu: number;
  growth: number;
  tolerance: number;
  /** The weight of the sparse part; 1 if left out. */
  lambda?: number;
  /**
   * A growing penalty forces the residual to 0 even far from the optimum. So it grows, and the
   * method stops, only while the change in the sparse part is within this share of the multiplier.
   */
  dualTolerance?: number;
  /** A low-rank part against which to take a first sparse step. */
  start?: Factors;
}

export class Lagrangian {
  mu: number;
  /** The last penalty over this one, by which any other scaled multiplier must be multiplied. */
  carry = 1;
  /** What the residual is relative to. */
  scale: number;
  /** Of the last step. */
  sums: SplitSums = {
    residualSquares: Infinity,
    changeSquares: Infinity,
    multiplierSquares: 0,
    absoluteError: 0,
  };
  /** How far a third block moved before this step. It counts as the sparse part's change does. */
  otherChange = 0;
  private dual = 0;
  private readonly dualTolerance: number;
  private readonly growth: number;

  /** With `dualFirst` and no `start`, the first sparse step is against 0. */
  constructor(
    private readonly problem: SplitProblem,
    private readonly schedule: Schedule,
  ) {
    const { data, observed, norm } = problem;
    [this.mu, this.scale] = [schedule.mu, norm];
    this.dualTolerance = schedule.dualTolerance ?? Infinity;
    // Gaps fill in slowly, so a schedule that is made for full data would freeze them too soon.
    const pace = schedule.dualTolerance === undefined ? observed / data.data.length : 1;
    this.growth = schedule.growth ** pace;
    const zero = { left: new Matrix(data.rows, 0), right: new Matrix(data.cols, 0) };
    if (schedule.start ?? schedule.dualFirst) this.split(schedule.start ?? zero, 0);
  }

  /** The error that a low-rank step may make. */
  get accuracy(): number {
    return 0.1 * this.schedule.tolerance * this.scale;
  }

  /** The error that does no harm while the residual is as large as it is. */
  get slack(): number {
    return 0.02 * Math.min(Math.sqrt(this.sums.residualSquares), this.scale);
  }

  /** `size` is the norm of `lowRank`. Unless `settled`, the multiplier and the penalty stay. */
  step(lowRank: Factors | Matrix, size: number, settled = true): Report {
    const { norm } = this.problem;
    const { mu: first, tolerance } = this.schedule;
    const grows = settled && this.dual <= this.dualTolerance && this.mu < MAX_GROWTH * first;
    this.carry = grows ? 1 / this.growth : 1;
    const sums = (this.sums = this.split(lowRank, Number(settled)));
    this.mu /= this.carry;

    // Beside corruption that dwarfs it, all of the low-rank part would pass for a small residual.
    this.scale = Math.min(norm, Math.max(100 * size, (1e-14 * norm) / tolerance));
    const change = Math.sqrt(sums.changeSquares + this.otherChange ** 2);
    this.dual = change <= 1e-14 * norm ? 0 : change / Math.sqrt(sums.multiplierSquares);
    return {
      residual: Math.sqrt(sums.residualSquares) / this.scale,
      provisional: !settled || this.dual > this.dualTolerance,
    };
  }

  private split(lowRank: Factors | Matrix, dualStep: number): SplitSums {
    const { lambda = 1, penalty, dualFirst, nonNegative } = this.schedule;
    const { carry } = this;
    const threshold = (lambda / this.mu) * (dualFirst ? carry : 1);
    return backend().splitStep(this.problem, lowRank, {
      threshold,
      dualStep,
      carry,
      penalty,
      dualFirst,
      nonNegative,
    });
  }
}
