// Each cluster as a subspace plus noise, with heavy tails. It labels new samples, and refines labels.

import { Matrix } from '../core/matrix.js';
import {
  average,
  pickColumns,
  pickRows,
  rowArgMax,
  rowDots,
  scaleColumns,
  sumSquares,
  takeColumns,
  times,
} from '../linalg/dense.js';
import { svdByGram } from '../linalg/eigh.js';
import { rankAtLargestGap } from '../linalg/estimate-rank.js';
import { countAbove } from '../linalg/low-rank.js';
import { robustDeviation, rowQuantiles } from '../optim/robust-scale.js';
import { membersOf, renumbered } from './labels.js';

export interface ClusterSubspace {
  /** Orthonormal columns. */
  axes: Matrix;
  /** Along each axis, and along each other direction. */
  variances: Float64Array;
  noise: number;
}

/** The degrees of freedom of the t distribution. */
export const TAILS = 4;
const LEAST_NOISE = 1e-12;
const MOST_ROUNDS = 20;
const FEW_COLUMNS = 6;
/** Two clusters are one if their noise grows no more than this on joining. */
const ALIKE = 1.2;

/** The values well above the median one, or those before the largest gap. */
function dimensionOf(members: Matrix, s: Float64Array, axes: Matrix): number {
  const { rows, cols } = members;
  const spectrum = new Float64Array(Math.min(rows, cols)).fill(1e-7 * s[0]);
  spectrum.set(s);
  const aboveNoise = Math.min(countAbove(spectrum, 2 * spectrum[spectrum.length >> 1]), rows >> 2);
  // The last values of a nearly square matrix fall away whatever it holds.
  const beforeGap = rankAtLargestGap(spectrum.slice(0, Math.max(Math.ceil(0.75 * rows), 2)));
  // Past a wide gap, a value a little above the median is uneven noise, as is one that is due to
  // a few short samples.
  const rest = spectrum.at(beforeGap) ?? 0;
  const sharedRest = (): number =>
    beforeGap < axes.cols
      ? Math.sqrt(rows) * robustDeviation(times(members, pickColumns(axes, [beforeGap])).data)
      : rest;
  if (
    beforeGap < cols &&
    spectrum[beforeGap - 1] > 20 * rest &&
    Math.min(rest, sharedRest()) < 10 * spectrum[spectrum.length >> 1]
  )
    return Math.min(beforeGap, s.length);
  // With a few columns the median one may be signal, and the least is a sound measure of the noise.
  const aboveLeast =
    cols <= FEW_COLUMNS && rows >= 5 * cols ? countAbove(spectrum, 2.5 * spectrum[cols - 1]) : 0;
  return Math.min(Math.max(aboveNoise, beforeGap, aboveLeast, 1), s.length, cols - 1);
}

/** The fit takes up `dimension` samples' worth of the noise. */
function noiseBeyond(s: Float64Array, dimension: number, { rows, cols }: Matrix): number {
  return Math.max(
    sumSquares(s.subarray(dimension)) / (Math.max(rows - dimension, 1) * (cols - dimension)),
    LEAST_NOISE,
  );
}

function fitSubspace(members: Matrix): ClusterSubspace {
  const { s, v } = svdByGram(members);
  const dimension = s.length > 0 ? dimensionOf(members, s, v) : 0;
  const noise = noiseBeyond(s, dimension, members);
  return {
    axes: takeColumns(v, dimension),
    variances: s.slice(0, dimension).map((value) => Math.max(value ** 2 / members.rows, noise)),
    noise,
  };
}

/** Of samples of length 1. */
export function fitSubspaces(
  units: Matrix,
  labels: Int32Array,
  clusters: number,
): ClusterSubspace[] {
  return membersOf(labels, clusters).map((members) => fitSubspace(pickRows(units, members)));
}

/** The log density of a t distribution, less what depends on its `size` alone. */
export function logDensity(squaredDistance: number, logDeterminant: number, size: number): number {
  return -((TAILS + size) * Math.log1p(squaredDistance / TAILS) + logDeterminant) / 2;
}

function logDensities(subspaces: readonly ClusterSubspace[], units: Matrix): Matrix {
  const lengths = rowDots(units, units);
  const densities = new Matrix(units.rows, subspaces.length);
  subspaces.forEach(({ axes, variances, noise }, cluster) => {
    const coordinates = times(units, axes);
    const inside = rowDots(coordinates, coordinates);
    const weighted = rowDots(
      coordinates,
      scaleColumns(
        coordinates,
        variances.map((variance) => 1 / variance),
      ),
    );
    const logDeterminant = variances.reduce(
      (total, variance) => total + Math.log(variance),
      (units.cols - axes.cols) * Math.log(noise),
    );
    for (let i = 0; i < units.rows; i++)
      densities.data[i * densities.cols + cluster] = logDensity(
        weighted[i] + Math.max(lengths[i] - inside[i], 0) / noise,
        logDeterminant,
        units.cols,
      );
  });
  return densities;
}

export function likeliestSubspaces(
  subspaces: readonly ClusterSubspace[],
  units: Matrix,
): Int32Array {
  return rowArgMax(logDensities(subspaces, units));
}

/** Moves samples to the likeliest subspace until none moves. The `fit` is their mean log density. */
export function refineLabels(
  units: Matrix,
  start: Int32Array,
): { labels: Int32Array; fit: number } {
  const { labels: first, clusters } = renumbered(start);
  let fit = -Infinity;
  const labels = relabel(first, clusters, (last) => {
    const densities = logDensities(fitSubspaces(units, last, clusters), units);
    fit = average(rowQuantiles(densities, 1, 'values'));
    return rowArgMax(densities);
  });
  return { labels, fit };
}

/** Relabels until nothing moves, or a cluster would be lost. */
export function relabel(
  start: Int32Array,
  clusters: number,
  round: (labels: Int32Array) => Int32Array,
): Int32Array {
  let labels = start;
  for (let count = 0; count < MOST_ROUNDS; count++) {
    const [last, next] = [labels, round(labels)];
    if (next.every((label, i) => label === last[i]) || new Set(next).size < clusters) break;
    labels = next;
  }
  return labels;
}

/** Joins clusters that one subspace fits about as well, as the arcs of a plane are. */
export function mergeAlike(units: Matrix, start: Int32Array): Int32Array {
  const { labels, clusters } = renumbered(start);
  const groups = membersOf(labels, clusters).map((rows) => ({
    rows,
    ...fitSubspace(pickRows(units, rows)),
  }));
  groups.sort((a, b) => b.rows.length - a.rows.length);
  const kept: typeof groups = [];
  for (const group of groups) {
    const host = kept.findIndex(({ rows, axes, noise }) => {
      const both = pickRows(units, [...rows, ...group.rows]);
      return (
        noiseBeyond(svdByGram(both).s, Math.max(axes.cols, group.axes.cols), both) <=
        ALIKE * Math.max(noise, group.noise)
      );
    });
    if (host < 0) kept.push(group);
    for (const row of group.rows) labels[row] = host < 0 ? kept.length - 1 : host;
  }
  return labels;
}
