import type { Matrix } from '../core/matrix.js';
import {
  addScaled,
  asColumn,
  columnMeans,
  joinColumns,
  ones,
  subtractRow,
  times,
  timesTranspose,
} from './dense.js';
import { LowRank } from './low-rank.js';
import { thinQr } from './qr.js';
import { thinSvd } from './svd.js';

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
