// What the PCA methods for incomplete data share. Rows are samples.

import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { asColumn, ones } from '../../linalg/dense.js';
import { countStored, sumAlong } from '../../optim/coverage.js';
import { residualsOf } from '../entries.js';

export const PCA_RETURNS =
  '`{ mean, components, scores, lowRank, undetermined }`. `components` has one orthonormal row per dimension, strongest first; `lowRank` is mean + scores components.';

/** Of the observed entries; 0 for a column with none. */
export function observedMeans(observed: SparseMatrix): Float64Array {
  const counts = countStored(observed).cols;
  return sumAlong(observed, 'cols').map((total, j) => total / (counts[j] || 1));
}

export function subtractMeans(observed: SparseMatrix, mean: Float64Array): SparseMatrix {
  return residualsOf(observed, { left: ones(observed.rows), right: asColumn(mean) });
}
