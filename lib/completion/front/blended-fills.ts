// A blend of any fits as a list of fills.

import type { Outcome } from '../../validation/contest.js';
import { GAP_SHAPES, GapBoxes } from '../../validation/gaps.js';
import { applyRecipe } from '../../validation/recipe.js';
import { type Fills, inDataUnits, type TableFiller } from '../model/fills.js';
import { entriesOf, type MatrixFit, type MatrixProblem } from './problem.js';

export function fillsOf(
  { observed, units }: MatrixProblem,
  { members, recipe, validation }: Outcome<MatrixFit>,
): { fills: Fills; filler: TableFiller } {
  const gaps = new GapBoxes(entriesOf(observed)).gaps();
  const forecasts = members.map(({ fit }) => fit.forecast(gaps.indices));
  const commonest = validation.gaps.toSorted((a, b) => b.share - a.share).at(0);
  const fromNeighbours = members.filter(({ fit }) =>
    fit.rowModel?.blocks.some(({ model }) => 'series' in model),
  );
  // In a narrow or thin table, rows are blank by chance, and were hidden like any other gap.
  const blank = validation.gaps.find(({ shape }) => shape === 'slices') ?? validation;
  return {
    fills: inDataUnits(observed, gaps, applyRecipe(recipe, forecasts, gaps), units),
    filler: {
      units,
      recipe,
      members: members.map(({ fit }) => fit.rowModel ?? (fit.factored ? 'factors' : 'none')),
      gapShape: GAP_SHAPES.indexOf(commonest?.shape ?? 'scattered'),
      knowsBlankRows:
        fromNeighbours.some(({ share }) => share > 0.5) && blank.error < 0.9 * blank.baselineError,
    },
  };
}
