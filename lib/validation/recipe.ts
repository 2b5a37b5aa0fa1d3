// How the forecasts of the chosen candidates become one, with calibrated variances.

import type { Matrix } from '../core/matrix.js';
import { filled, ones } from '../linalg/dense.js';
import { type Calibration, stretchAt } from './calibration.js';
import type { Forecast } from './entries.js';
import { GAP_SHAPES, type Gaps } from './gaps.js';

/** Plain data, so that a model can keep it. */
export interface Recipe {
  /** A column per member, and a row for each shape of gap and then each column of the data. */
  weights: Matrix;
  columnMode: number | undefined;
  /** Each member's squared errors over its variances. */
  varianceScales: Float64Array;
  /** The members' deviation is raised to this power: 1 trusts how it varies from gap to gap, and 0 ignores that. */
  power: number;
  calibration: Calibration;
}

/** One member, taken at its word. */
export const soleRecipe = (): Recipe => ({
  weights: ones(GAP_SHAPES.length),
  columnMode: undefined,
  varianceScales: filled(1, 1),
  power: 1,
  calibration: { shapes: filled(GAP_SHAPES.length, 1), slices: [] },
});

/** The row of the weights that gap p takes. */
export function groupAt(
  { weights, columnMode }: Pick<Recipe, 'weights' | 'columnMode'>,
  { shapes, indices }: Gaps,
  p: number,
): number {
  const columns = weights.rows / GAP_SHAPES.length;
  return shapes[p] * columns + (columnMode === undefined ? 0 : indices[columnMode][p]);
}

/** A member with no forecast is left out, and the first one stands in if that leaves no weight. */
export function applyRecipe(
  recipe: Recipe,
  forecasts: readonly (Forecast | undefined)[],
  gaps: Gaps,
): Forecast {
  const { weights, varianceScales, power, calibration } = recipe;
  const [values, variances] = [0, 1].map(() => new Float64Array(gaps.shapes.length));
  const present = forecasts.flatMap((forecast, k) => (forecast ? { k, ...forecast } : []));
  const least = present.length < forecasts.length ? 1e-9 : 0;
  for (let p = 0; p < values.length; p++) {
    const row = groupAt(recipe, gaps, p) * weights.cols;
    let [total, value, deviation] = [0, 0, 0];
    for (const member of present) {
      const weight = weights.data[row + member.k] + (member === present[0] ? least : 0);
      total += weight;
      value += weight * member.values[p];
      // Deviations are averaged, as one vague member would dominate a mean of variances.
      deviation += weight * Math.sqrt(varianceScales[member.k] * member.variances[p]);
    }
    values[p] = value / total;
    variances[p] = ((deviation / total) ** power * stretchAt(calibration, gaps, p)) ** 2;
  }
  return { values, variances };
}
