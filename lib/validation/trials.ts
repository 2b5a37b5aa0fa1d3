// Fits the candidates fold by fold, and collects what they expect at the held entries.

import { LowRankError } from '../core/errors.js';
import { sum, sumSquares } from '../linalg/dense.js';
import type { Run } from '../method/driver.js';
import { magnitudeQuantile } from '../optim/robust-scale.js';
import { blenderFor } from './blend.js';
import type { Arena, Candidate, Contest, Entrant, Fit, Trial } from './candidate.js';
import { type Forecast, pickEntries } from './entries.js';
import { type Fold, forTuning, hideLikeGaps } from './folds.js';
import { errorsOf, gatherHeld } from './held.js';

export interface Contestant<Part, F extends Fit> extends Trial<F> {
  candidate: Candidate<never, Part, F>;
  entrant: Entrant<Part, F>;
  /** One per fold, until it drops out. */
  forecasts: Forecast[];
}

export interface Trials<Part, F extends Fit> {
  folds: Fold[];
  contestants: Contestant<Part, F>[];
  /** The one that recovered the held entries to rounding. */
  exact: Contestant<Part, F> | undefined;
}

/** Folds are added until this many entries, in this many boxes, have been held. */
const [ENOUGH_ENTRIES, ENOUGH_BOXES, MOST_FOLDS] = [2500, 300, 8];
/** Later folds are left out once the folds have this many entries to fit in all. */
const MOST_FITTED = 3e5;
/** Fewer entries than this tell nothing. */
const FEWEST_ENTRIES = 40;
/** An error under this share of the baseline's is rounding, such as that of a CSV. */
export const ROUNDING = 1e-4;
/** Once this many boxes are held, a candidate drops out if it has no place in their blend and is this much worse than the best. */
const [ENOUGH_TO_DROP, BEHIND] = [50, 1.2];
/** The rest of a time limit is kept for the final fits. */
const SHARE_OF_TIME = 0.5;

/** It goes by the baseline's squared errors, since getting the zeros of a sparse table right proves nothing. */
function recoversExactly(errors: Float64Array, baseline: Float64Array, share: number): boolean {
  const bar = ROUNDING * Math.sqrt(sumSquares(baseline) / baseline.length);
  const recovered = baseline.filter((_, p) => Math.abs(errors[p]) <= bar);
  return sumSquares(recovered) >= share * sumSquares(baseline);
}

/** Those of the commonest shape, since many single cells say nothing of whole rows. */
function countBoxes(folds: readonly Fold[]): number {
  const shape = folds[0].commonest;
  return folds.reduce(
    (total, { boxes, shapes }) => total + new Set(boxes.filter((_, p) => shapes[p] === shape)).size,
    0,
  );
}

function isEnough(folds: readonly Fold[]): boolean {
  const total = (count: (fold: Fold) => number): number =>
    folds.reduce((sum, fold) => sum + count(fold), 0);
  return (
    folds.length >= MOST_FOLDS ||
    total(({ train }) => train.length) >= MOST_FITTED ||
    (total(({ held }) => held.length) >= ENOUGH_ENTRIES && countBoxes(folds) >= ENOUGH_BOXES)
  );
}

/** Those that deserve another fold. The baseline always does. */
function stillRunning<Part, F extends Fit>(
  arena: Arena<Part>,
  { folds, contestants }: Trials<Part, F>,
) {
  const running = contestants.filter(({ forecasts }) => forecasts.length === folds.length);
  const held = gatherHeld(arena, folds);
  if (countBoxes(folds) < ENOUGH_TO_DROP || held.values.length < ENOUGH_ENTRIES / 3) return running;
  const blender = blenderFor(
    held,
    running.map(({ forecasts }) => errorsOf(forecasts, held)),
    true,
  );
  const kept = blender.prune([...running.keys()]);
  const losses = running.map((_, k) => blender.loss([k]));
  return running.filter(
    (_, k) => k === 0 || kept.includes(k) || losses[k] < BEHIND * Math.min(...losses),
  );
}

/** One candidate's numerical failure is no reason for the others not to answer. */
export function unlessItFails<Result>(attempt: () => Result): Result | undefined {
  try {
    return attempt();
  } catch (error) {
    const codes = ['NUMERICAL_FAILURE', 'NOT_POSITIVE_DEFINITE', 'NON_FINITE'];
    if (error instanceof LowRankError && codes.includes(error.code)) return undefined;
    throw error;
  }
}

const isSound = ({ values, variances }: Forecast): boolean =>
  Number.isFinite(sumSquares(values) + sum(variances));

function mustStop(run: Run): boolean {
  if (run.spentShare >= SHARE_OF_TIME) run.shortfall = 'timeLimit';
  return run.shortfall !== undefined;
}

/** Tries each candidate that suits the problem on the first fold, where it chooses its settings. */
function firstRound<Problem, Part, F extends Fit>(
  { problem, arena, candidates }: Contest<Problem, Part, F>,
  fold: Fold,
  run: Run,
): Trials<Part, F> {
  const [train, held, tuning] = [fold.train, fold.held, forTuning(arena.entries, fold)].map(
    (places) => pickEntries(arena.entries, places),
  );
  const [seen, hidden] = [arena.part(train), arena.part(tuning)];
  const errorsAt = ({ forecast }: F): Float64Array =>
    forecast(tuning.indices).values.map((value, p) => value - tuning.values[p]);
  const contestants: Contestant<Part, F>[] = [];
  for (const candidate of candidates) {
    const entrant = mustStop(run)
      ? undefined
      : unlessItFails(() => candidate.enter(problem, run, contestants));
    const fit = entrant && unlessItFails(() => entrant.trial(seen, hidden));
    if (!entrant || !fit) continue;
    const [errors, forecast] = [errorsAt(fit), fit.forecast(held.indices)];
    if (!isSound(forecast)) continue;
    const scores = {
      loss: sumSquares(errors) / errors.length,
      typicalError: magnitudeQuantile(errors, 0.5),
    };
    contestants.push({
      method: candidate.method,
      candidate,
      entrant,
      fit,
      ...scores,
      forecasts: [forecast],
    });
    if (
      candidate.exactShare &&
      recoversExactly(errors, errorsAt(contestants[0].fit), candidate.exactShare)
    )
      return { folds: [fold], contestants, exact: contestants.at(-1) };
  }
  return { folds: [fold], contestants, exact: undefined };
}

/** The first candidate is the baseline. There are no folds if the entries are too few. */
export function runTrials<Problem, Part, F extends Fit>(
  contest: Contest<Problem, Part, F>,
  run: Run,
): Trials<Part, F> {
  const { arena, named } = contest;
  const folds = hideLikeGaps(arena, run.random);
  const first = arena.entries.values.length < FEWEST_ENTRIES ? undefined : folds.next();
  if (!first || first.done) return { folds: [], contestants: [], exact: undefined };
  const trials = firstRound(contest, first.value, run);
  const mayDropOut = named === undefined && (arena.holdsFills || arena.addsFactors);
  while (
    !trials.exact &&
    trials.contestants.length > 1 &&
    !isEnough(trials.folds) &&
    !mustStop(run)
  ) {
    const next = folds.next();
    if (next.done || next.value.held.length === 0) break;
    const [train, held] = [next.value.train, next.value.held].map((places) =>
      pickEntries(arena.entries, places),
    );
    const seen = arena.part(train);
    for (const { entrant, forecasts } of mayDropOut
      ? stillRunning(arena, trials)
      : trials.contestants) {
      const forecast = unlessItFails(() => entrant.trial(seen).forecast(held.indices));
      if (forecast && isSound(forecast) && forecasts.length === trials.folds.length)
        forecasts.push(forecast);
    }
    trials.folds.push(next.value);
  }
  return trials;
}
