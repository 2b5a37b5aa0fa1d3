// Learns the empty scene, and the ways in which its light varies, from frames that may never be empty.

import type { Weighting } from '../../backend/backend.js';
import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import {
  addScaled,
  asColumn,
  asRow,
  filled,
  joinColumns,
  maxAbs,
  ones,
  pickColumns,
  subtractRow,
  takeColumns,
  timesTranspose,
  transposed,
} from '../../linalg/dense.js';
import { DenseOperator } from '../../linalg/operator.js';
import { leadingSvd } from '../../linalg/partial-svd.js';
import { refitRows } from '../../optim/robust-regression.js';
import { fitDeviation, magnitudeQuantile, rowQuantiles } from '../../optim/robust-scale.js';

/** The background of frame k is row k of `scores` times `basis`. */
export interface Scene {
  /** The empty scene, then each way in which the light varies. */
  basis: Matrix;
  scores: Matrix;
  /** Of a usual pixel about its background. */
  deviation: number;
  contrast: number;
}

const MOST_LIGHTS = 3;
const FRAMES_PER_LIGHT = 8;
/** Of the contrast: less noise than this is none. */
const LEAST_DEVIATION = 2e-3;
/** In deviations: what belongs to one cluster of a pixel's values. */
const CLUSTER_WIDTH = 4;
/** Shares of the frames: a pixel is calm if its scene explains the first, and otherwise must win by the second. */
const [CALM_SHARE, BUSY_MARGIN] = [0.7, 0.15];

/** The range of a picture's levels. A flat one is judged by its brightness. */
export function contrastOf(picture: Float64Array): number {
  const [low, high] = [0.01, 0.99].map((share) => rowQuantiles(asRow(picture), share, 'values')[0]);
  return Math.max(high - low, Math.abs(high) / 2, Math.abs(low) / 2);
}

/** The leading variations that move a quarter of the pixels or more. Things that pass by move fewer. */
function lightingScores(differences: Matrix, deviation: number, random: Random): Matrix {
  const { rows: frames, cols } = differences;
  const count = Math.min(MOST_LIGHTS, Math.floor(frames / FRAMES_PER_LIGHT), cols);
  if (count === 0) return new Matrix(frames, 0);
  const bounds = filled(cols, 2 * deviation);
  for (let k = 0; k < frames; k++) backend().clamp(differences.row(k), bounds, differences.row(k));
  const { u, s, v } = leadingSvd(new DenseOperator(differences), count, 1e-3, random);
  const isBroad = (k: number): boolean =>
    (s[k] * magnitudeQuantile(v.column(k), 0.75)) / Math.sqrt(frames) > deviation / 2;
  return pickColumns(u, [...s.keys()].filter(isBroad));
}

/** The densest cluster of some errors: how many it holds, and its middle. */
function densestCluster(errors: Float64Array, width: number): { count: number; level: number } {
  let count = 0;
  for (let k = 0; k < errors.length; k++) count += Number(Math.abs(errors[k]) <= width / 2);
  const best = { count, level: 0 };
  if (2 * count > errors.length) return best;
  errors.sort();
  for (let first = 0, end = 0; first < errors.length; first++) {
    while (end < errors.length && errors[end] - errors[first] <= width) end++;
    if (end - first > best.count)
      Object.assign(best, { count: end - first, level: errors[(first + end) >> 1] });
  }
  return best;
}

/** Where traffic covers a pixel half the time, its median is a car's; the scene is the level that recurs. Returns how often. */
function moveToModes(
  byPixel: Matrix,
  scores: Matrix,
  loadings: Matrix,
  deviation: number,
): Float64Array {
  const errors = timesTranspose(loadings, scores);
  addScaled(1, byPixel, -1, errors, errors);
  return new Float64Array(errors.rows).map((_, p) => {
    const { count, level } = densestCluster(errors.row(p), CLUSTER_WIDTH * deviation);
    loadings.data[p * loadings.cols] += level;
    return count;
  });
}

function refit(
  data: Matrix,
  factor: Matrix,
  x: Matrix,
  loss: Weighting,
  scale: number,
  rounds: number,
): Matrix {
  return refitRows(
    data,
    { basis: transposed(factor), precision: new Matrix(x.cols, x.cols), loss, scale },
    x,
    rounds,
  );
}

/** The loadings of light that falls evenly: what it does to a pixel depends only on that pixel's level. */
function evenLoadings(loadings: Matrix, median: Float64Array, deviation: number): Matrix {
  const lights = transposed(takeColumns(loadings, loadings.cols - 1, 1));
  // A cubic, since cameras do not respond in proportion.
  const top = maxAbs(median) || 1;
  const levels = Matrix.generate(median.length, 4, (p, power) => (median[p] / top) ** power);
  const responses = refit(
    lights,
    levels,
    new Matrix(lights.rows, levels.cols),
    'huber',
    deviation,
    10,
  );
  return joinColumns(asColumn(median), timesTranspose(levels, responses));
}

/** `frames` has a row for each. */
export function learnScene(frames: Matrix, random: Random): Scene {
  const byPixel = transposed(frames);
  const median = rowQuantiles(byPixel, 0.5, 'values');
  // A black scene has no scale of its own.
  const contrast = contrastOf(median) || maxAbs(frames.data) || 1;
  let [scores, loadings] = [ones(frames.rows), asColumn(median.slice())];
  const deviation = (): number =>
    Math.max(fitDeviation(frames, { left: scores, right: loadings }), LEAST_DEVIATION * contrast);
  const lights = lightingScores(subtractRow(frames, median), deviation(), random);
  [scores, loadings] = [
    joinColumns(scores, lights),
    joinColumns(loadings, new Matrix(frames.cols, lights.cols)),
  ];
  for (let round = 0; round < 4 && lights.cols > 0; round++) {
    refit(byPixel, scores, loadings, 'huber', deviation(), 2);
    refit(
      subtractRow(frames, loadings.column(0)),
      takeColumns(loadings, lights.cols, 1),
      lights,
      'huber',
      deviation(),
      2,
    );
    scores = joinColumns(ones(frames.rows), lights);
  }

  // At a busy pixel, loadings of its own would fit the traffic, so they must explain clearly more.
  const noise = deviation();
  const counts = moveToModes(byPixel, scores, loadings, noise);
  if (lights.cols > 0) {
    const even = evenLoadings(loadings, median, noise);
    moveToModes(byPixel, scores, even, noise).forEach((count, p) => {
      const margin = counts[p] < CALM_SHARE * frames.rows ? BUSY_MARGIN * frames.rows : 0;
      if (counts[p] < count + margin) loadings.row(p).set(even.row(p));
    });
  }
  refit(byPixel, scores, loadings, 'gemanMcClure', 3 * noise, 4);
  return { basis: transposed(loadings), scores, deviation: deviation(), contrast };
}
