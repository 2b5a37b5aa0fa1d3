// What the methods that penalise singular values share: their options and the search for lambda.

import type { LossName } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import type { LowRank } from '../linalg/low-rank.js';
import { spectralNorm } from '../linalg/partial-svd.js';
import type { Run, Steps } from '../method/driver.js';
import { boolean, fraction, positive, rank, type Resolved } from '../method/option.js';
import { lossOption, requireSuitedTo } from '../optim/loss.js';
import {
  gradientAtZero,
  NUCLEAR_NORM,
  type ProximalFit,
  proximalGradient,
  type ProximalSettings,
} from './proximal-gradient.js';
import { refitted } from './refit.js';
import {
  BY_VALIDATION,
  type Completion,
  type Plan,
  solveCompletion,
  startOption,
  withParameters,
} from './solve.js';

const TUNING_MAX_RANK = 100;

export const spectralOptions = {
  lambda: positive('The weight of the penalty.').inDataUnits().auto(BY_VALIDATION),
  maxRank: rank('The highest rank to allow.').auto(
    `no limit; ${TUNING_MAX_RANK} where lambda is being chosen`,
  ),
  decay: fraction('The factor by which the weight falls to lambda from the top.').default(0.7),
  start: startOption.auto('zero'),
};

export const nuclearNormOptions = {
  ...spectralOptions,
  loss: lossOption,
  refit: boolean('Refit the singular values afterwards, as `refitSingularValues` does.').auto(
    'true; where lambda is being chosen, whichever validates better',
  ),
};

/** The least lambda at which the nuclear norm gives 0. */
export function topLambda(observed: SparseMatrix, loss: LossName, run: Run): number {
  return 1.05 * spectralNorm(gradientAtZero(observed, loss), 1e-2, run.random) || 1;
}

/** The parts of a plan that follow from `spectralOptions`. */
export function spectralPlan(
  { lambda, maxRank, start }: Resolved<typeof spectralOptions>,
  loss: LossName,
  run: Run,
): Omit<Plan<never>, 'fit'> {
  return {
    rank: maxRank ?? (lambda === undefined ? TUNING_MAX_RANK : Infinity),
    lambda: lambda ?? ((observed) => ({ top: topLambda(observed, loss, run) })),
    findsRank: true,
    judge: (predicted, held) => backend().loss(loss, predicted, held, null),
    start,
  };
}

export interface NuclearNormOutcome extends Completion, ProximalFit {
  parameters: { lambda: number; refit: boolean };
}

export function* solveNuclearNorm(
  data: SparseMatrix,
  options: Resolved<typeof nuclearNormOptions>,
  solver: Pick<ProximalSettings, 'leadingTriplets' | 'momentum' | 'step'>,
  run: Run,
): Steps<NuclearNormOutcome> {
  const { loss, decay } = options;
  requireSuitedTo(loss, data);
  const refits =
    options.refit === undefined && options.lambda === undefined
      ? [false, true]
      : [options.refit ?? true];
  const solved = yield* solveCompletion(
    data,
    {
      ...spectralPlan(options, loss, run),
      fit: (observed, { lambda, rank: maxRank }, start) =>
        proximalGradient(
          observed,
          { ...solver, loss, decay, penalty: NUCLEAR_NORM, lambda, maxRank, start },
          run.random,
        ),
      finishes: refits.map(
        (refit) => (lowRank: LowRank, observed: SparseMatrix) =>
          refit ? refitted(lowRank, observed, loss, run) : lowRank,
      ),
    },
    run,
  );
  return {
    ...withParameters(solved),
    parameters: { lambda: solved.setting.lambda, refit: refits[solved.finish] },
  };
}
