// Centres and principal axes of weighted samples.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { Workspace } from '../core/workspace.js';
import {
  addScaled,
  asColumn,
  asRow,
  filled,
  gram,
  norm,
  pickRows,
  rowGram,
  rowNorms,
  rowRange,
  scaled,
  scaleRows,
  subtractRow,
  sum,
  transposeTimes,
} from '../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../linalg/eigh.js';
import { DenseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { thinQr } from '../linalg/qr.js';
import { fixSigns } from '../linalg/svd.js';
import { magnitudeQuantile } from '../optim/robust-scale.js';

/** An affine subspace. */
export interface Flat {
  centre: Float64Array;
  /** Orthonormal columns, strongest first. */
  axes: Matrix;
}

export interface Pca extends Flat {
  /** Falling. There may be more than there are axes. */
  variances: Float64Array;
  /** Where it was formed. */
  covariance?: Matrix;
}

/** Entries of a block that stays in cache. */
const BLOCK_ENTRIES = 1 << 16;
/** Up to this size, a whole eigenproblem is cheaper than Lanczos. */
const SMALL_SIDE = 300;

/** Calls `use` on centred copies of the rows, a block at a time, so that no copy of the whole is made. */
export function forEachBlock(
  data: Matrix,
  centre: Float64Array,
  use: (block: Matrix, from: number) => void,
  workspace = new Workspace(),
): void {
  const height = Math.min(Math.max(Math.floor(BLOCK_ENTRIES / data.cols), 256), data.rows);
  const [buffer, repeats] = [workspace.matrix('block', height, data.cols), new Int32Array(height)];
  for (let from = 0; from < data.rows; from += height) {
    const block = rowRange(buffer, Math.min(height, data.rows - from));
    pickRows(asRow(centre), repeats.subarray(0, block.rows), block);
    addScaled(1, rowRange(data, block.rows, from), -1, block, block);
    use(block, from);
  }
}

function weightedMean(data: Matrix, weights: Float64Array): Float64Array {
  return scaled(transposeTimes(data, asColumn(weights)), 1 / sum(weights)).data;
}

function weightedCovariance(data: Matrix, weights: Float64Array, centre: Float64Array): Matrix {
  const [total, covariance] = [sum(weights), new Matrix(data.cols, data.cols)];
  forEachBlock(data, centre, (block, from) => {
    const roots = weights.slice(from, from + block.rows).map(Math.sqrt);
    addScaled(1, covariance, 1 / total, gram(scaleRows(block, roots)), covariance);
  });
  return covariance;
}

function falling(values: Float64Array): Float64Array {
  return values.map((value) => Math.max(value, 0)).reverse();
}

/**
 * Without `random`, it gives every variance; with it, perhaps only the first `count`, which is far
 * cheaper on large data.
 */
export function weightedPca(
  data: Matrix,
  weights: Float64Array,
  count: number,
  { centre = weightedMean(data, weights), random }: { centre?: Float64Array; random?: Random } = {},
): Pca {
  const isSmall = random === undefined || Math.min(data.rows, data.cols) <= SMALL_SIDE;
  if (isSmall && data.cols <= data.rows) {
    const covariance = weightedCovariance(data, weights, centre);
    const pairs = symmetricEigen(covariance);
    return {
      centre,
      axes: largestEigenpairs(pairs, count).vectors,
      variances: falling(pairs.values),
      covariance,
    };
  }
  const total = sum(weights);
  const rows = scaleRows(
    subtractRow(data, centre),
    weights.map((weight) => Math.sqrt(weight / total)),
  );
  let axes: Matrix;
  let variances: Float64Array;
  if (isSmall) {
    const pairs = symmetricEigen(rowGram(rows));
    [axes, variances] = [
      thinQr(transposeTimes(rows, largestEigenpairs(pairs, count).vectors)).q,
      falling(pairs.values),
    ];
  } else {
    const { s, v } = leadingSvd(new DenseOperator(rows), count, 1e-10, random);
    [axes, variances] = [v, s.map((value) => value * value)];
  }
  fixSigns(axes);
  return { centre, axes, variances };
}

function distancesFrom(data: Matrix, point: Float64Array): Float64Array {
  const distances = new Float64Array(data.rows);
  forEachBlock(data, point, (block, from) => distances.set(rowNorms(block), from));
  return distances;
}

/** The point with the least sum of distances to the rows, by Weiszfeld's reweighting. */
function geometricMedian(data: Matrix): Float64Array {
  let centre = weightedMean(data, filled(data.rows, 1));
  for (let step = 0; step < 200; step++) {
    const distances = distancesFrom(data, centre);
    const usual = magnitudeQuantile(distances, 0.5);
    if (usual === 0) break;
    const before = centre;
    centre = weightedMean(
      data,
      distances.map((distance) => usual / Math.max(distance, 1e-12 * usual)),
    );
    if (Math.sqrt(backend().combine(1, centre, -1, before, null)) <= 1e-9 * usual) break;
  }
  return centre;
}

/** The papers take centred data. Left open, data is centred where its median is too far from 0 to be chance. */
export function chooseCentre(
  data: Matrix,
  wanted: boolean | undefined,
): { centre: Float64Array; isCentred: boolean } {
  const median = wanted === false ? undefined : geometricMedian(data);
  const isCentred =
    median !== undefined &&
    (wanted ??
      norm(median) * Math.sqrt(data.rows) >
        3 * magnitudeQuantile(distancesFrom(data, median), 0.5));
  return { centre: isCentred ? median : new Float64Array(data.cols), isCentred };
}
