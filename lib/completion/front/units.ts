// What kind of numbers the entries are, and the change of units that puts columns on one footing.

import { Matrix } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { filled } from '../../linalg/dense.js';
import { countStored, sumAlong } from '../../optim/coverage.js';
import { typicalSize } from '../entries.js';
import { observedMeans, subtractMeans } from '../pca/shared.js';

/** An entry is centre + scale times its standard form, with those of its column. */
export interface ColumnUnits {
  centre: Float64Array;
  scale: Float64Array;
}

/** Whether so many entries that are all alike show a column of so many rows to be constant. */
export const provesConstant = (count: number, rows: number): boolean =>
  count >= 20 || count >= Math.max(5, (2 * rows) / 3);

/** The ends of the scale, if the entries are ratings: a few levels, each used many times. */
export function ratingScale({ values }: SparseMatrix): [low: number, high: number] | undefined {
  const levels = new Set<number>();
  const most = Math.min(101, Math.max(values.length / 20, Math.min(5, values.length)));
  for (let p = 0; p < values.length; p++) if (levels.add(values[p]).size > most) return undefined;
  return [Math.min(...levels), Math.max(...levels)];
}

/** Whether the columns, of those seen often enough to tell, each use much of one scale. */
export function sharesScale(
  { cols, colIndex, values }: SparseMatrix,
  [low, high]: [number, number],
): boolean {
  const [least, most, counts] = [filled(cols, high), filled(cols, low), new Int32Array(cols)];
  values.forEach((value, p) => {
    const j = colIndex[p];
    least[j] = Math.min(least[j], value);
    most[j] = Math.max(most[j], value);
    counts[j]++;
  });
  // Too few entries to tell are taken for a table, unless they are small whole numbers.
  if (counts.every((count) => count < 20))
    return values.every(Number.isInteger) && high - low <= 10;
  const spans = most.map((top, j) => top - least[j]).filter((_, j) => counts[j] >= 20);
  return spans.filter((span) => span < (high - low) / 3).length <= spans.length / 10;
}

export function sameUnits({ cols }: SparseMatrix): ColumnUnits {
  return { centre: new Float64Array(cols), scale: filled(cols, 1) };
}

/** Gives each column a mean square of 1. Without `centred` it keeps the rank as it is. */
export function measureUnits(observed: SparseMatrix, centred: boolean): ColumnUnits {
  const counts = countStored(observed).cols;
  const centre = centred ? observedMeans(observed) : new Float64Array(observed.cols);
  // A second pass removes the rounding of the first, so that a small spread shows beside a large mean.
  if (centred)
    observedMeans(subtractMeans(observed, centre)).forEach((rest, j) => (centre[j] += rest));
  const squares = observed.withValues(
    subtractMeans(observed, centre).values.map((value) => value * value),
  );
  const scale = sumAlong(squares, 'cols').map((total, j) => {
    const spread = Math.sqrt(total / counts[j]);
    // A constant column is all centre: whatever the model adds to it must vanish.
    if (counts[j] > 0) return spread > 1e-15 * Math.abs(centre[j]) ? spread : 0;
    return typicalSize(observed.values);
  });
  return { centre, scale };
}

export function toStandard(observed: SparseMatrix, { centre, scale }: ColumnUnits): SparseMatrix {
  const { colIndex } = observed;
  return observed.withValues(
    observed.values.map((value, p) =>
      scale[colIndex[p]] > 0 ? (value - centre[colIndex[p]]) / scale[colIndex[p]] : 0,
    ),
  );
}

/** The same for a dense table, whose gaps stay. */
export function standardTable(
  { rows, cols, data }: Matrix,
  { centre, scale }: ColumnUnits,
): Matrix {
  const standard = new Matrix(rows, cols);
  const inverses = scale.map((size) => (size > 0 ? 1 / size : 0));
  for (let i = 0, p = 0; i < rows; i++)
    for (let j = 0; j < cols; j++, p++) standard.data[p] = (data[p] - centre[j]) * inverses[j];
  return standard;
}
