// A robust subspace with nothing to give: start from the half of the samples that no direction shows as
// outlying, and refit until the trusted samples are those that the fit does not flag.

import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  diagonal,
  norm,
  pickColumns,
  pickRows,
  rowGram,
  scaleColumns,
  subtractRow,
  sum,
  takeColumns,
  times,
  sortEntries,
  transposed,
  transposeTimes,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';
import { rankAtLargestGap } from '../linalg/estimate-rank.js';
import { countAbove } from '../linalg/low-rank.js';
import type { Run, Steps } from '../method/driver.js';
import { magnitudeQuantile, rowQuantiles, spreadSample } from '../optim/robust-scale.js';
import { leastOf, project, RESOLUTION } from './distances.js';
import { calibrate, gaugeScores, measure, type Reading } from './gauge.js';
import { outlyingness, unclumped } from './outlyingness.js';
import { type Flat, weightedPca } from './pca.js';
import { requireSamples } from './samples.js';

/** The search runs on this many samples. */
const SEARCHED = 1000;
const MOST_RANK = 20;
const HALF_STEPS = 3;
const FEWEST_WITH_CLUMPS = 30;
/** The variances beyond the subspace are learnt where there are this many samples for each. */
const SAMPLES_PER_VARIANCE = 10;
/** Past this many columns, the fit to the searched samples is kept. */
const MOST_COLUMNS_REFITTED = 1000;
/** Of the largest variance. */
const LEAST_VARIANCE = 1e-13;
/** In standard deviations; a normal coordinate has 1.35. */
const LEAST_QUARTILE_RANGE = 0.4;
/** A column is discrete if one value fills this share of it. */
const DISCRETE_SHARE = 0.2;

interface Columns {
  /** How many are not constant. */
  varying: number;
  /** A robust size, or 0 for a constant column. */
  spreads: Float64Array;
  medians: Float64Array;
  /** Of discrete columns. Half the samples can agree on one exactly, which must not condemn the rest. */
  tieVariances: Float64Array;
}

function describeColumns(data: Matrix): Columns {
  const sorted = sortEntries(transposed(data));
  const [spreads, medians, tieVariances] = [0, 1, 2].map(() => new Float64Array(data.cols));
  const run = Math.max(Math.ceil(DISCRETE_SHARE * data.rows), 2);
  for (let j = 0; j < data.cols; j++) {
    const values = sorted.row(j);
    const middle = (medians[j] = values[values.length >> 1]);
    let isDiscrete = false;
    for (let k = 0; k + run <= values.length; k++) isDiscrete ||= values[k] === values[k + run - 1];
    // The spread is that of the values that differ from the median.
    for (let k = 0; k < values.length; k++) values[k] = values[k] - middle || NaN;
    spreads[j] = magnitudeQuantile(values, 0.5);
    tieVariances[j] = isDiscrete ? (spreads[j] / 2) ** 2 : 0;
  }
  return { varying: spreads.filter(Boolean).length, spreads, medians, tieVariances };
}

/** The variances above the hard threshold for white noise, or those before a wide gap. */
function rankAboveNoise(variances: Float64Array, samples: number, columns: number): number {
  const spectrum = variances.slice(0, Math.max(Math.min(samples - 1, columns), 1));
  const most = Math.max(Math.min(MOST_RANK, spectrum.length - 1, Math.floor(samples / 3)), 1);
  const aspect = Math.min(samples, columns) / Math.max(samples, columns);
  const factor = 0.56 * aspect ** 3 - 0.95 * aspect ** 2 + 1.82 * aspect + 1.43;
  const bar = Math.max(factor ** 2 * spectrum[spectrum.length >> 1], LEAST_VARIANCE * spectrum[0]);
  const gap = rankAtLargestGap(spectrum.slice(0, most + 1).map(Math.sqrt));
  const beforeGap =
    spectrum[gap - 1] > 25 * spectrum[gap] && spectrum[gap - 1] > LEAST_VARIANCE * spectrum[0]
      ? gap
      : 0;
  return Math.min(Math.max(countAbove(spectrum, bar), beforeGap, 1), most);
}

/** Takes what the axes leave to unit variances. It works in each column's own units, which may differ vastly. */
function whiteningOf(covariance: Matrix, axes: Matrix, { spreads, tieVariances }: Columns): Matrix {
  const widest = Math.max(...spreads) || 1;
  const beyond = addScaled(1, Matrix.identity(axes.rows), -1, rowGram(axes));
  const inUnits = scaleColumns(
    beyond,
    spreads.map((spread) => 1 / (spread || widest)),
  );
  const { values, vectors } = symmetricEigen(
    transposeTimes(inUnits, times(addScaled(1, covariance, 1, diagonal(tieVariances)), inUnits)),
  );
  return scaleColumns(
    times(inUnits, vectors),
    values.map((value) => 1 / Math.sqrt(Math.max(value, RESOLUTION ** 2))),
  );
}

/** The axes along which most trusted samples vary. One that rests on a few would fit those exactly, and so hide them. */
function sharedAxes(data: Matrix, trusted: Float64Array, flat: Flat): Matrix {
  const places = spreadSample(data.rows, (i) => i, SEARCHED).filter((i) => trusted[i] > 0);
  const coordinates = transposed(project(pickRows(data, places), flat).coordinates);
  const [lower, upper] = [0.25, 0.75].map((share) => rowQuantiles(coordinates, share, 'values'));
  const isShared = (k: number): boolean =>
    (upper[k] - lower[k]) * Math.sqrt(places.length) >=
    LEAST_QUARTILE_RANGE * norm(coordinates.row(k));
  const kept = [...lower.keys()].filter(isShared);
  return pickColumns(flat.axes, kept.length > 0 ? kept : [0]);
}

function refit(
  data: Matrix,
  trusted: Float64Array,
  columns: Columns,
  given: number | undefined,
): Reading {
  const fitted = sum(trusted);
  const {
    centre,
    axes: leading,
    variances,
    covariance,
  } = weightedPca(data, trusted, given ?? Math.min(MOST_RANK, data.rows, data.cols));
  const strong = takeColumns(leading, given ?? rankAboveNoise(variances, fitted, columns.varying));
  const axes = given === undefined ? sharedAxes(data, trusted, { centre, axes: strong }) : strong;
  const whitens = covariance && fitted >= SAMPLES_PER_VARIANCE * data.cols;
  return calibrate(
    data,
    {
      centre,
      axes,
      fitted,
      whitening: whitens ? whiteningOf(covariance, axes, columns) : undefined,
    },
    trusted,
  );
}

/** About the medians, and in each column's own units where there are samples enough to learn them. */
function standardized(sample: Matrix, { medians, spreads }: Columns): Matrix {
  const centred = subtractRow(sample, medians);
  if (sample.rows < 2 * SAMPLES_PER_VARIANCE * sample.cols) return centred;
  return scaleColumns(
    centred,
    spreads.map((spread) => 1 / (spread || Infinity)),
  );
}

/** The samples that the search runs on. */
function searchedSamples(data: Matrix, rank: number, random: Random): Matrix {
  const most = Math.max(SEARCHED, 3 * rank);
  const drawn =
    data.rows > most ? pickRows(data, random.permutation(data.rows).subarray(0, most)) : data;
  if (drawn.rows < Math.max(FEWEST_WITH_CLUMPS, 6 * rank)) return drawn;
  const kept = unclumped(standardized(drawn, describeColumns(drawn)));
  return kept.length < drawn.rows ? pickRows(drawn, kept) : drawn;
}

/** The residual is the share of the samples whose trust changed. */
export function* concentrate(
  data: Matrix,
  rank: number | undefined,
  random: Random,
): Steps<Reading> {
  requireSamples('data', data, rank);
  const sample = searchedSamples(data, rank ?? 0, random);
  const columns = describeColumns(sample);
  const half = Math.max((sample.rows >> 1) + 1, (rank ?? 1) + 2);
  const trustedBy = ({ scores }: Reading): Float64Array =>
    scores.map((score) => Number(score <= 1));
  const ofAllData = ({ gauge }: Reading): Reading => {
    const distances = measure(data, gauge);
    return { gauge, distances, scores: gaugeScores(distances, gauge) };
  };

  let scores = outlyingness(standardized(sample, columns), random);
  let reading: Reading;
  let halfSteps = 0;
  do {
    reading = refit(sample, leastOf(scores, half), columns, rank);
    ({ scores } = reading);
    if (!(yield { residual: 1, rank: reading.gauge.axes.cols, provisional: true }))
      return ofAllData(reading);
  } while (++halfSteps < HALF_STEPS);
  if (sample !== data) {
    reading = ofAllData(refit(sample, trustedBy(reading), columns, rank));
    if (data.cols > MOST_COLUMNS_REFITTED && data.rows > SEARCHED) return reading;
  }

  // Trust is only ever given, which ends any cycle.
  for (let trusted = trustedBy(reading); ;) {
    reading = refit(data, trusted, columns, rank);
    const before = trusted;
    trusted = trustedBy(reading).map((trust, i) => Math.max(trust, before[i]));
    if (
      !(yield { residual: (sum(trusted) - sum(before)) / data.rows, rank: reading.gauge.axes.cols })
    )
      return reading;
  }
}

export const CONCENTRATION_LIMITS = { tolerance: 1e-3, maxIterations: 30 };

/** The rank that was given, or else that of the robust fit. */
export function settleRank(data: Matrix, rank: number | undefined, run: Run): number {
  requireSamples('data', data, rank);
  return (
    rank ??
    run.drive(concentrate(data, undefined, run.random), 'rank', CONCENTRATION_LIMITS).gauge.axes
      .cols
  );
}

/** The PCA of the samples that a method did not flag. */
export function readInliers(
  data: Matrix,
  { scores, threshold }: { scores: Float64Array; threshold: number },
  rank: number | undefined,
): Reading {
  const inliers = scores.map((score) => Number(score <= threshold));
  const least = Math.max((rank ?? 1) + 2, 3);
  return refit(
    data,
    sum(inliers) >= least ? inliers : leastOf(scores, least),
    describeColumns(
      pickRows(
        data,
        spreadSample(data.rows, (i) => i, SEARCHED),
      ),
    ),
    rank,
  );
}
