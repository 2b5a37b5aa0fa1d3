// What can be said of samples before there is any fit.

import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  filled,
  joinColumns,
  norm,
  rowGram,
  rowNorms,
  sortEntries,
  times,
  transposed,
} from '../linalg/dense.js';
import { squaredDistances } from '../linalg/distance.js';
import { magnitudeQuantile, rowQuantiles } from '../optim/robust-scale.js';
import { RESOLUTION } from './distances.js';
import { weightedPca } from './pca.js';

const LEADING_DIRECTIONS = 20;
/** A clump holds this share of the samples, and is this many times narrower than the usual such group. */
const [CLUMP_SHARE, CLUMP_TIGHTNESS] = [0.1, 5];

/** The samples that are in no clump; always most of them. A clump would pass for the bulk, wherever it lies. */
export function unclumped(centred: Matrix): number[] {
  const reach = rowQuantiles(squaredDistances(centred), CLUMP_SHARE, 'values');
  const least = magnitudeQuantile(reach, 0.5) / CLUMP_TIGHTNESS ** 2;
  return [...reach.keys()].filter((i) => reach[i] >= least);
}

/** The most by which a sample's projection stands out, along any other sample or any leading component. */
export function outlyingness(centred: Matrix, random: Random): Float64Array {
  const count = centred.rows;
  const { axes } = weightedPca(
    centred,
    filled(count, 1),
    Math.min(LEADING_DIRECTIONS, count, centred.cols),
    { random },
  );
  const projections = transposed(joinColumns(rowGram(centred), times(centred, axes)));
  const [{ data }, ordered] = [projections, sortEntries(projections.clone())];
  const [worst, half] = [new Float64Array(count), count >> 1];
  const usual = magnitudeQuantile(rowNorms(centred), 0.5);
  for (let direction = 0; direction < projections.rows; direction++) {
    // The shortest half is found even beside a tight cluster of outliers, which would move a median.
    const sorted = ordered.row(direction);
    let first = 0;
    for (let k = 1; k + half < count; k++)
      if (sorted[k + half] - sorted[k] < sorted[first + half] - sorted[first]) first = k;
    const [middle, width] = [
      (sorted[first] + sorted[first + half]) / 2,
      sorted[first + half] - sorted[first],
    ];
    if (width <= RESOLUTION * usual * (direction < count ? norm(centred.row(direction)) : 1))
      continue;
    for (let i = 0; i < count; i++)
      if (i !== direction)
        worst[i] = Math.max(worst[i], Math.abs(data[direction * count + i] - middle) / width);
  }
  return worst;
}
