// How far one sample moves the PCA subspace: a rank-one change of the scatter matrix.

import type { Matrix } from '../core/matrix.js';
import {
  addScaled,
  asColumn,
  diagonal,
  filled,
  gram,
  norm,
  ratio,
  rowRange,
  sum,
  times,
  timesTranspose,
  transposeTimes,
} from '../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../linalg/eigh.js';
import { project } from './distances.js';
import { type Pca, weightedPca } from './pca.js';

export type InfluenceMeasure = 'angle' | 'centre' | 'sum';

export interface Scatter extends Pca {
  rank: number;
  count: number;
  measure: InfluenceMeasure;
  /** The mean variance beyond the axes. */
  rest: number;
  /** What makes a shift of the centre a pure number. */
  unit: number;
}

/** Axes beyond the subspace that a change is solved in exactly. All the others count as one. */
const SPARE_AXES = 12;

export function scatterOf(data: Matrix, rank: number, measure: InfluenceMeasure): Scatter {
  const pca = weightedPca(
    data,
    filled(data.rows, 1),
    Math.min(rank + SPARE_AXES, data.rows, data.cols),
  );
  const beyond = pca.variances.subarray(pca.axes.cols);
  const rest = ratio(sum(beyond), data.cols - pca.axes.cols);
  return {
    ...pca,
    rank,
    count: data.rows,
    measure,
    rest,
    unit: Math.sqrt(sum(pca.variances)) || 1,
  };
}

/** `sign` is -1 to leave each sample out, and 1 to add it. */
export function influences(scatter: Scatter, samples: Matrix, sign: 1 | -1): Float64Array {
  const { rank, count, measure, axes, rest, unit } = scatter;
  const { coordinates, offsets } = project(samples, scatter);
  const variances = Float64Array.of(...scatter.variances.subarray(0, axes.cols), rest);
  return offsets.map((offset, i) => {
    const point = asColumn(Float64Array.of(...coordinates.row(i), offset));
    const changed = addScaled(
      1,
      diagonal(variances),
      sign / (count + sign),
      timesTranspose(point, point),
    );
    const moved = largestEigenpairs(symmetricEigen(changed), rank).vectors;
    // From the sine, since a cosine loses small angles.
    const sine = Math.sqrt(
      Math.max(symmetricEigen(gram(rowRange(moved, moved.rows - rank, rank))).values[rank - 1], 0),
    );
    const angle = variances[0] === 0 && sign < 0 ? 0 : Math.asin(Math.min(sine, 1));
    const offAfter = norm(addScaled(1, point, -1, times(moved, transposeTimes(moved, point))).data);
    const shift = (norm(point.data.subarray(rank)) + offAfter) / (count + sign);
    return measure === 'angle' ? angle : measure === 'centre' ? shift : angle + shift / unit;
  });
}

export const influenceOfAdding = (scatter: Scatter, samples: Matrix): Float64Array =>
  influences(scatter, samples, 1);
