// The convex bound on the change of the objective for a step D, minimised by ADMM:
//
//     H(D) = <D, B D + G> + 2 sum_t q_t |J(D)_t + b_t|

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Workspace } from '../core/workspace.js';
import {
  addScaled,
  applied,
  asColumn,
  diagonalOf,
  entrywise,
  mapped,
  ones,
  sumAbs,
  times,
  timesTranspose,
  transposed,
} from '../linalg/dense.js';
import { choleskyFactor, divideByCholesky } from '../linalg/solve.js';
import { finish } from '../method/driver.js';
import { conjugateGradient } from '../optim/conjugate-gradient.js';
import type { Bound, Jacobian } from './measurements.js';

export interface Surrogate {
  x: Matrix;
  jacobian: Jacobian;
  /** B, G, b and q. */
  bound: Bound;
  gradient: Matrix;
  halfErrors: Float64Array;
  weights: Float64Array;
  nonNegative: boolean;
  /** It may end once the duality gap is under `gap` and the gain, or under `leastGap`. */
  gap: number;
  leastGap: number;
}

const CG_LIMITS = { tolerance: 0, maxIterations: 3 };
/** It settles for any descent after the first count of steps, and gives up after the second. */
const [ENOUGH_STEPS, MOST_STEPS] = [20, 300];

/** Products with B and its inverse, and its diagonal in the shape of a step. */
function productsOf(bound: Bound, rank: number) {
  const spread = timesTranspose(
    asColumn(bound instanceof Matrix ? diagonalOf(bound) : bound),
    ones(rank),
  );
  const inverses = mapped(spread, (entry) => 1 / entry);
  const byDiagonal = (weights: Matrix) => (step: Matrix) =>
    new Matrix(step.rows, rank, entrywise(weights.data, step.data));
  const diagonal = { timesDiagonal: byDiagonal(spread), overDiagonal: byDiagonal(inverses) };
  if (!(bound instanceof Matrix))
    return { ...diagonal, timesBound: diagonal.timesDiagonal, overBound: diagonal.overDiagonal };
  const lower = choleskyFactor(bound, 'the curvature of the measurements (raise lambda)');
  return {
    ...diagonal,
    timesBound: (step: Matrix) => times(bound, step),
    overBound: (step: Matrix) => transposed(divideByCholesky(transposed(step), lower)),
  };
}

/** A step that lowers H, if one is found. `multiplier` carries over from the last call. */
export function minimiseSurrogate(
  problem: Surrogate,
  multiplier: Float64Array,
  workspace: Workspace,
): Matrix | undefined {
  const { x, jacobian, gradient, halfErrors, weights, nonNegative } = problem;
  const kernels = backend();
  const { timesBound, overBound, timesDiagonal, overDiagonal } = productsOf(problem.bound, x.cols);
  const rho = (2 * sumAbs(weights)) / Math.max(sumAbs(halfErrors), 1e-9 * weights.length);
  const [limits, errors, gaps, spare] = ['limits', 'moved', 'gaps', 'spare'].map((name) =>
    workspace.vector(name, weights.length),
  );
  kernels.combine(2, weights, 0, weights, limits);
  errors.set(halfErrors);
  const feasible = (step: Matrix): Matrix => {
    if (!nonNegative) return step;
    const point = addScaled(1, x, 1, step);
    // (p + |p|) / 2 is max(p, 0).
    return addScaled(1, addScaled(0.5, point, 0.5, applied('power', point), point), -1, x, point);
  };
  const costOf = (at: Float64Array): number => sumAbs(entrywise(limits, at, spare));
  const quadratic = (step: Matrix, slope: Matrix): number =>
    kernels.dot(step.data, addScaled(1, timesBound(step), 1, slope).data);
  const asStep = (values: Float64Array): Matrix => new Matrix(x.rows, x.cols, values);
  const system = {
    multiply(direction: Float64Array, out: Float64Array): void {
      addScaled(
        2,
        timesBound(asStep(direction)),
        2 * Number(nonNegative),
        timesDiagonal(asStep(direction)),
        asStep(out),
      );
      jacobian.addAdjoint(rho, jacobian.apply(asStep(direction), spare), asStep(out));
    },
    precondition: (remainder: Float64Array): Float64Array => overDiagonal(asStep(remainder)).data,
  };

  // After each move of the multiplier, rho times the gap of its constraint is the size of that move.
  const moveMultiplier = (): void => {
    kernels.combine(1, multiplier, rho, errors, gaps);
    kernels.clamp(gaps, limits, gaps);
    kernels.combine(1, gaps, -1, multiplier, gaps);
  };
  kernels.clamp(multiplier, limits, multiplier);
  moveMultiplier();
  const [step, allowed, signPull] = [0, 1, 2].map(() => new Matrix(x.rows, x.cols));
  const start = costOf(halfErrors);
  for (let count = 1; count <= MOST_STEPS; count++) {
    const slope = addScaled(1, gradient, 2, timesBound(step));
    kernels.combine(1, multiplier, 1, gaps, spare);
    jacobian.addAdjoint(1, spare, slope);
    if (nonNegative)
      addScaled(
        1,
        slope,
        2,
        timesDiagonal(addScaled(1, addScaled(1, step, -1, allowed), 1, signPull)),
        slope,
      );
    addScaled(1, step, -1, asStep(finish(conjugateGradient(system, slope.data), CG_LIMITS)), step);
    kernels.combine(1, jacobian.apply(step, errors), 1, halfErrors, errors);
    moveMultiplier();
    kernels.combine(1, multiplier, 1, gaps, multiplier);
    if (nonNegative) {
      allowed.data.set(feasible(addScaled(1, step, 1, signPull, signPull)).data);
      addScaled(1, signPull, -1, allowed, signPull);
    }

    const taken = feasible(step);
    if (nonNegative) kernels.combine(1, jacobian.apply(taken, spare), 1, halfErrors, spare);
    const value = costOf(nonNegative ? spare : errors) + quadratic(taken, gradient);
    const pull = gradient.clone();
    jacobian.addAdjoint(1, multiplier, pull);
    const gap =
      value -
      kernels.dot(multiplier, halfErrors) -
      quadratic(feasible(addScaled(-0.5, overBound(pull), 0, pull)), pull);
    if (value < start && (count >= ENOUGH_STEPS || (gap < problem.gap && gap <= start - value)))
      return taken;
    if (gap <= problem.leastGap) return value < start ? taken : undefined;
  }
  return undefined;
}
