// Scores for filled gaps, which tables, series and tensors share.

import { complete, type Matrix, type Validation } from '../../lib/index.js';
import { average } from '../../lib/linalg/dense.js';
import { atMost, type Figure } from '../experiments/experiment.js';
import { rmse } from '../problems/measures.js';
import { readArrays, without } from './arrays.js';
import { type DataSet, type Measure, type Result, timed } from './family.js';

export const STANDARD_RMSE: Measure = { title: 'Scaled RMSE', better: 'lower' };

/** Half of a normal 90% interval, in standard deviations. */
const HALF_WIDTH = 1.6449;
const MOST_MISJUDGED = 1.4;

/** The places of the gaps that have a truth. */
export const scoredCells = (seen: Float64Array, truth: Float64Array): number[] =>
  [...truth.keys()].filter((p) => Number.isNaN(seen[p]) && !Number.isNaN(truth[p]));

/** At most 3% above another error, if that is on record. */
export const closeTo = (whose: string, score: number, other: number | undefined): Figure[] =>
  other === undefined ? [] : [atMost(`error, held to 3% above ${whose},`, score, 1.03 * other)];

/** Whether a model's intervals and its expected error tell the truth. */
export function calibration(
  { values, sd }: { values: Float64Array; sd: Float64Array },
  wanted: Float64Array,
  validation: Validation | undefined,
): Required<Pick<Result, 'details' | 'bounds'>> {
  const coverage =
    100 *
    average(wanted.map((truth, k) => Number(Math.abs(values[k] - truth) <= HALF_WIDTH * sd[k])));
  const ratio = (validation?.error ?? NaN) / rmse(values, wanted);
  return {
    details: { Coverage: `${coverage.toFixed(1)}%`, 'Expected / true': ratio.toFixed(2) },
    bounds: [
      { label: 'coverage in percent', value: coverage, atLeast: 85, atMost: 96 },
      {
        label: 'expected / true error',
        value: ratio,
        atLeast: 1 / MOST_MISJUDGED,
        atMost: MOST_MISJUDGED,
      },
    ],
  };
}

export const seenIn = (table: Matrix, col: number): Float64Array =>
  table.data.filter((value, p) => p % table.cols === col && !Number.isNaN(value));

function deviation(values: Float64Array): number {
  // The rounding of a mean must not give a constant column a spread.
  if (values.every((value) => value === values[0])) return 1;
  const mean = average(values);
  return Math.sqrt(average(values.map((value) => (value - mean) ** 2)));
}

export function scoreFills(seen: Matrix, truth: Matrix) {
  const [model, seconds] = timed(() => complete(seen));
  const cells = scoredCells(seen.data, truth.data);
  const cols = cells.map((p) => p % truth.cols);
  const predictions = model.predictMany(
    cells.map((p) => Math.floor(p / truth.cols)),
    cols,
  );
  const wanted = Float64Array.from(cells, (p) => truth.data[p]);
  const units = Array.from({ length: truth.cols }, (_, col) => deviation(seenIn(truth, col)));
  const scale = (values: Float64Array) => values.map((value, k) => value / units[cols[k]]);
  const score = rmse(scale(predictions.values), scale(wanted));
  const { details, bounds } = calibration(predictions, wanted, model.validation);
  const scaledRatio = (model.validation?.standardError ?? NaN) / score;
  return {
    model,
    score,
    seconds,
    details: { ...details, 'The same, scaled': scaledRatio.toFixed(2) },
    bounds,
  };
}

/** A set with the arrays `X` and `hidden`. */
export async function scoreHidden(set: DataSet): Promise<Result & { bounds: Figure[] }> {
  const [truth, hidden] = await readArrays(set.path, 'X', 'hidden');
  const { score, seconds, details, bounds } = scoreFills(
    without(truth, hidden).asMatrix(),
    truth.asMatrix(),
  );
  const { name } = set;
  return { name, measure: STANDARD_RMSE, score, seconds, details, bounds, ...set.recorded() };
}
