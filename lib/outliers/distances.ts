// How far samples are within a subspace and from it, and how far is too far.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Workspace } from '../core/workspace.js';
import { norm, rowNorms, rowRange, scaleColumns, times, transposed } from '../linalg/dense.js';
import { magnitudeQuantile, NORMAL_MEDIAN, rowQuantiles } from '../optim/robust-scale.js';
import { type Flat, forEachBlock } from './pca.js';

/** A cutoff is this many deviations out: about one normal sample in 4,000 is past it. */
const CUTOFF_DEVIATIONS = 3.5;
/** The 80% point of the standard normal. */
const NORMAL_80 = 0.8416;
/** Distances under this share of the data's size are rounding. */
export const RESOLUTION = 1e-6;

export interface Projection {
  coordinates: Matrix;
  /** From the subspace. */
  offsets: Float64Array;
}

export function project(data: Matrix, { centre, axes }: Flat, workspace?: Workspace): Projection {
  const [coordinates, offsets] = [new Matrix(data.rows, axes.cols), new Float64Array(data.rows)];
  forEachBlock(
    data,
    centre,
    (block, from) => {
      const part = times(block, axes, rowRange(coordinates, block.rows, from));
      backend().gemm(-1, part, false, axes, true, 1, block);
      offsets.set(rowNorms(block), from);
    },
    workspace,
  );
  return { coordinates, offsets };
}

/** The robust deviation of each coordinate; never 0. */
export function deviationsOf(coordinates: Matrix, floor: number): Float64Array {
  const sizes = transposed(coordinates);
  // Where most samples coincide, the median is 0 and says nothing of the rest.
  const [medians, most] = [0.5, 0.9].map((share) => rowQuantiles(sizes, share, 'magnitudes'));
  return medians.map((median, k) =>
    Math.max(median > floor ? median / NORMAL_MEDIAN : most[k], floor),
  );
}

export function standardNorms(coordinates: Matrix, deviations: Float64Array): Float64Array {
  return rowNorms(
    scaleColumns(
      coordinates,
      deviations.map((deviation) => 1 / deviation),
    ),
  );
}

/**
 * Where the bulk of some distances ends. Their cube roots are taken for normal, with the middle and the upper
 * spread of those under the cutoff, which grows from the least `share` of them. `dimensions` bounds the spread from below.
 */
export function cutoffOf(
  distances: Float64Array,
  dimensions: number,
  floor: number,
  share = 0.5,
): number {
  const roots = distances.map(Math.cbrt).sort();
  const leastSpread = 1 / (3 * Math.sqrt(2 * Math.max(dimensions, 1)));
  let count = Math.min(Math.floor(share * roots.length) + 1, roots.length);
  // The last of the first share is an inlier's, even if a tight group of outliers is nearer.
  const least = Math.max(roots[count - 1] * (1 + 2 * leastSpread), Math.cbrt(floor));
  for (;;) {
    const [middle, upper] = [0.5, 0.8].map((at) => roots[Math.floor(at * count)]);
    // A few samples give a poor spread, so they get more room.
    const spread =
      Math.max((upper - middle) / NORMAL_80, leastSpread * middle) * (1 + 2 / Math.sqrt(count));
    const cutoff = Math.max(middle + CUTOFF_DEVIATIONS * spread, least);
    const before = count;
    while (count < roots.length && roots[count] <= cutoff) count++;
    if (count === before) return cutoff ** 3;
  }
}

/** The least distance that is not rounding, for samples like these; never 0. */
export function resolutionOf({ coordinates, offsets }: Projection, { centre }: Flat): number {
  const sizes = rowNorms(coordinates).map((size, i) => Math.hypot(size, offsets[i]));
  const usual = magnitudeQuantile(sizes, 0.5) || magnitudeQuantile(sizes, 1);
  return Math.max(RESOLUTION * usual, 1e-13 * norm(centre)) || 1;
}

/** 1 for the `count` least values; of equal ones, the first. */
export function leastOf(values: Float64Array, count: number): Float64Array {
  const bar = values.toSorted()[count - 1];
  let ties = count - values.filter((value) => value < bar).length;
  return values.map((value) => Number(value < bar || (value === bar && ties-- > 0)));
}
