import type { LossName } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix, requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { diagonalOf, scaleColumns, sumSquares, transposeTimes } from '../linalg/dense.js';
import { type LowRank, lowRankInput, withValues } from '../linalg/low-rank.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { observedInput } from '../method/input.js';
import { lbfgs } from '../optim/lbfgs.js';
import { lossOption, requireSuitedTo, SMOOTHNESS } from '../optim/loss.js';

const LIMITS = { tolerance: 1e-9, maxIterations: 200 };

function* refitSteps(
  lowRank: LowRank,
  observed: SparseMatrix,
  loss: LossName,
): Steps<{ lowRank: LowRank; objective: number }> {
  const { u, v, s, rank } = lowRank;
  const right = new Matrix(v.rows, rank);
  const image = new Matrix(u.rows, rank);
  const slopes = observed.withValues(new Float64Array(observed.count));
  const evaluate = (values: Float64Array, gradient: Float64Array): number => {
    backend().sampledProduct(
      observed,
      { left: u, right: scaleColumns(v, values, right) },
      slopes.values,
    );
    const total = backend().loss(loss, slopes.values, observed.values, slopes.values);
    backend().sparseProduct(1, slopes, false, v, 0, image);
    gradient.set(diagonalOf(transposeTimes(u, image)));
    return total;
  };
  // With entries seen at random, the Hessian is close to this multiple of the identity.
  const curvature = (SMOOTHNESS[loss] * observed.count) / (observed.rows * observed.cols);
  const gradientScale = curvature * Math.sqrt(sumSquares(s));
  const { x, objective } = yield* lbfgs({ evaluate, firstStep: 1 / curvature, gradientScale }, s);
  return { lowRank: withValues(lowRank, x), objective };
}

/** The refit as the last stage of another method. */
export function refitted(
  lowRank: LowRank,
  observed: SparseMatrix,
  loss: LossName,
  run: Run,
): LowRank {
  if (lowRank.rank === 0) return lowRank;
  // On separable signs the other losses have no minimum, so they get the paper's ten steps.
  const limits = loss === 'square' ? LIMITS : { ...LIMITS, maxIterations: 10 };
  return run.drive(refitSteps(lowRank, observed, loss), 'refit', limits).lowRank;
}

/** Undoes the shrinkage of a nuclear-norm fit: keeps its vectors, and refits its singular values. */
export const refitSingularValues = defineIterativeMethod({
  name: 'refitSingularValues',
  summary: 'Undoes the shrinkage of a nuclear-norm fit by refitting its singular values alone.',
  citation: 'Yao and Kwok (2018), equation 22',
  returns: '`{ lowRank, objective }`, where the objective is the loss.',
  notes: [
    'It helps when the rank is right, and can hurt when the rank is too high.',
    'Every loss is solved by L-BFGS. For the square loss the paper forms the normal equations, which cost the square of the rank per entry and give the same answer.',
  ],
  inputs: [lowRankInput('lowRank'), observedInput('observed')],
  options: { loss: lossOption },
  limits: LIMITS,
  *steps([lowRank, observed], { loss }) {
    requireShape('observed', observed, lowRank.rows, lowRank.cols);
    requireSuitedTo(loss, observed);
    return { ...(yield* refitSteps(lowRank, observed, loss)), parameters: {} };
  },
});
