import type { Factors } from '../backend/backend.js';
import { filled, sum } from '../linalg/dense.js';
import type { BySide } from '../optim/coverage.js';
import { Population } from './population.js';

export interface SideUncertainty {
  noise: Float64Array;
  variance: Float64Array;
}

/** Entry (i, j) has variance rows.noise[i] cols.noise[j] + rows.variance[i] + cols.variance[j]. */
export type Uncertainty = Record<keyof BySide, SideUncertainty>;

/** Evenly spaced quantiles of the count of the row that a random entry is in. */
export function typicalCounts(counts: Int32Array): Int32Array {
  const sorted = counts.toSorted();
  const quantiles = new Int32Array(64);
  const spacing = sorted.reduce((total, count) => total + count, 0) / quantiles.length;
  let [at, passed] = [-1, 0];
  return quantiles.map((_, k) => {
    while (passed < (k + 0.5) * spacing) passed += sorted[++at];
    return sorted[at];
  });
}

/**
 * For a method that gives only a point estimate. Unless its variance is given, the noise is set so that the model's own idea of
 * its mean squared error matches the one measured, on held-out entries or on those it was fitted to.
 */
export function estimateUncertainty(
  { left, right }: Factors,
  counts: BySide,
  error: { meanSquare: number; heldOut: boolean } | { noise: number },
): Uncertainty {
  const [rows, cols] = [
    { factors: left, counts: counts.rows },
    { factors: right, counts: counts.cols },
  ];
  const populations = { rows: new Population(rows, cols), cols: new Population(cols, rows) };
  const typical = { rows: typicalCounts(counts.rows), cols: typicalCounts(counts.cols) };
  const open = (side: keyof BySide, noise: number): number =>
    sum(populations[side].variances(typical[side], noise)) / typical[side].length;
  const matching = (meanSquare: number, heldOut: boolean): number => {
    let [low, high] = [meanSquare / 100, meanSquare * 100];
    while (high > 1.02 * low) {
      const middle = Math.sqrt(low) * Math.sqrt(high);
      const total = middle + open('rows', middle) + open('cols', middle);
      if ((heldOut ? total : (middle * middle) / total) < meanSquare) low = middle;
      else high = middle;
    }
    return high;
  };

  const noise = 'noise' in error ? error.noise : matching(error.meanSquare, error.heldOut);
  const side = (name: keyof BySide): SideUncertainty => ({
    noise: filled(counts[name].length, Math.sqrt(noise)),
    variance: populations[name].variances(counts[name], noise),
  });
  return { rows: side('rows'), cols: side('cols') };
}
