// Stretches a model's standard deviations until its 90% intervals hold 90% of the held entries.

import { filled } from '../linalg/dense.js';
import { magnitudeQuantile } from '../optim/robust-scale.js';
import { GAP_SHAPES, type Gaps } from './gaps.js';

/** The half-width of a 90% normal interval, in standard deviations. */
export const Z90 = 1.6448536269514722;

/** A deviation is multiplied by the factor of its shape of gap, and by that of each of its slices. */
export interface Calibration {
  shapes: Float64Array;
  /** By mode. An empty list means that the slices of that mode are all alike. */
  slices: readonly Float64Array[];
}

export interface Scores extends Gaps {
  /** The size of each error over the deviation that the model gave it. */
  sizes: Float64Array;
  importance: Float64Array;
  /** One over the size of each entry's box. */
  independence: Float64Array;
  halves: Uint8Array;
}

/** A slice's own factor counts for half once it has this many boxes; a shape's, likewise. */
const [SLICE_DOUBT, SHAPE_DOUBT] = [8, 10];

export function stretchAt({ shapes, slices }: Calibration, gaps: Gaps, p: number): number {
  let stretch = shapes[gaps.shapes[p]];
  for (let mode = 0; mode < slices.length; mode++)
    if (slices[mode].length > 0) stretch *= slices[mode][gaps.indices[mode][p]];
  return stretch;
}

/** Each label's mean size over the mean of all, drawn towards 1. It divides `sizes` by them. */
function relativeSizes(
  scores: Scores,
  sizes: Float64Array,
  labels: ArrayLike<number>,
  { count, doubt, places }: { count: number; doubt: number; places: readonly number[] },
): Float64Array {
  const [totals, entries, boxes] = [0, 1, 2].map(() => new Float64Array(count));
  let overall = 0;
  for (const p of places) {
    totals[labels[p]] += sizes[p];
    entries[labels[p]]++;
    // A box tells a slice that it crosses more than one entry would, and less than all of them.
    boxes[labels[p]] += Math.sqrt(scores.independence[p]);
    overall += sizes[p] / places.length;
  }
  const factors = totals.map((total, k) =>
    entries[k] > 0 && overall > 0
      ? ((boxes[k] * total) / entries[k] / overall + doubt) / (boxes[k] + doubt)
      : 1,
  );
  for (const p of places) sizes[p] /= factors[labels[p]];
  return factors;
}

/** The factors that the entries at `places` suggest, up to a common one. */
function relativeFactors(
  scores: Scores,
  sliceCounts: readonly number[],
  places: readonly number[],
): Calibration {
  // A few wild errors must not set the factor of their slice.
  const cap = 3 * magnitudeQuantile(scores.sizes, 0.9);
  const sizes = scores.sizes.map((size) => Math.min(size, cap));
  const count = GAP_SHAPES.length;
  return {
    shapes: relativeSizes(scores, sizes, scores.shapes, { count, doubt: 0.1, places }),
    slices: sliceCounts.map((count, mode) =>
      count === 0
        ? new Float64Array(0)
        : relativeSizes(scores, sizes, scores.indices[mode], { count, doubt: SLICE_DOUBT, places }),
    ),
  };
}

/** The size that 90% of the entries at `places` do not exceed. */
function ninthDecile(sizes: Float64Array, weights: Float64Array, places: number[]): number {
  let left = 0.9 * places.reduce((total, p) => total + weights[p], 0);
  const rising = places.toSorted((a, b) => sizes[a] - sizes[b]);
  return sizes[rising.find((p) => (left -= weights[p]) < 0) ?? 0];
}

/**
 * `sliceCounts` has the size of each mode whose slices get their own factors, and 0 for the others.
 * `reaches` is the half-width of each entry's interval, over the deviation that the model gave it.
 */
export function calibrate(
  scores: Scores,
  sliceCounts: readonly number[],
): { calibration: Calibration; coverage: number; reaches: Float64Array } {
  const { halves, importance, independence } = scores;
  const all = [...scores.sizes.keys()];
  const inHalf = [0, 1].map((half) => all.filter((p) => halves[p] === half));
  const fromHalf = inHalf.map((places) => relativeFactors(scores, sliceCounts, places));
  const { shapes, slices } = relativeFactors(scores, sliceCounts, all);
  // An entry must not set the factors of its own slices.
  const crossed = fromHalf.map((half) => ({ shapes, slices: half.slices })).reverse();
  const sizes = scores.sizes.map((size, p) => size / stretchAt(crossed[halves[p]], scores, p));

  const halfWidths = (places: number[]): Float64Array => {
    if (places.length === 0) return filled(GAP_SHAPES.length, Infinity);
    const overall = ninthDecile(sizes, importance, places);
    return shapes.map((_, shape) => {
      const own = places.filter((p) => scores.shapes[p] === shape);
      const boxes = own.reduce((total, p) => total + independence[p], 0);
      const width = boxes > 0 ? ninthDecile(sizes, importance, own) : 0;
      return (boxes * width + SHAPE_DOUBT * overall) / (boxes + SHAPE_DOUBT);
    });
  };
  const [widths, ...byHalf] = [all, ...inHalf].map(halfWidths);
  let [covered, total] = [0, 0];
  for (const p of all) {
    if (sizes[p] <= byHalf[1 - halves[p]][scores.shapes[p]]) covered += importance[p];
    total += importance[p];
  }
  return {
    calibration: { shapes: shapes.map((factor, shape) => (factor * widths[shape]) / Z90), slices },
    coverage: covered / total,
    reaches: sizes.map(
      (_, p) => widths[scores.shapes[p]] * stretchAt(crossed[halves[p]], scores, p),
    ),
  };
}
