// The trivial answers that every other must beat: the mean along one mode, and straight lines along one.

import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import { volume } from '../../core/tensor.js';
import { asColumn, average, filled, pickRows, sum, sumSquares } from '../../linalg/dense.js';
import { exactly } from '../../method/driver.js';
import { interpolated } from '../../optim/interpolation.js';
import { cellsOf, type Entries, type Indices, stridesOf } from '../../validation/entries.js';
import { isDense } from '../entries.js';
import { fibreKeys, withoutMode } from '../unfolding.js';
import type { TensorCandidate, TensorFit } from './problem.js';

type FillAlong = (entries: Entries, mode: number) => (asked: Indices) => Float64Array;

/** An empty fibre gets the mean of all, and so does everything where most fibres must be empty. */
const meansAlong: FillAlong = ({ shape, indices, values }, mode) => {
  const overall = average(values);
  const fibres = volume(withoutMode(shape, mode));
  const [totals, counts] = [0, 1].map(
    () => new Float64Array(fibres <= 4 * values.length ? fibres : 0),
  );
  if (totals.length > 0)
    fibreKeys(shape, indices, mode).forEach((key, p) => {
      totals[key] += values[p];
      counts[key]++;
    });
  // Each mean is drawn towards that of all by as much as chance explains the spread between them.
  const between = sum(
    totals.map((total, key) => (total - counts[key] * overall) ** 2 / (counts[key] || 1)),
  );
  const seen = counts.filter(Boolean).length;
  const within =
    (sumSquares(values.map((value) => value - overall)) - between) / (values.length - seen);
  const spread = (between - seen * within) / values.length;
  const doubt = values.length > seen && spread > 0 ? Math.max(within, 0) / spread : Infinity;
  return (asked) =>
    fibreKeys(shape, asked, mode).map((key) =>
      counts[key] > 0
        ? overall + (totals[key] - counts[key] * overall) / (counts[key] + doubt)
        : overall,
    );
};

const linesAlong: FillAlong = ({ shape, indices, values }, mode) => {
  const dense = filled(volume(shape), NaN);
  cellsOf(shape, indices).forEach((cell, p) => (dense[cell] = values[p]));
  const [size, stride, overall] = [shape[mode], stridesOf(shape)[mode], average(values)];
  for (let from = 0; from < dense.length; from += size * stride)
    dense.set(
      interpolated(new Matrix(size, stride, dense.subarray(from, from + size * stride)), overall)
        .data,
      from,
    );
  return (asked) => pickRows(asColumn(dense), cellsOf(shape, asked)).data;
};

/** It takes the mode along which the held entries are filled best. */
function baseline(
  method: string,
  fillAlong: FillAlong,
  suits: (entries: Entries) => boolean,
): TensorCandidate {
  const fitOf = (entries: Entries, mode: number): TensorFit => {
    const fill = fillAlong(entries, mode);
    return {
      parameters: { mode },
      forecast: (asked) => ({ values: fill(asked), variances: filled(asked[0].length, 1) }),
    };
  };
  return {
    method,
    isBaseline: true,
    enter({ entries }) {
      if (!suits(entries)) return undefined;
      let mode = 0;
      return {
        trial(train, held) {
          if (held) {
            const losses = train.shape.map((_, along) =>
              backend().combine(1, fillAlong(train, along)(held.indices), -1, held.values, null),
            );
            mode = losses.indexOf(Math.min(...losses));
          }
          return fitOf(train, mode);
        },
        finish: () => ({
          steps: exactly(fitOf(entries, mode)),
          limits: { tolerance: 0, maxIterations: 1 },
        }),
      };
    },
  };
}

export const MODE_MEANS = baseline('meanAlongMode', meansAlong, () => true);
export const INTERPOLATION = baseline('interpolation', linesAlong, isDense);
