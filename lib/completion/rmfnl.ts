// Minimise sum phi(|x - u'v|) + lambda (|U|^2 + |V|^2) / 2 for a concave phi, by majorisation.

import { ROBUST_LOSSES, type RobustLoss, type RobustLossName } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { ratio, sum, sumSquares } from '../linalg/dense.js';
import type { LowRank } from '../linalg/low-rank.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { observedInput } from '../method/input.js';
import { choice, positive } from '../method/option.js';
import { magnitudeQuantile } from '../optim/robust-scale.js';
import { noiseEdge, residualsOf, typicalSize } from './entries.js';
import { stackFactors, toLowRank, unstackFactors } from './factors.js';
import { SurrogateDual } from './rmfnl-dual.js';
import {
  BY_VALIDATION,
  rankOption,
  solveCompletion,
  startOption,
  withParameters,
} from './solve.js';
import { startingFactors } from './starts.js';
import type { Setting } from './tuning.js';

interface RobustFit {
  lowRank: LowRank;
  objective: number;
  /** The loss's slope at each entry's error: near 0 for an outlier. Row-major, like the entries. */
  weights: Float64Array;
  theta: number;
}

const INNER_TOLERANCES = [1e-6, 1e-8, 1e-10];

/** The l1 stage only has to reach the right basin. */
const L1_STAGE_TOLERANCE = 1e-3;

function* rmfnlSteps(
  observed: SparseMatrix,
  { rank, lambda }: Setting,
  options: { loss: RobustLossName; theta: number | undefined },
  start: LowRank | undefined,
  run: Run,
): Steps<RobustFit> {
  const size = typicalSize(observed.values);
  // A few huge entries would own the leading singular vectors.
  const cap = 5 * magnitudeQuantile(observed.values, 0.5) || Infinity;
  const tamed = observed.withValues(
    observed.values.map((value) => Math.min(Math.max(value, -cap), cap)),
  );
  const stacked = stackFactors(startingFactors(tamed, rank, start, run.random));
  const dual = new SurrogateDual(observed, rank, lambda);
  const errors = new Float64Array(observed.count);
  const weights = new Float64Array(observed.count);

  const assess = (loss: RobustLoss): number => {
    residualsOf(observed, unstackFactors(stacked, observed), errors);
    return backend().robustLoss(errors, loss, false, weights) + (lambda * sumSquares(stacked)) / 2;
  };

  let theta = options.theta ?? size;
  let loss: RobustLoss = { name: 'l1', theta };
  let warmingUp = options.loss !== 'l1';
  let objective = assess(loss);
  const previous = stacked.slice();
  for (;;) {
    const before = objective;
    previous.set(stacked);
    // Only an exact inner solve is sure to descend, so a step that rises is solved again.
    for (const tolerance of INNER_TOLERANCES) {
      backend().combine(1, stacked, 1, dual.solve(stacked, errors, weights, tolerance), stacked);
      objective = assess(loss);
      if (objective <= before) break;
      stacked.set(previous);
      objective = assess(loss);
    }
    const residual = ratio(Math.abs(before - objective), Math.max(before, objective));
    if (!(yield { residual, objective, provisional: warmingUp })) break;

    if (!warmingUp || residual > L1_STAGE_TOLERANCE) continue;
    theta =
      options.theta ?? Math.min(Math.max(10 * magnitudeQuantile(errors, 0.5), 1e-3 * size), size);
    [loss, warmingUp] = [{ name: options.loss, theta }, false];
    objective = assess(loss);
  }
  return {
    lowRank: toLowRank(unstackFactors(stacked, observed)),
    objective,
    weights,
    theta,
  };
}

/** Completion of a matrix in which some observed values are gross outliers. */
export const rmfnl = defineIterativeMethod({
  name: 'rmfnl',
  summary: 'Factored completion with a concave loss, for entries of which some are gross outliers.',
  citation: 'Yao and Kwok (2018), Scalable Robust Matrix Factorization with Nonconvex Loss',
  returns:
    '`{ lowRank, objective, weights, undetermined }`. `weights` is a SparseMatrix like `observed`, near 0 at outliers.',
  notes: [
    "Each loss is theta phi(error / theta), which is the paper's at theta = 1 and leaves lambda free of units. The paper's lambda is 20 / (rows + cols).",
    'As printed, the method diverges. The weights and the linear term belong at the residual, and the box is |x| <= w.',
    "From the paper's random start the concave losses fail, so it starts from the leading singular vectors and runs the l1 loss first. A step that would raise the objective is solved again, more exactly.",
    'It is a first-order method, and stalls where the gaps are in bands: there, `start` it from `bilinearVarPro`.',
    "The paper's errors at m = 500 and 1000 do not reproduce; the latter is below what least squares on the clean entries can reach.",
  ],
  inputs: [observedInput('observed')],
  options: {
    rank: rankOption,
    lambda: positive('The ridge on both factors.').auto(BY_VALIDATION),
    loss: choice('The loss on each absolute error.', ROBUST_LOSSES).default('lsp'),
    theta: positive('The error at which the loss starts to flatten.')
      .inDataUnits()
      .auto('10 median errors of the l1 fit, at most a typical entry'),
    start: startOption.auto('the leading singular vectors'),
  },
  limits: { tolerance: 1e-4, maxIterations: 500 },
  *steps([data], options, run) {
    const { rank, lambda, start } = options;
    const range = (observed: SparseMatrix) => ({
      top: noiseEdge(observed, 1) / 2,
      guess: noiseEdge(observed, 1) / 8,
    });
    const solved = yield* solveCompletion(
      data,
      {
        rank,
        lambda: lambda ?? range,
        start,
        limits: { tolerance: 1e-3, maxIterations: 40 },
        judge: (predicted, held) => sum(predicted.map((value, p) => Math.abs(value - held[p]))),
        fit: (observed, setting, from) => rmfnlSteps(observed, setting, options, from, run),
      },
      run,
    );
    const { theta, weights, parameters, ...result } = withParameters(solved, 'rank', 'lambda');
    return { ...result, weights: data.withValues(weights), parameters: { ...parameters, theta } };
  },
});
