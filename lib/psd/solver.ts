// minimise sum_t loss(|tr(S_t X X') - target_t|) + tr(X' A X) / 2 + lambda |X|^2 / 2, by majorisation.

import { ROBUST_LOSSES, type RobustLoss } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { Workspace } from '../core/workspace.js';
import { addScaled, diagonal, filled, ratio, scaled, sumSquares } from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import type { Run, Steps } from '../method/driver.js';
import { choice, integer, positive, type Resolved } from '../method/option.js';
import { magnitudeQuantile, robustDeviation } from '../optim/robust-scale.js';
import type { Bound, Measurements } from './measurements.js';
import { minimiseSurrogate } from './surrogate.js';

/** The term tr(X' A X) / 2. */
export interface Quadratic {
  times(x: Matrix): Matrix;
  /** At least A, and positive semidefinite. */
  bound: Bound;
}

export interface Program {
  measurements: Measurements;
  quadratic?: Quadratic;
  nonNegative?: boolean;
  /** What the caller divided its objective by. */
  divisor?: number;
}

export const solverOptions = {
  rank: integer('The columns of the factor.', 1, 10_000),
  loss: choice(
    'The loss on each error. All but `l1` start from its answer.',
    ROBUST_LOSSES,
  ).default('l1'),
  theta: positive('The error at which the loss starts to flatten.')
    .inDataUnits()
    .auto('4 deviations of the errors under `l1`, or 12 for `mcp` and `scad`'),
  lambda: positive('The weight of the trace.').default(1),
};
export const SOLVER_LIMITS = { tolerance: 1e-5, maxIterations: 2000 };
export const FACTOR_RETURNS =
  '`{ factor, lowRank, objective }`, where `lowRank` is `factor` times its transpose.';
/** Of the first objective, or the targets' sum. */
const RUNAWAY = 1e9;

export interface PsdOutcome {
  factor: Matrix;
  lowRank: LowRank;
  objective: number;
  parameters: { theta?: number; lambda?: number };
}

function addBounds(a: Bound, b: Bound, weight: number): Bound {
  if (!(a instanceof Matrix || b instanceof Matrix))
    return a.map((entry, i) => entry + weight * b[i]);
  const [left, right] = [a, b].map((bound) => (bound instanceof Matrix ? bound : diagonal(bound)));
  return addScaled(1, left, weight, right);
}

/** The state of one solve. */
export class Majoriser {
  private readonly multiplier: Float64Array;
  /** Keeps the bound definite where a loss is flat. */
  private readonly leastWeights: Float64Array;
  private readonly workspace = new Workspace();
  private count = 0;

  /** The targets are divided by `unit`. */
  constructor(
    private readonly program: Program,
    private readonly unit: number,
  ) {
    this.multiplier = new Float64Array(program.measurements.targets.length);
    this.leastWeights = filled(this.multiplier.length, 1e-12);
  }

  /** Valid until the next call of any method. */
  errors(x: Matrix): Float64Array {
    const { measurements } = this.program;
    const errors = measurements
      .at(x)
      .apply(x, this.workspace.vector('errors', this.multiplier.length));
    backend().combine(1, errors, -1 / this.unit, measurements.targets, errors);
    return errors;
  }

  objective(x: Matrix, loss: RobustLoss, lambda: number): number {
    const { quadratic } = this.program;
    const energy =
      lambda * sumSquares(x.data) +
      (quadratic ? backend().dot(x.data, quadratic.times(x).data) : 0);
    return backend().robustLoss(this.errors(x), loss, false, null) + energy / 2;
  }

  /** A point that is no worse than `x`. `size` is about that of the objective. */
  step(x: Matrix, loss: RobustLoss, lambda: number, size: number): Matrix {
    const { measurements, quadratic, nonNegative = false } = this.program;
    const errors = this.errors(x);
    const weights = this.workspace.vector('weights', errors.length);
    backend().robustLoss(errors, loss, false, weights);
    backend().combine(1, weights, 1, this.leastWeights, weights);
    backend().combine(0.5, errors, 0, errors, errors);
    const own = addBounds(measurements.bound(weights), filled(x.rows, Math.max(lambda, 0)), 0.5);
    const step = minimiseSurrogate(
      {
        x,
        jacobian: measurements.at(x),
        bound: quadratic ? addBounds(own, quadratic.bound, 0.5) : own,
        gradient: addScaled(lambda, x, Number(quadratic !== undefined), quadratic?.times(x) ?? x),
        halfErrors: errors,
        weights,
        nonNegative,
        gap: size / (++this.count) ** 1.5,
        leastGap: 1e-6 * size,
      },
      this.multiplier,
      this.workspace,
    );
    return step ? addScaled(1, x, 1, step) : x;
  }
}

function* descend(
  solver: Majoriser,
  start: Matrix,
  loss: RobustLoss,
  lambda: number,
  worth: number,
): Steps<{ x: Matrix; objective: number }> {
  let [x, objective] = [start, solver.objective(start, loss, lambda)];
  const first = Math.abs(objective) + solver.errors(start).length;
  for (;;) {
    const before = objective;
    x = solver.step(x, loss, lambda, Math.abs(objective));
    objective = solver.objective(x, loss, lambda);
    if (!(objective > -RUNAWAY * first))
      throw new LowRankError(
        'NUMERICAL_FAILURE',
        'the objective has no minimum, as its quadratic term outweighs the measurements; lower gamma, or raise lambda',
      );
    if (
      !(yield {
        residual: ratio(before - objective, Math.max(Math.abs(before), 1e-9 * first)),
        objective: worth * objective,
      })
    )
      return { x, objective };
  }
}

/** A typical target; most may be 0. */
export const unitOf = ({ targets }: Measurements): number =>
  magnitudeQuantile(targets.filter(Boolean), 0.5) || 1;

/** `start` is for targets over `unitOf` them. */
export function* solveProgram(
  program: Program,
  start: Matrix,
  options: Omit<Resolved<typeof solverOptions>, 'rank'>,
  run: Run,
): Steps<PsdOutcome> {
  const { loss, lambda } = options;
  const unit = unitOf(program.measurements);
  const solver = new Majoriser(program, unit);
  const worth = unit * (program.divisor ?? 1);
  const convex = descend(solver, start, { name: 'l1', theta: 1 }, lambda, worth);
  const outcome = (
    { x, objective }: { x: Matrix; objective: number },
    parameters = {},
  ): PsdOutcome => {
    const factor = scaled(x, Math.sqrt(unit));
    return {
      factor,
      lowRank: LowRank.fromFactors(factor, factor),
      objective: worth * objective,
      parameters,
    };
  };
  if (loss === 'l1') return outcome(yield* convex);
  const { x } = run.drive(convex, 'l1', { tolerance: 1e-4 });
  const {
    theta = unit *
      (loss === 'mcp' || loss === 'scad' ? 12 : 4) *
      Math.max(robustDeviation(solver.errors(x)), 0.01),
  } = options;
  return outcome(yield* descend(solver, x, { name: loss, theta: theta / unit }, lambda, worth), {
    theta,
  });
}
