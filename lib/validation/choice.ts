// From the trials to a decision: which candidates to keep, how to weigh them, and what to report.

import { entrywise, pickColumns, ratio, sum } from '../linalg/dense.js';
import { blenderFor } from './blend.js';
import { calibrate } from './calibration.js';
import type { Arena, Fit } from './candidate.js';
import { errorsOf, gatherHeld, joinForecasts } from './held.js';
import { applyRecipe, groupAt, type Recipe, soleRecipe } from './recipe.js';
import { reportOn, rootMeanSquare, type Validation } from './report.js';
import { type Contestant, ROUNDING, type Trials } from './trials.js';

export interface Choice<Part, F extends Fit> {
  members: Contestant<Part, F>[];
  /** Each member's share of the fills. */
  shares: Float64Array;
  recipe: Recipe;
  /** With `onlyRecovered`, an exact fit's report leaves out the entries that hiding left open. */
  report(onlyRecovered: boolean): Validation;
}

/** A table with more columns has too few held entries in each to weigh them apart. */
const MOST_WEIGHTED_COLUMNS = 200;

export function choose<Part, F extends Fit>(
  arena: Arena<Part>,
  { folds, contestants, exact }: Trials<Part, F>,
  mayAnswer: (method: string) => boolean,
): Choice<Part, F> {
  const held = gatherHeld(arena, folds);
  const forecasts = contestants.map((one) => joinForecasts(one.forecasts));
  const errors = contestants.map((one) => errorsOf(one.forecasts, held));
  const finalists = [...contestants.keys()].filter(
    (k) => errors[k].length === held.values.length && mayAnswer(contestants[k].method),
  );
  const table = finalists.map((k) => errors[k]);
  const isFactored = (k: number): boolean => contestants[finalists[k]].fit.factored !== undefined;

  const { holdsFills } = arena;
  const isNarrow =
    arena.columnMode !== undefined && held.shape[arena.columnMode] <= MOST_WEIGHTED_COLUMNS;
  let columnMode = holdsFills && isNarrow ? arena.columnMode : undefined;
  let grouped = holdsFills;
  let blender = blenderFor(held, table, grouped, columnMode);
  const alone = (k: number): number => (isFactored(k) ? blender.loss([k]) : Infinity);
  let kept = [...finalists.keys()];
  if (exact && mayAnswer(exact.method)) kept = [finalists.indexOf(contestants.indexOf(exact))];
  else if (holdsFills || arena.addsFactors) kept = blender.prune(kept);
  else kept = [kept.reduce((a, b) => (alone(b) < alone(a) ? b : a))];
  if (arena.addsFactors && kept.every(isFactored)) {
    // Factors alone make a far smaller model than a list of fills.
    [columnMode, grouped] = [undefined, false];
    blender = blenderFor(held, table, grouped);
  }
  const [weights, ...crossWeights] = [undefined, 1, 0].map((half) =>
    pickColumns(blender.weights(kept, half), kept),
  );

  const chosen = kept.map((k) => finalists[k]);
  const bar = ROUNDING * rootMeanSquare(errors[0], held.importance);
  // A fit that marks the cells that it leaves open need not answer for those.
  const marksOpenCells = exact?.fit.isDetermined !== undefined;
  const recovered = errors[chosen[0]].map((error) =>
    Number(!marksOpenCells || Math.abs(error) <= bar),
  );
  const importance = held.importance.map((weight, p) => weight * recovered[p]);
  const varianceScales = Float64Array.from(chosen, (k) =>
    ratio(
      sum(errors[k].map((error, p) => importance[p] * error ** 2)),
      sum(forecasts[k].variances.map((variance, p) => importance[p] * variance)) || 1,
    ),
  );
  const gaps = grouped ? held : { ...held, shapes: new Uint8Array(held.shapes.length) };
  const crossed = crossWeights.map((own) =>
    applyRecipe(
      { ...soleRecipe(), weights: own, columnMode, varianceScales },
      chosen.map((k) => forecasts[k]),
      gaps,
    ),
  );
  const blendErrors = held.values.map((value, p) => crossed[held.halves[p]].values[p] - value);
  const sizes = blendErrors.map(
    (error, p) =>
      Math.min(Math.abs(error) / Math.sqrt(crossed[held.halves[p]].variances[p]), 1e9) || 0,
  );
  const modes = grouped || !arena.addsFactors ? arena.calibratedModes : [];
  const { calibration, coverage } = calibrate(
    { ...gaps, sizes, importance },
    held.shape.map((size, mode) => (modes.includes(mode) ? size : 0)),
  );

  const recipe = { weights, columnMode, varianceScales, calibration };
  const shares = new Float64Array(kept.length);
  const total = sum(held.gapsEach);
  held.gapsEach.forEach((count, p) =>
    weights.row(groupAt(recipe, gaps, p)).forEach((w, k) => (shares[k] += (w * count) / total)),
  );

  const report = (onlyRecovered: boolean): Validation =>
    reportOn(
      onlyRecovered ? { ...held, gapsEach: entrywise(held.gapsEach, recovered) } : held,
      arena.units,
      {
        errors: blendErrors,
        coverage,
        candidates: contestants.map(({ method, fit: { parameters } }, k) => ({
          method,
          parameters,
          errors: errors[k],
          weight: shares[chosen.indexOf(k)] ?? 0,
        })),
      },
    );
  return { members: chosen.map((k) => contestants[k]), shares, recipe, report };
}
