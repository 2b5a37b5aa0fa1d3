// Fits the candidates fold by fold, and collects what they expect at the held entries.

import { backend } from '../backend/index.js';
import type { Run } from '../method/driver.js';
import { blenderFor } from './blend.js';
import type { Arena, Candidate, Contest, Entrant, Fit, Trial } from './candidate.js';
import { type Forecast, pickEntries } from './entries.js';
import { type Fold, hideLikeGaps } from './folds.js';
import { GAP_SHAPES } from './gaps.js';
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
/** Hiding entries leaves some rows too thin to recover, so an exact fit need not get them all. */
const RECOVERED_SHARE = 0.25;
/** Once this many boxes are held, a candidate drops out if it has no place in their blend and is this much worse than the best. */
const [ENOUGH_TO_DROP, BEHIND] = [50, 1.2];
/** The rest of a time limit is kept for the final fits. */
const SHARE_OF_TIME = 0.5;

const meanSquaredError = ({ values }: Forecast, truth: Float64Array): number =>
  backend().combine(1, values, -1, truth, null) / truth.length;

/** By the baseline's squared errors, since getting the zeros of a sparse table right proves nothing. */
function recoversExactly({ values }: Forecast, baseline: Forecast, truth: Float64Array): boolean {
  const squares = meanSquaredError(baseline, truth);
  const recovered = truth.reduce(
    (total, value, p) =>
      (values[p] - value) ** 2 <= ROUNDING ** 2 * squares
        ? total + (baseline.values[p] - value) ** 2
        : total,
    0,
  );
  return recovered >= RECOVERED_SHARE * squares * truth.length;
}

function commonestShape(shapes: Uint8Array): number {
  const counts = GAP_SHAPES.map((_, shape) => shapes.filter((own) => own === shape).length);
  return counts.indexOf(Math.max(...counts));
}

/** Those of the commonest shape, since many single cells say nothing of whole rows. */
function countBoxes(folds: readonly Fold[]): number {
  const shape = commonestShape(folds[0].shapes);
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

/** Settings should suit the commonest shape of gap, so the larger errors of rarer, harder shapes stay out. */
function forTuning({ held, shapes }: Fold): Int32Array {
  const commonest = commonestShape(shapes);
  return held.filter((_, p) => shapes[p] <= commonest);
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

/** The first candidate is the baseline. There are no folds if the entries are too few. */
export function runTrials<Problem, Part, F extends Fit>(
  { problem, arena, candidates, named }: Contest<Problem, Part, F>,
  run: Run,
): Trials<Part, F> {
  const trials: Trials<Part, F> = { folds: [], contestants: [], exact: undefined };
  const { folds, contestants } = trials;
  const mustStop = (): boolean => {
    if (run.spentShare >= SHARE_OF_TIME) run.shortfall = 'timeLimit';
    return run.shortfall !== undefined;
  };
  if (arena.entries.values.length < FEWEST_ENTRIES) return trials;

  for (const fold of hideLikeGaps(arena, run.random)) {
    if (fold.held.length === 0 || (folds.length > 0 && mustStop())) break;
    const [held, tuning] = [fold.held, forTuning(fold)].map((places) =>
      pickEntries(arena.entries, places),
    );
    const train = arena.part(pickEntries(arena.entries, fold.train));
    for (const candidate of folds.length === 0 ? candidates : []) {
      if (trials.exact || mustStop()) break;
      const entrant = candidate.enter(problem, run, contestants);
      if (!entrant) continue;
      const fit = entrant.trial(train, arena.part(tuning));
      const forecast = fit.forecast(held.indices);
      const loss = meanSquaredError(fit.forecast(tuning.indices), tuning.values);
      const contestant = {
        method: candidate.method,
        candidate,
        entrant,
        fit,
        loss,
        forecasts: [forecast],
      };
      contestants.push(contestant);
      if (
        candidate.mayBeExact &&
        recoversExactly(forecast, contestants[0].forecasts[0], held.values)
      )
        trials.exact = contestant;
    }
    const mayDropOut = named === undefined && (arena.holdsFills || arena.addsFactors);
    const running = mayDropOut && folds.length > 0 ? stillRunning(arena, trials) : contestants;
    for (const { entrant, forecasts } of folds.length > 0 ? running : [])
      forecasts.push(entrant.trial(train).forecast(held.indices));
    folds.push(fold);
    if (trials.exact || isEnough(folds)) break;
  }
  return trials;
}
