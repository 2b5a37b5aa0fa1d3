// What the PCA methods for incomplete data share. Rows are samples.

import type { Matrix } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import {
  addScaled,
  asColumn,
  columnMeans,
  joinColumns,
  ones,
  subtractRow,
  times,
  timesTranspose,
} from '../../linalg/dense.js';
import { LowRank } from '../../linalg/low-rank.js';
import { thinQr } from '../../linalg/qr.js';
import { thinSvd } from '../../linalg/svd.js';
import { countStored, sumAlong } from '../../optim/coverage.js';
import { residualsOf } from '../entries.js';

export const CHAPTER = 'Vidal et al., Generalized Principal Component Analysis, chapter 3';
export const PCA_RETURNS =
  '`{ mean, components, scores, lowRank, undetermined }`. `components` has one orthonormal row per dimension, strongest first; `lowRank` is mean + scores components.';

export interface Subspace {
  /** Of each column. */
  mean: Float64Array;
  /** One orthonormal row per dimension, strongest first. */
  components: Matrix;
  /** One row per sample; each column has mean 0. */
  scores: Matrix;
  /** mean + scores components. */
  lowRank: LowRank;
}

/** Of the observed entries; 0 for a column with none. */
export function observedMeans(observed: SparseMatrix): Float64Array {
  const counts = countStored(observed).cols;
  return sumAlong(observed, 'cols').map((total, j) => total / (counts[j] || 1));
}

export function subtractMeans(observed: SparseMatrix, mean: Float64Array): SparseMatrix {
  return residualsOf(observed, { left: ones(observed.rows), right: asColumn(mean) });
}

/** The model mean + coordinates basis', with its scores centred and on its principal axes. */
export function describeSubspace(mean: Float64Array, basis: Matrix, coordinates: Matrix): Subspace {
  const centre = columnMeans(coordinates);
  const shifted = addScaled(1, asColumn(mean), 1, times(basis, asColumn(centre)));
  const { q, r } = thinQr(basis);
  const centred = timesTranspose(subtractRow(coordinates, centre), r);
  const { v } = thinSvd(centred);
  const [axes, scores] = [times(q, v), times(centred, v)];
  const lowRank = LowRank.fromFactors(
    joinColumns(scores, ones(scores.rows)),
    joinColumns(axes, shifted),
  );
  return { mean: shifted.data, components: axes.transpose(), scores, lowRank };
}
