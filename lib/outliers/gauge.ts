// The usual score: the larger of a sample's two distances, each over its cutoff.

import type { Matrix } from '../core/matrix.js';
import { pickRows, rowNorms, times } from '../linalg/dense.js';
import { magnitudeQuantile } from '../optim/robust-scale.js';
import {
  cutoffOf,
  deviationsOf,
  project,
  type Projection,
  RESOLUTION,
  resolutionOf,
  standardNorms,
} from './distances.js';
import { type Flat, forEachBlock } from './pca.js';

/** In deviations. */
const LEAST_WITHIN_CUTOFF = 3;

/** What the distances are measured with. */
export interface Ruler extends Flat {
  deviations: Float64Array;
  /** Takes what the axes leave to unit variances, where there were samples enough to learn them. */
  whitening?: Matrix;
  /** How many samples the subspace was fitted to, where its error is allowed for. */
  fitted?: number;
}

export interface Gauge extends Ruler {
  withinCutoff: number;
  fromCutoff: number;
}

export interface Distances {
  /** From the centre, within the subspace, in the deviations of its components. */
  within: Float64Array;
  /** From the subspace. */
  from: Float64Array;
}

/** A sample pulls the fit towards itself, so those that were `used` seem too near, and the others too far. */
function allowForFit(
  { within, from }: Distances,
  { fitted, whitening }: Ruler,
  used?: Float64Array,
): Float64Array {
  if (fitted === undefined) return from;
  return from.map((distance, i) => {
    const leverage = (1 + within[i] ** 2 + (whitening ? distance ** 2 : 0)) / fitted;
    if (used?.[i]) return distance / Math.sqrt(Math.max(1 - leverage, 0.2));
    return whitening ? distance : distance / Math.sqrt(1 + Math.min(leverage, 4));
  });
}

export function measure(
  data: Matrix,
  ruler: Ruler,
  used?: Float64Array,
  { coordinates, offsets }: Projection = project(data, ruler),
): Distances {
  const { centre, deviations, whitening } = ruler;
  const from = offsets.slice();
  if (whitening)
    forEachBlock(data, centre, (block, at) => from.set(rowNorms(times(block, whitening)), at));
  const within = standardNorms(coordinates, deviations);
  return { within, from: allowForFit({ within, from }, ruler, used) };
}

export function gaugeScores(
  { within, from }: Distances,
  { withinCutoff, fromCutoff }: Gauge,
): Float64Array {
  return within.map((distance, i) => Math.max(distance / withinCutoff, from[i] / fromCutoff));
}

export interface Reading {
  gauge: Gauge;
  distances: Distances;
  scores: Float64Array;
}

/**
 * Sets the cutoffs by the samples. Those that are `trusted` set the deviations; by default, the nearer
 * half and whatever is like them.
 */
export function calibrate(
  data: Matrix,
  fit: Omit<Ruler, 'deviations'>,
  trusted?: Float64Array,
  share?: number,
): Reading {
  const { centre, axes, whitening, fitted } = fit;
  const projection = project(data, fit);
  const floor = resolutionOf(projection, fit);
  const spare = data.cols - axes.cols;
  const bar = trusted ? 0 : cutoffOf(projection.offsets, spare, floor, share);
  const near = [...projection.offsets.keys()].filter((i) =>
    trusted ? trusted[i] > 0 : projection.offsets[i] <= bar,
  );
  const ofNear = deviationsOf(pickRows(projection.coordinates, near), floor);
  // Outliers that lie along an axis are near the subspace, and may be most of those that are.
  const most = trusted ? ofNear : deviationsOf(projection.coordinates, floor);
  const ruler = {
    centre,
    axes,
    whitening,
    fitted,
    deviations: ofNear.map((deviation, k) => Math.min(deviation, most[k])),
  };
  const distances = measure(data, ruler, trusted, projection);
  const fromCutoff = cutoffOf(
    distances.from,
    spare,
    whitening ? LEAST_WITHIN_CUTOFF : floor,
    share,
  );
  // Samples that are far from the subspace say nothing of the spread within it.
  const within = distances.within.map((distance, i) =>
    distances.from[i] > fromCutoff ? Infinity : distance,
  );
  const gauge = {
    ...ruler,
    fromCutoff,
    withinCutoff: cutoffOf(within, axes.cols, LEAST_WITHIN_CUTOFF, share),
  };
  return { gauge, distances, scores: gaugeScores(distances, gauge) };
}

/** For axes that are not orthonormal, from which a distance means nothing. */
export function calibrateWithin(data: Matrix, { centre, axes }: Flat): Reading {
  const { coordinates } = project(data, { centre, axes });
  const deviations = deviationsOf(
    coordinates,
    RESOLUTION * magnitudeQuantile(coordinates.data, 1) || 1,
  );
  const distances = {
    within: standardNorms(coordinates, deviations),
    from: new Float64Array(data.rows),
  };
  const gauge = {
    centre,
    axes,
    deviations,
    withinCutoff: cutoffOf(distances.within, axes.cols, LEAST_WITHIN_CUTOFF),
    fromCutoff: 1,
  };
  return { gauge, distances, scores: gaugeScores(distances, gauge) };
}
