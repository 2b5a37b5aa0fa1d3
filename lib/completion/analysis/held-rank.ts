// The rank that held-out entries bear out.

import type { Factors } from '../../backend/backend.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';

/** A direction must lower the squared error by this share to count. */
const LEAST_GAIN = 0.004;

/**
 * How many of the first columns of the factors it takes to predict `held` about as well as any
 * number does, and the mean squared error with those. `offsets` has one number per column.
 */
export function heldRank(
  { left, right }: Factors,
  offsets: Float64Array,
  train: SparseMatrix,
  { rows, rowStart, colIndex, values }: SparseMatrix,
): { rank: number; loss: number } {
  const width = left.cols;
  const losses = new Float64Array(width + 1);
  let count = 0;
  for (let i = 0; i < rows; i++) {
    // No rank helps a row that has nothing left.
    if (train.rowStart[i] === train.rowStart[i + 1]) continue;
    count += rowStart[i + 1] - rowStart[i];
    for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
      const j = colIndex[p];
      let error = values[p] - offsets[j];
      for (let k = 0; k < width; k++) {
        losses[k] += error * error;
        error -= left.data[i * width + k] * right.data[j * width + k];
      }
      losses[width] += error * error;
    }
  }
  // Few held entries may favour an idle direction by luck.
  const margin = LEAST_GAIN + 2 / (count + 1);
  const rank = losses.findIndex((loss) => loss <= (1 + margin) * Math.min(...losses));
  return { rank, loss: losses[rank] / (count || 1) };
}
