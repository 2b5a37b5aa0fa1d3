// What the methods that solve loss(X) + lambda |X|_* share: options, tuning and the refit.

import type { LossName } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { checkLowRank, type LowRank } from '../linalg/low-rank.js';
import { spectralNorm } from '../linalg/partial-svd.js';
import type { Run, Steps } from '../method/driver.js';
import { boolean, custom, fraction, positive, rank, type Resolved } from '../method/option.js';
import { type BySide, findUndetermined } from '../optim/coverage.js';
import { lossOption, requireSuitedTo } from '../optim/loss.js';
import { Compaction } from './compaction.js';
import {
  gradientAtZero,
  NUCLEAR_NORM,
  proximalGradient,
  type ProximalSettings,
} from './proximal-gradient.js';
import { refitted } from './refit.js';
import { makeFolds } from './validation.js';

export const nuclearNormOptions = {
  lambda: positive('The weight of the nuclear norm.')
    .inDataUnits()
    .auto('chosen on held-out entries'),
  loss: lossOption,
  refit: boolean('Refit the singular values afterwards, as `refitSingularValues` does.').auto(
    'true; where lambda is being chosen, whichever validates better',
  ),
  maxRank: rank('The highest rank to allow.').auto('no limit; 100 where lambda is being chosen'),
  decay: fraction('The factor by which the weight falls to lambda from the top.').default(0.7),
  start: custom<LowRank>({
    summary: 'A fit to start from, such as one at a nearby lambda.',
    expected: 'a LowRank',
    flag: 'none',
    parse(value, name, shape) {
      const start = checkLowRank(name, value);
      if (shape) requireShape(name, start, shape.rows, shape.cols);
      return start;
    },
  }).auto('zero'),
};

export interface NuclearNormOutcome {
  lowRank: LowRank;
  /** loss + lambda |X|_*, before any refit. */
  objective: number;
  /** Rows and columns with no observation, or fewer than the rank. */
  undetermined: BySide;
  /** The mean loss on held-out entries, where lambda was chosen. */
  validationLoss?: number;
  parameters: { lambda: number; refit: boolean; maxRank: number | undefined };
}

type Solver = Pick<ProximalSettings, 'leadingTriplets' | 'momentum' | 'step'>;
type Options = Resolved<typeof nuclearNormOptions>;

const TUNING_MAX_RANK = 100;

function heldOutLoss(lowRank: LowRank, held: SparseMatrix, loss: LossName): number {
  return backend().loss(loss, lowRank.sample(held), held.values, null);
}

/** Walks lambda down from where the answer is 0, warm-started, until held-out loss stops falling. */
function chooseLambda(
  observed: SparseMatrix,
  settings: Omit<ProximalSettings, 'lambda' | 'start'>,
  refits: readonly boolean[],
  run: Run,
) {
  const { loss, maxRank } = settings;
  const folds = makeFolds(observed, run.random);
  const heldCount = folds.reduce((count, { held }) => count + held.count, 0);
  const top = spectralNorm(gradientAtZero(observed, loss), 1e-2, run.random) || 1;
  let fits: (LowRank | undefined)[] = [];
  let best = { lambda: top, refit: refits[0], start: fits[0], validationLoss: Infinity };

  for (let lambda = 1.05 * top, misses = 0; misses < 2 && lambda > 1e-9 * top;) {
    const current = folds.map(({ train }, k) => {
      const steps = proximalGradient(train, { ...settings, lambda, start: fits[k] }, run.random);
      return run.drive(steps, 'tuning').lowRank;
    });
    const record = best.validationLoss;
    for (const refit of refits) {
      const total = folds.reduce((sum, { train, held }, k) => {
        const fit = refit ? refitted(current[k], train, loss, run) : current[k];
        return sum + heldOutLoss(fit, held, loss);
      }, 0);
      if (total / heldCount >= (1 - 1e-6) * best.validationLoss) continue;
      best = { lambda, refit, start: current[0], validationLoss: total / heldCount };
    }
    const capped = current[0].rank === maxRank;
    if (best.validationLoss < record) misses = 0;
    else if (current[0].rank > 0) misses += capped ? 2 : 1;
    if (run.outOfTime) {
      run.shortfall = 'timeLimit';
      break;
    }
    // Where the loss falls in step with lambda, there is no noise in sight: take longer strides.
    lambda *= best.validationLoss < 0.7 * record && record < Infinity ? 0.4 : 0.75;
    fits = current;
  }
  return best;
}

export function* solveNuclearNorm(
  data: SparseMatrix,
  options: Options,
  solver: (maxRank: number | undefined) => Solver,
  run: Run,
): Steps<NuclearNormOutcome> {
  const { loss, decay } = options;
  requireSuitedTo(loss, data);
  const compaction = new Compaction(data);
  const { observed } = compaction;
  const tuning = options.lambda === undefined;
  const maxRank =
    options.maxRank ?? (tuning ? Math.min(TUNING_MAX_RANK, data.rows, data.cols) : undefined);
  const settings = { ...solver(maxRank), loss, decay, maxRank, penalty: NUCLEAR_NORM };

  const { lambda, refit, start, ...validation } =
    options.lambda === undefined
      ? chooseLambda(
          observed,
          settings,
          options.refit === undefined ? [false, true] : [options.refit],
          run,
        )
      : {
          lambda: options.lambda,
          refit: options.refit ?? true,
          start: options.start && compaction.compact(options.start),
        };
  const fit = yield* proximalGradient(observed, { ...settings, lambda, start }, run.random);
  const lowRank = compaction.expand(
    refit ? refitted(fit.lowRank, observed, loss, run) : fit.lowRank,
  );
  const undetermined = findUndetermined(compaction.counts, lowRank.rank);
  return { ...fit, lowRank, undetermined, ...validation, parameters: { lambda, refit, maxRank } };
}
