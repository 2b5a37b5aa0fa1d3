import { backend } from '../backend/index.js';
import { ratio, sumSquares } from '../linalg/dense.js';
import type { Steps } from '../method/driver.js';

export interface SmoothProblem {
  /** The objective at `x`; it also writes the gradient. */
  evaluate(x: Float64Array, gradient: Float64Array): number;
  /** The first step is this times the gradient: about 1 over the curvature. */
  firstStep: number;
  /** A large gradient. The residual is the gradient's norm over the larger of this and the first. */
  gradientScale: number;
}

interface Point {
  x: Float64Array;
  gradient: Float64Array;
  objective: number;
}

interface Correction {
  step: Float64Array;
  change: Float64Array;
  curvature: number;
}

const MEMORY = 10;
const MAX_TRIALS = 30;

function searchDirection(
  gradient: Float64Array,
  memory: Correction[],
  firstStep: number,
): Float64Array {
  const direction = gradient.map((entry) => -entry);
  const weights = memory.toReversed().map(({ step, change, curvature }) => {
    const weight = backend().dot(step, direction) / curvature;
    backend().combine(1, direction, -weight, change, direction);
    return weight;
  });
  const newest = memory.at(-1);
  const scale = newest ? newest.curvature / sumSquares(newest.change) : firstStep;
  backend().combine(scale, direction, 0, direction, direction);
  memory.forEach(({ step, change, curvature }, k) => {
    const weight = weights[memory.length - 1 - k] - backend().dot(change, direction) / curvature;
    backend().combine(1, direction, weight, step, direction);
  });
  return direction;
}

/** Writes a point that meets the Wolfe conditions into `trial`, if there is one. */
function searchLine(
  problem: SmoothProblem,
  from: Point,
  direction: Float64Array,
  trial: Point,
): boolean {
  const slope = backend().dot(from.gradient, direction);
  // Near the optimum the decrease is lost in rounding, and only the slope still tells.
  const slack = 1e-13 * Math.abs(from.objective);
  let [low, high, length] = [0, Infinity, 1];
  for (let count = 0; count < MAX_TRIALS && slope < 0; count++) {
    backend().combine(1, from.x, length, direction, trial.x);
    trial.objective = problem.evaluate(trial.x, trial.gradient);
    const newSlope = backend().dot(trial.gradient, direction);
    const decreased = trial.objective <= from.objective + 1e-4 * length * slope + slack;
    if (decreased && Math.abs(newSlope) <= -0.9 * slope) return true;
    if (decreased && newSlope < 0) low = length;
    else high = length;
    const secant = (length * slope) / (slope - newSlope);
    const margin = 0.01 * (high - low);
    if (high === Infinity) length *= 4;
    else length = secant > low + margin && secant < high - margin ? secant : (low + high) / 2;
  }
  return false;
}

/** Limited-memory BFGS (Liu and Nocedal, 1989). */
export function* lbfgs(
  problem: SmoothProblem,
  start: Float64Array,
): Steps<{ x: Float64Array; objective: number }> {
  const blank = (): Point => ({ x: start.slice(), gradient: start.slice(), objective: NaN });
  let [point, trial] = [blank(), blank()];
  point.objective = problem.evaluate(point.x, point.gradient);
  const scale = Math.max(problem.gradientScale, Math.sqrt(sumSquares(point.gradient)));
  const memory: Correction[] = [];

  for (;;) {
    const direction = searchDirection(point.gradient, memory, problem.firstStep);
    const moved = searchLine(problem, point, direction, trial);
    if (moved) {
      const oldest = memory.length === MEMORY ? memory.shift() : undefined;
      const { step, change } = oldest ?? { step: start.slice(), change: start.slice() };
      backend().combine(1, trial.x, -1, point.x, step);
      backend().combine(1, trial.gradient, -1, point.gradient, change);
      const curvature = backend().dot(step, change);
      if (curvature > 0) memory.push({ step, change, curvature });
      [point, trial] = [trial, point];
    }
    const { x, objective } = point;
    const residual = ratio(Math.sqrt(sumSquares(point.gradient)), scale);
    if (!(yield { residual, objective, stalled: !moved })) return { x, objective };
  }
}
