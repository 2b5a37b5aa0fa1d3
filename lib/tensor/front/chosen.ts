// Completes a tensor by the contest, and turns the winning blend into a model.

import { volume } from '../../core/tensor.js';
import { filled } from '../../linalg/dense.js';
import { extended } from '../../method/driver.js';
import { countParts } from '../../validation/components.js';
import { type FrontDoorCall, holdContest, type Outcome } from '../../validation/contest.js';
import { cellsOf, type Entries, type Forecast, indicesOf } from '../../validation/entries.js';
import type { Gaps } from '../../validation/gaps.js';
import { applyRecipe } from '../../validation/recipe.js';
import { validationWarnings } from '../../validation/report.js';
import { thinSlices } from '../entries.js';
import type { Measured, TensorModel } from '../model.js';
import { commonUnits, fromSliceUnits, standardUnits, toSliceUnits } from '../slice-units.js';
import { CANDIDATES } from './candidates.js';
import { arenaOf, type TensorFit, type TensorProblem } from './problem.js';

function blendEverywhere(
  { entries: { shape }, units }: TensorProblem,
  gaps: Gaps,
  { members, recipe }: Outcome<TensorFit>,
): Forecast {
  const indices = indicesOf(
    shape,
    new Int32Array(volume(shape)).map((_, cell) => cell),
  );
  const shapes = new Uint8Array(volume(shape));
  cellsOf(shape, gaps.indices).forEach((cell, p) => (shapes[cell] = gaps.shapes[p]));
  const blend = applyRecipe(
    recipe,
    members.map(({ fit }) => fit.forecast(indices)),
    { indices, shapes },
  );
  return units ? fromSliceUnits(blend, indices, units) : blend;
}

function measure(
  observed: Entries,
  problem: TensorProblem,
  gaps: Gaps | undefined,
  outcome: Outcome<TensorFit>,
): Measured {
  const [{ mode, scale }, { units }, { recipe, validation }] = [
    standardUnits(observed),
    problem,
    outcome,
  ];
  const vague = { mode, deviations: scale };
  const isChecked = validation.count > 0;
  if (gaps && isChecked)
    return { vague, isExact: outcome.isExact, blend: blendEverywhere(problem, gaps, outcome) };
  // There is one member, whose variances are all 1.
  const { shapes, slices } = recipe.calibration;
  const inDataUnits = observed.shape.map((size, along) => {
    const factors = slices.at(along)?.length ? slices[along] : filled(size, 1);
    if (!isChecked) return along === mode ? scale : factors;
    return along === units?.mode ? factors.map((factor, k) => factor * units.scale[k]) : factors;
  });
  return { vague, level: shapes[0] * Math.sqrt(recipe.varianceScales[0]), slices: inDataUnits };
}

export function modelWarnings({ undetermined, parts }: TensorModel): string[] {
  const counts = undetermined.map(({ length }) => length);
  return [
    counts.some(Boolean) &&
      `some slices have too few entries, so theirs are guesses: by mode, ${counts.join(', ')}`,
    parts &&
      `the entries fall into ${countParts(parts)} groups that share no slice, so the cells between groups are not known`,
  ].filter((text) => typeof text === 'string');
}

export function completeByContest(observed: Entries, call: FrontDoorCall) {
  const units = commonUnits(observed);
  const problem = { entries: units ? toSliceUnits(observed, units) : observed, units };
  const arena = arenaOf(problem);
  const outcome = holdContest({ problem, arena, candidates: CANDIDATES }, call);
  if (!outcome?.base.factored) throw new Error('the contest had no factored fit');
  const { method, parameters, converged, stopReason, iterations, history, validation, isExact } =
    outcome;
  const { rank } = outcome.base.factored;
  const model = extended(outcome.base.factored.model(), {
    measured: measure(observed, problem, arena.gaps?.gaps(), outcome),
    undetermined: thinSlices(observed, isExact ? Math.max(rank, 1) : 1),
  });
  return extended(model, {
    ...{ method, parameters, converged, stopReason, iterations, history, rank, validation },
    ...(validation.count > 0 && { validationError: validation.error }),
    warnings: [...validationWarnings(validation), ...modelWarnings(model)],
  });
}
