import type { Ratings } from '../../core/ratings.js';
import { Z90 } from '../../validation/calibration.js';
import type { CompletionModel } from './model.js';

export interface Score {
  rmse: number;
  /** The share of the entries inside their 90% intervals. */
  coverage: number;
  count: number;
  /** How many have a row or column that the model never saw. */
  unknown: number;
}

export function scoreModel(model: CompletionModel, { matrix, rowIds, colIds }: Ratings): Score {
  let [squares, covered, unknown] = [0, 0, 0];
  for (let i = 0; i < matrix.rows; i++) {
    for (let p = matrix.rowStart[i]; p < matrix.rowStart[i + 1]; p++) {
      const { value, sd, known } = model.predict(rowIds.at(i), colIds.at(matrix.colIndex[p]));
      squares += (value - matrix.values[p]) ** 2;
      covered += Number(Math.abs(value - matrix.values[p]) <= Z90 * sd);
      unknown += Number(!known);
    }
  }
  const { count } = matrix;
  return { rmse: Math.sqrt(squares / count), coverage: covered / count, count, unknown };
}
