import type { Matrix } from '../../core/matrix.js';
import type { Filled, Mixture, MixtureMoments, SeriesPrecision } from '../gap-kernels.js';
import { dotAt } from './products.js';

const NEGLIGIBLE_SHARE = 1e-4;

/** The upper band of a symmetric matrix: entry k of row a is in column a + k. */
type Band = Float64Array[];

/** Replaces the band by the D and L' of L D L', and `x` by the solution of the system. */
function solveBand(band: Band, x: Float64Array): boolean {
  for (const [a, own] of band.entries()) {
    if (own[0] <= 0) return false;
    for (let k = 1; k < own.length; k++) {
      const [multiple, later] = [own[k] / own[0], band[a + k]];
      for (let q = k; q < own.length; q++) later[q - k] -= multiple * own[q];
      x[a + k] -= multiple * x[a];
      own[k] = multiple;
    }
  }
  for (let a = band.length; a-- > 0;)
    x[a] = x[a] / band[a][0] - dotAt(band[a], 1, x, a + 1, band[a].length - 1);
  return true;
}

/** Replaces that factor by the same band of the inverse. */
function invertBand(band: Band): void {
  for (let a = band.length; a-- > 0;) {
    const own = band[a];
    const product = new Float64Array(own.length);
    for (let k = 1; k < own.length; k++) {
      product[k] -= dotAt(band[a + k], 0, own, k, own.length - k);
      for (let q = k + 1; q < own.length; q++) product[q] -= own[k] * band[a + k][q - k];
    }
    product[0] = 1 / own[0] - dotAt(own, 1, product, 1, own.length - 1);
    band[a] = product;
  }
}

const gapsOf = (values: Float64Array): number[] =>
  [...values.keys()].filter((p) => Number.isNaN(values[p]));

/** One row under one component. */
function conditionOn({ means, precisions }: Mixture, k: number, row: Float64Array, gaps: number[]) {
  const { cols } = means;
  const deviations = row.map((value, j) => value - means.data[k * cols + j] || 0);
  const product = row.map((_, j) =>
    dotAt(precisions.data, (k * cols + j) * cols, deviations, 0, cols),
  );
  const band = gaps.map((j, p) =>
    Float64Array.from(gaps.slice(p), (other) => precisions.data[(k * cols + j) * cols + other]),
  );
  const solved = Float64Array.from(gaps, (j) => -product[j]);
  if (!solveBand(band, solved)) return undefined;
  gaps.forEach((j, p) => (deviations[j] = solved[p]));
  return {
    deviations,
    band,
    distance: Math.max(dotAt(deviations, 0, product, 0, cols), 0),
    logDeterminant: band.reduce((total, own) => total + Math.log(own[0]), 0),
  };
}

/** Adds a band to the rows and columns of a square matrix that `places` names. */
function addBand(band: Band, places: number[], weight: number, size: number, to: Float64Array) {
  places.forEach((j, p) => {
    for (let q = p; q < places.length; q++) {
      to[j * size + places[q]] += weight * band[p][q - p];
      if (q > p) to[places[q] * size + j] += weight * band[p][q - p];
    }
  });
}

export function conditionRows(
  data: Matrix,
  mixture: Mixture,
  out: Filled,
  sums?: MixtureMoments,
): boolean {
  const { means, logWeights, degrees } = mixture;
  const size = data.cols + 1;
  sums?.moments.data.fill(0);
  sums?.counts.fill(0);
  out.variances.data.fill(0);
  for (let i = 0; i < data.rows; i++) {
    const [row, values, variances] = [data, out.values, out.variances].map((a) => a.row(i));
    const gaps = gapsOf(row);
    values.set(row.map((value) => (Number.isNaN(value) ? 0 : value)));
    if (gaps.length === 0 && !sums) continue;
    const rowDegrees = degrees + data.cols - gaps.length;
    const parts = [...logWeights.keys()].flatMap((k) => conditionOn(mixture, k, row, gaps) ?? []);
    if (parts.length < means.rows) return false;
    const logs = parts.map(
      ({ distance, logDeterminant }, k) =>
        logWeights[k] - (rowDegrees * Math.log1p(distance / degrees) + logDeterminant) / 2,
    );
    const best = Math.max(...logs);
    const odds = logs.map((log) => Math.exp(log - best)).map((x) => (x < NEGLIGIBLE_SHARE ? 0 : x));
    const total = odds.reduce((a, b) => a + b);
    const fill = (k: number, j: number): number => means.get(k, j) + parts[k].deviations[j];
    for (const j of gaps) values[j] = odds.reduce((sum, x, k) => sum + (x / total) * fill(k, j), 0);

    parts.forEach(({ deviations, band, distance }, k) => {
      const share = odds[k] / total;
      if (share === 0) return;
      invertBand(band);
      const widening = (degrees + distance) / (rowDegrees - 2);
      for (const [p, j] of gaps.entries())
        variances[j] += share * (widening * band[p][0] + (fill(k, j) - values[j]) ** 2);
      if (!sums) return;
      const moments = sums.moments.data.subarray(k * size * size);
      const [y, weight] = [[...deviations, 1], (share * rowDegrees) / (degrees + distance)];
      for (let p = 0; p < size; p++)
        for (let q = 0; q < size; q++) moments[p * size + q] += weight * y[p] * y[q];
      addBand(band, gaps, share, size, moments);
      sums.counts[k] += share;
    });
  }
  return true;
}

export function conditionSeries(
  { rows, cols, data }: Matrix,
  { opening, window }: SeriesPrecision,
  out: Filled,
  covariance: Matrix,
): boolean {
  const lags = opening.rows / cols;
  const [gaps, values] = [gapsOf(data), out.values.data];
  values.set(data.map((value) => (Number.isNaN(value) ? 0 : value)));
  const firstGap = new Int32Array(rows + 1);
  for (const place of gaps) firstGap[Math.floor(place / cols) + 1]++;
  for (let t = 0; t < rows; t++) firstGap[t + 1] += firstGap[t];
  const band = gaps.map(
    (place, a) =>
      new Float64Array(firstGap[Math.min(Math.floor(place / cols) + lags + 1, rows)] - a),
  );
  /** The gaps of some rows, as places among those rows. */
  const within = (t: number, count: number): number[] =>
    gaps.slice(firstGap[t], firstGap[t + count]).map((place) => place - t * cols);

  const x = new Float64Array(gaps.length);
  const addTerm = ({ rows: size, data: precision }: Matrix, t: number): void =>
    within(t, size / cols).forEach((place, p, places) => {
      const a = firstGap[t] + p;
      x[a] -= dotAt(precision, place * size, values, t * cols, size);
      for (let q = p; q < places.length; q++) band[a][q - p] += precision[place * size + places[q]];
    });
  addTerm(opening, 0);
  for (let t = 0; t + lags < rows; t++) addTerm(window, t);
  if (!solveBand(band, x)) return false;
  invertBand(band);

  out.variances.data.fill(0);
  gaps.forEach((place, a) => ([values[place], out.variances.data[place]] = [x[a], band[a][0]]));
  covariance.data.fill(0);
  for (let t = 0; t + lags < rows; t++) {
    const part = band.slice(firstGap[t], firstGap[t + lags + 1]);
    addBand(part, within(t, lags + 1), 1, window.rows, covariance.data);
  }
  return true;
}
