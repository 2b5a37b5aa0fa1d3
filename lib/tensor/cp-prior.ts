// The prior on one mode's factor. Each column is a first-order autoregression along the mode:
//
//     u[i] - mean = correlation (u[i - 1] - mean) + noise / sqrt(precision)
//
// In a mode with no order, the correlation comes out near 0.

import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';

export interface ColumnPrior {
  mean: number;
  correlation: number;
  precision: number;
}

/** Of the Gamma prior on a precision, for data of unit size. */
const [SHAPE, RATE] = [1, 0.003];
const CORRELATION_PRECISION = 4;
const [LEAST_CORRELATION, MOST_CORRELATION] = [-0.5, 0.99];

export const FIRST_PRIOR: ColumnPrior = { mean: 0, correlation: 0, precision: 1 };

/** A Gibbs step on the prior of one column. */
export function drawPrior(
  { rows, cols, data }: Matrix,
  column: number,
  last: ColumnPrior,
  isOrdered: boolean,
  random: Random,
): ColumnPrior {
  const at = (i: number): number => data[i * cols + column];
  let [lagged, squares, total] = [0, 0, 0];
  for (let i = 1; i < rows; i++) {
    lagged += (at(i) - last.mean) * (at(i - 1) - last.mean);
    squares += (at(i - 1) - last.mean) ** 2;
  }
  const certainty = last.precision * squares + CORRELATION_PRECISION;
  const drawn = (last.precision * lagged) / certainty + random.normal() / Math.sqrt(certainty);
  const correlation = isOrdered
    ? Math.min(Math.max(drawn, LEAST_CORRELATION), MOST_CORRELATION)
    : 0;

  // The first row, and the mean's own prior, each count as a draw from the stationary state.
  const stationary = 1 - correlation ** 2;
  for (let i = 1; i < rows; i++) total += at(i) - correlation * at(i - 1);
  const weight = (rows - 1) * (1 - correlation) ** 2 + 2 * stationary;
  const mean =
    ((1 - correlation) * total + stationary * at(0)) / weight +
    random.normal() / Math.sqrt(weight * last.precision);

  let errors = stationary * (mean ** 2 + (at(0) - mean) ** 2);
  for (let i = 1; i < rows; i++) errors += (at(i) - mean - correlation * (at(i - 1) - mean)) ** 2;
  return {
    mean,
    correlation,
    precision: random.gamma(SHAPE + (rows + 1) / 2) / (RATE + errors / 2),
  };
}

export function rowPrecision({ precision, correlation }: ColumnPrior): number {
  return precision * (1 + correlation ** 2);
}

/** The prior's precision times its mean, for a row between its neighbours. One past an end is drawn. */
export function rowShift(
  { rows, cols, data }: Matrix,
  row: number,
  column: number,
  prior: ColumnPrior,
  random: Random,
): number {
  const { mean, correlation, precision } = prior;
  const neighbour = (i: number): number =>
    i >= 0 && i < rows
      ? data[i * cols + column]
      : mean +
        correlation * (data[row * cols + column] - mean) +
        random.normal() / Math.sqrt(precision);
  return (
    precision *
    (mean * (1 - correlation) ** 2 + correlation * (neighbour(row - 1) + neighbour(row + 1)))
  );
}
