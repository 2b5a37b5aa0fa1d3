// From the trials to a decision: which candidates to keep, how to weigh them, and what to report.

import type { Matrix } from '../core/matrix.js';
import { entrywise, pickColumns, ratio, sum } from '../linalg/dense.js';
import { blenderFor } from './blend.js';
import { calibrate } from './calibration.js';
import type { Arena, Fit } from './candidate.js';
import type { Forecast } from './entries.js';
import { errorsOf, gatherHeld, type Held, joinForecasts } from './held.js';
import { applyRecipe, groupAt, type Recipe, soleRecipe } from './recipe.js';
import { reportOn, rootMeanSquare, type Validation } from './report.js';
import { type Contestant, ROUNDING, type Trials } from './trials.js';

export interface Choice<Part, F extends Fit> {
  members: Contestant<Part, F>[];
  /** Whether the weights and intervals are too fine for factors to hold. */
  needsFills: boolean;
  /** Each member's share of the fills. */
  shares: Float64Array;
  recipe: Recipe;
  /** With `onlyRecovered`, an exact fit's report leaves out the entries that hiding left open. */
  report(onlyRecovered: boolean): Validation;
}

/** A table with more columns has too few held entries in each to weigh them apart. */
const MOST_WEIGHTED_COLUMNS = 200;
/** A finer or less natural form of the intervals must lower their penalty to this share. */
const CLEAR_GAIN = 0.9;
/** An error where the model was certain counts as this many deviations. */
const MOST_SIZE = 1e9;

/** A contestant with its forecasts and errors at all the held entries that it lasted for. */
interface Scored<Part, F extends Fit> {
  contestant: Contestant<Part, F>;
  forecast: Forecast;
  errors: Float64Array;
}

interface Blend<Member> {
  members: Member[];
  /** Whether the weights differ by shape of gap, and along which mode they differ by column. */
  byShape: boolean;
  columnMode: number | undefined;
  /** From all the held entries; and for each half of them, from the other half. */
  weights: Matrix;
  crossWeights: Matrix[];
}

function selectBlend<Part, F extends Fit>(
  { holdsFills, addsFactors, columnMode: mode }: Arena<Part>,
  held: Held,
  finalists: readonly Scored<Part, F>[],
  mayBeFlat: boolean,
): Blend<Scored<Part, F>> {
  const errors = finalists.map((one) => one.errors);
  const isFactored = (k: number): boolean => finalists[k].contestant.fit.factored !== undefined;
  const isNarrow = mode !== undefined && held.shape[mode] <= MOST_WEIGHTED_COLUMNS;
  const columnMode = holdsFills && isNarrow ? mode : undefined;
  const fine = blenderFor(held, errors, holdsFills, columnMode);

  const alone = (k: number): number => (isFactored(k) ? fine.loss([k]) : Infinity);
  const all = [...finalists.keys()];
  const kept =
    holdsFills || addsFactors
      ? fine.prune(all)
      : [all.reduce((a, b) => (alone(b) < alone(a) ? b : a))];
  // Factors alone make a far smaller model than a list of fills, but have one weight each.
  const isFlat = mayBeFlat && addsFactors && kept.every(isFactored);
  const blender = isFlat ? blenderFor(held, errors, false) : fine;
  const [weights, ...crossWeights] = [undefined, 1, 0].map((half) =>
    pickColumns(blender.weights(kept, half), kept),
  );
  return {
    members: kept.map((k) => finalists[k]),
    byShape: holdsFills && !isFlat,
    columnMode: isFlat ? undefined : columnMode,
    weights,
    crossWeights,
  };
}

/** The blend's recipe, with its errors at the held entries under weights that did not see them. */
function calibrateBlend(
  {
    members,
    columnMode,
    weights,
    crossWeights,
  }: Blend<{ forecast: Forecast; errors: Float64Array }>,
  held: Held,
  calibratedModes: readonly number[],
  powers: readonly number[],
): { recipe: Recipe; errors: Float64Array; coverage: number; penalty: number } {
  const { importance, halves } = held;
  const varianceScales = Float64Array.from(members, ({ errors, forecast }) =>
    ratio(
      sum(errors.map((error, p) => importance[p] * error ** 2)),
      sum(entrywise(importance, forecast.variances)) || 1,
    ),
  );
  const crossed = crossWeights.map((own) =>
    applyRecipe(
      { ...soleRecipe(), weights: own, columnMode, varianceScales },
      members.map(({ forecast }) => forecast),
      held,
    ),
  );
  const errors = held.values.map((value, p) => crossed[halves[p]].values[p] - value);
  const sliceCounts = held.shape.map((size, mode) => (calibratedModes.includes(mode) ? size : 0));
  const options = powers.map((power) => {
    const deviations = errors.map((_, p) => crossed[halves[p]].variances[p] ** (power / 2));
    const sizes = errors.map(
      (error, p) => Math.min(Math.abs(error) / deviations[p], MOST_SIZE) || 0,
    );
    const { calibration, coverage, reaches } = calibrate({ ...held, sizes }, sliceCounts);
    // The interval score (Gneiting and Raftery, 2007): the width, and ten times any miss.
    const penalties = entrywise(reaches, deviations).map(
      (width, p) => width + 10 * Math.max(Math.abs(errors[p]) - width, 0),
    );
    const recipe = { weights, columnMode, varianceScales, power, calibration };
    return { recipe, errors, coverage, penalty: sum(entrywise(importance, penalties)) };
  });
  return options.reduce((a, b) => (b.penalty < CLEAR_GAIN * a.penalty ? b : a));
}

function sharesOf(recipe: Recipe, held: Held): Float64Array {
  const [shares, total] = [new Float64Array(recipe.weights.cols), sum(held.gapsEach)];
  held.gapsEach.forEach((count, p) =>
    recipe.weights
      .row(groupAt(recipe, held, p))
      .forEach((weight, k) => (shares[k] += (weight * count) / total)),
  );
  return shares;
}

export function choose<Part, F extends Fit>(
  arena: Arena<Part>,
  { folds, contestants, exact }: Trials<Part, F>,
  mayAnswer: (method: string) => boolean,
): Choice<Part, F> {
  const held = gatherHeld(arena, folds);
  const scored = contestants.map((contestant) => ({
    contestant,
    forecast: joinForecasts(contestant.forecasts),
    errors: errorsOf(contestant.forecasts, held),
  }));
  const finalists = scored.filter(({ contestant, errors }) =>
    exact
      ? contestant === exact
      : errors.length === held.values.length && mayAnswer(contestant.method),
  );
  // An exact fit that marks the cells that it leaves open need not answer for those.
  const marksOpenCells = exact?.fit.isDetermined !== undefined;
  const bar = ROUNDING * rootMeanSquare(scored[0].errors, held.importance);
  const recovered = finalists[0].errors.map((error) =>
    Number(!marksOpenCells || Math.abs(error) <= bar),
  );
  const calibrated = (mayBeFlat: boolean) => {
    const blend = selectBlend(arena, held, finalists, mayBeFlat);
    const judged = {
      ...held,
      importance: entrywise(held.importance, recovered),
      shapes: blend.byShape ? held.shapes : new Uint8Array(held.shapes.length),
    };
    // A sum of factors has no place for a factor per column, or for a power.
    const modes = blend.byShape || !arena.addsFactors ? arena.calibratedModes : [];
    const result = calibrateBlend(
      blend,
      judged,
      modes,
      blend.byShape && modes.length > 0 && !exact ? [1, 0.5, 0] : [1],
    );
    return { blend, ...result, shares: sharesOf(result.recipe, judged) };
  };
  const small = calibrated(true);
  const fine = arena.holdsFills && !small.blend.byShape && !exact ? calibrated(false) : small;
  const { blend, recipe, errors, coverage, shares } =
    fine.penalty < CLEAR_GAIN * small.penalty ? fine : small;

  const candidates = scored.map((one) => ({
    method: one.contestant.method,
    parameters: one.contestant.fit.parameters,
    errors: one.errors,
    weight: shares[blend.members.indexOf(one)] ?? 0,
  }));
  const report = (onlyRecovered: boolean): Validation => {
    const gapsEach = onlyRecovered ? entrywise(held.gapsEach, recovered) : held.gapsEach;
    return reportOn({ ...held, gapsEach }, arena.units, { errors, coverage, candidates });
  };
  return {
    members: blend.members.map(({ contestant }) => contestant),
    needsFills: blend.byShape,
    shares,
    recipe,
    report,
  };
}
