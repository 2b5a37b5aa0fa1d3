import { LowRankError } from '../core/errors.js';
import { Matrix, type MatrixLike } from '../core/matrix.js';
import { norm, scaleColumns, times, transposed } from '../linalg/dense.js';
import type { LowRank } from '../linalg/low-rank.js';
import type { Convergence, HistoryEntry, StopReason } from '../method/driver.js';
import { checkDense } from '../method/input.js';
import type { BySide } from '../optim/coverage.js';
import { Lagrangian } from '../optim/lagrangian.js';
import { startSplit } from '../optim/split-problem.js';
import { finishSplit, type Split } from './split.js';

const SCHEDULE = { growth: 1.2, tolerance: 1e-10, dualTolerance: 0.1 };
const MAX_STEPS = 1000;

/** What `robustPca` found. */
export class RobustPcaResult implements Split, Convergence {
  /** The method that ran. */
  readonly method: string;
  /** The options that it really used. */
  readonly parameters: Readonly<Record<string, unknown>>;
  readonly lowRank: LowRank;
  /** The corruption; 0 where the data is missing. */
  readonly sparse: Matrix;
  /** One orthonormal row per dimension, strongest first. The data is not centred, so the first is often its mean. */
  readonly components: Matrix;
  /** One row per sample: `lowRank` is scores components. */
  readonly scores: Matrix;
  readonly undetermined: BySide;
  /** Where the method has one. */
  readonly objective: number | undefined;
  readonly converged: boolean;
  readonly stopReason: StopReason;
  readonly iterations: number;
  readonly history: HistoryEntry[];

  /** @internal */
  constructor(
    method: string,
    fit: Split & Convergence & { parameters: object; objective?: number },
  ) {
    this.method = method;
    this.parameters = { ...fit.parameters };
    this.lowRank = fit.lowRank;
    this.sparse = fit.sparse;
    this.components = transposed(fit.lowRank.v);
    this.scores = scaleColumns(fit.lowRank.u, fit.lowRank.s);
    this.undetermined = fit.undetermined;
    this.objective = fit.objective;
    this.converged = fit.converged;
    this.stopReason = fit.stopReason;
    this.iterations = fit.iterations;
    this.history = fit.history;
  }

  /** The scores of new samples, by least absolute errors, so that corrupt entries do not move them. NaN is missing. */
  transform(samples: MatrixLike): Matrix {
    return this.separate(samples).scores;
  }

  /** `transform`, with the two parts of the samples. */
  separate(samples: MatrixLike): Split & { scores: Matrix } {
    const data = checkDense('samples', samples, { missing: true });
    const { v, rank, cols } = this.lowRank;
    if (data.cols !== cols)
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `samples must have ${cols} columns, as the data had; got ${data.cols}`,
      );
    const problem = startSplit(data);
    let scores = new Matrix(data.rows, rank);
    if (problem.maxAbs > 0) {
      const ridges = this.ridges();
      const lagrangian = new Lagrangian(problem, { ...SCHEDULE, mu: 1 / problem.maxAbs });
      for (let step = 0; step < MAX_STEPS; step++) {
        scores = scaleColumns(
          times(problem.target, v),
          ridges.map((ridge) => 1 / (1 + ridge / lagrangian.mu)),
        );
        const { residual, provisional } = lagrangian.step(
          { left: scores, right: v },
          norm(scores.data),
        );
        if (residual <= SCHEDULE.tolerance && !provisional) break;
      }
    }
    return { ...finishSplit(problem, { left: scores, right: v }), scores };
  }

  /**
   * A method that finds its own rank spends weak components on noise. Where these fill much of the space, they
   * could also fit a sample's errors, so they get the ridge that the nuclear norm put on them.
   */
  private ridges(): Float64Array {
    const { s, rank, rows, cols } = this.lowRank;
    const crowding = 'rank' in this.parameters ? 0 : Math.min((2 * rank) / cols, 1);
    return s.map((value) => (crowding * Math.sqrt(Math.max(rows, cols))) / value);
  }
}
