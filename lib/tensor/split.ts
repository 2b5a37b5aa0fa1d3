// What `torpca` and `trcpd` share: data = low-rank + sparse, by an augmented Lagrangian on data of unit size.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { Tensor } from '../core/tensor.js';
import { addScaled, norm, scaled, scaleColumns, timesTranspose } from '../linalg/dense.js';
import { thinSvd } from '../linalg/svd.js';
import type { Report } from '../method/driver.js';
import { growthOption, Lagrangian } from '../optim/lagrangian.js';
import { typicalEntry } from '../optim/robust-scale.js';
import { clearGaps, type SplitProblem, startSplit } from '../optim/split-problem.js';

export interface TensorSplit {
  lowRank: Tensor;
  /** The corruption; 0 where the data is missing. */
  sparse: Tensor;
}

const FIRST_MU = 1e-3;
/** Gross errors may raise the unit this far above a typical entry. */
const MOST_INFLATION = 4;

export const splitOptions = { growth: growthOption.default(1.2) };
export const SPLIT_LIMITS = { tolerance: 1e-7, maxIterations: 500 };
export const SPLIT_NOTE =
  'It works on the data over its root mean square, or over four typical entries if that is less, so `lambda` has no unit. The thesis gives no `lambda`, and its fixed penalty fails at other scales.';

/** A copy of a matrix that takes its nuclear norm, with the multiplier that ties the two. */
export class NuclearCopy {
  private copy: Matrix;
  private readonly multiplier: Matrix;

  constructor({ rows, cols }: Matrix) {
    [this.copy, this.multiplier] = [new Matrix(rows, cols), new Matrix(rows, cols)];
  }

  /** Shrinks the copy, and returns what it pulls the original towards. */
  pull(original: Matrix, threshold: number): Matrix {
    const { u, s, v } = thinSvd(addScaled(1, original, 1, this.multiplier));
    this.copy = timesTranspose(
      scaleColumns(
        u,
        s.map((value) => Math.max(value - threshold, 0)),
      ),
      v,
    );
    return addScaled(1, this.copy, -1, this.multiplier);
  }

  moveMultiplier(original: Matrix, carry: number): void {
    addScaled(
      carry,
      this.multiplier,
      carry,
      addScaled(1, original, -1, this.copy),
      this.multiplier,
    );
  }
}

export class TensorLagrangian {
  readonly unit: number;
  /** What the low-rank part is fitted to. */
  readonly target: Tensor;
  readonly lowRank: Tensor;
  readonly state: Lagrangian;
  private readonly problem: SplitProblem;

  constructor(data: Tensor, schedule: { lambda: number; growth: number; tolerance: number }) {
    const matrix = data.asMatrix();
    const { sumSquares, missing } = backend().summarize(data.data);
    this.unit =
      Math.min(
        Math.sqrt(sumSquares / (data.data.length - missing)),
        MOST_INFLATION * typicalEntry(matrix),
      ) || 1;
    this.problem = startSplit(scaled(matrix, 1 / this.unit));
    this.problem.norm ||= 1;
    const start = { left: new Matrix(matrix.rows, 0), right: new Matrix(matrix.cols, 0) };
    this.state = new Lagrangian(this.problem, { ...schedule, mu: FIRST_MU, start });
    [this.target, this.lowRank] = [
      new Tensor(data.shape, this.problem.target.data),
      new Tensor(data.shape),
    ];
  }

  /** Everything that follows a new `lowRank`. */
  step(): Report {
    return this.state.step(this.lowRank.asMatrix(), norm(this.lowRank.data));
  }

  finish(): TensorSplit {
    const { problem, lowRank, unit } = this;
    clearGaps(problem.data, problem.sparse);
    for (const part of [lowRank.asMatrix(), problem.sparse]) addScaled(unit, part, 0, part, part);
    return { lowRank, sparse: new Tensor(lowRank.shape, problem.sparse.data) };
  }
}
