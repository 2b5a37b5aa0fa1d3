// Sizes that gross errors do not move.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import { asRow, ratio } from '../linalg/dense.js';

/** The median and the lower quartile of |x|, for a standard normal x. */
export const NORMAL_MEDIAN = 0.6745;
const NORMAL_QUARTILE = 0.3186;

/** Enough for a quantile within a few per cent. */
const SAMPLE_SIZE = 1 << 14;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** Without NaN; 0 for a row with nothing else. */
export function rowQuantiles(a: Matrix, share: number, of: 'values' | 'magnitudes'): Float64Array {
  const quantiles = new Float64Array(a.rows);
  backend().rowQuantiles(a, share, of === 'magnitudes', quantiles);
  return quantiles;
}

export function median(values: Float64Array): number {
  const { length } = values;
  if (length === 0) return NaN;
  const at = (place: number): number =>
    rowQuantiles(asRow(values), (place + 0.5) / length, 'values')[0];
  return length % 2 === 1 ? at(length >> 1) : (at(length / 2 - 1) + at(length / 2)) / 2;
}

export function magnitudeQuantile(values: Float64Array, share: number): number {
  return rowQuantiles(asRow(values), share, 'magnitudes')[0];
}

/** `entry` at up to `most` places below `size`, spread so that they fall in step with no row length. */
export function spreadSample(
  size: number,
  entry: (place: number) => number,
  most = SAMPLE_SIZE,
): Float64Array {
  const sample = new Float64Array(Math.min(size, most));
  for (let k = 0; k < sample.length; k++)
    sample[k] = entry(size <= most ? k : Math.floor(((k * GOLDEN) % 1) * size));
  return sample;
}

/** The standard deviation of the normal majority of some errors. */
export function robustDeviation(errors: Float64Array): number {
  return magnitudeQuantile(errors, 0.5) / NORMAL_MEDIAN;
}

/** About the size of a clean entry, even if most are gross errors. Zeros do not count. A transpose has the same. */
export function typicalEntry(a: Matrix): number {
  const { rows, cols, data } = a;
  const alongLongSide = (place: number): number =>
    rows >= cols ? place : (place % rows) * cols + Math.floor(place / rows);
  const sample = spreadSample(data.length, (place) => data[alongLongSide(place)] || NaN);
  const quartile = magnitudeQuantile(sample, 0.25);
  if (quartile > 0) return quartile / NORMAL_QUARTILE;
  const { sumSquares, sumAbs } = backend().summarize(data);
  return ratio(sumSquares, sumAbs);
}

/** The robust deviation of data - left right', from a sample of the entries. */
export function fitDeviation(
  { cols, data }: Matrix,
  { left, right }: Factors,
  most?: number,
): number {
  const error = (place: number): number => {
    const [i, j] = [Math.floor(place / cols) * left.cols, (place % cols) * left.cols];
    let rest = data[place];
    for (let k = 0; k < left.cols; k++) rest -= left.data[i + k] * right.data[j + k];
    return rest;
  };
  return robustDeviation(spreadSample(data.length, error, most));
}
