import { Matrix } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { defineIterativeMethod } from '../method/define.js';
import { observedInput } from '../method/input.js';
import { integer } from '../method/option.js';
import { interpolated } from '../optim/interpolation.js';
import type { MatrixCandidate } from './front/problem.js';
import { measureUnits, standardTable } from './front/units.js';
import { BY_VALIDATION } from './solve.js';
import { fillSeries, fitSeries, type SeriesSetting } from './tables/autoregression.js';
import {
  enterLearner,
  FILLS_RETURN,
  type Learner,
  learnAlone,
  TABLE_LIMITS,
  transposeOption,
} from './tables/learner.js';

const EM_STEPS = 5;
const FIRST_RIDGE = 0.1;
const LAGS = [1, 2, 4];
/** A series has at least this many rows for each lag. */
const ROWS_PER_LAG = 8;

/** The largest correlation of a column with its last seen entry, in standard errors of chance; or that of all. */
export function orderEvidence(observed: SparseMatrix): number {
  const { rows, cols, data } = standardTable(observed.toDense(NaN), measureUnits(observed, true));
  const [last, products, squares] = [0, 1, 2].map(() => new Float64Array(cols));
  // The columns may move together, so their joint evidence is measured row by row.
  let [overall, overallSquares] = [0, 0];
  for (let i = 0; i < rows; i++) {
    let together = 0;
    for (let j = 0; j < cols; j++) {
      const entry = data[i * cols + j];
      if (Number.isNaN(entry)) continue;
      const product = entry * last[j];
      products[j] += product;
      squares[j] += product ** 2;
      together += product;
      last[j] = entry;
    }
    overall += together;
    overallSquares += together ** 2;
  }
  const score = (total: number, spread: number): number => Math.abs(total) / Math.sqrt(spread) || 0;
  return products.reduce(
    (most, total, j) => Math.max(most, score(total, squares[j])),
    score(overall, overallSquares),
  );
}

const learnerOf = (givenLags: number | undefined): Learner<SeriesSetting> => ({
  widest: () => 40,
  *choose(table, judge) {
    const most = Math.floor(table.rows / ROWS_PER_LAG);
    const orders = givenLags === undefined ? LAGS.filter((lags) => lags <= most) : [];
    const first = {
      lags: orders[0] ?? Math.min(givenLags ?? 1, table.rows >> 1),
      ridge: FIRST_RIDGE,
    };
    if (!judge) return first;
    let best = { setting: first, loss: Infinity, fills: { values: interpolated(table, 0) } };
    /** Whether a few steps from the best fills so far do better still. */
    const improves = (setting: SeriesSetting, steps: number): boolean => {
      let fills = fillSeries(table, fitSeries(best.fills, setting));
      for (let step = 1; step < steps; step++) fills = fillSeries(table, fitSeries(fills, setting));
      const loss = judge(fills);
      if (loss < 0.998 * best.loss) best = { setting, loss, fills };
      return best.fills === fills;
    };
    improves(first, EM_STEPS);
    const tryRidges = (): void => {
      for (const factor of [0.1, 10]) {
        const next = (): SeriesSetting => ({ ...best.setting, ridge: best.setting.ridge * factor });
        let moves = 0;
        while (moves < 3 && improves(next(), 2)) moves++;
        if (moves > 0) break;
      }
    };
    tryRidges();
    for (const lags of orders.slice(1))
      if (!(yield 0) || !improves({ ...best.setting, lags }, 4)) break;
    return best.setting;
  },
  *fit(table, setting) {
    let series = fitSeries({ values: interpolated(table, 0) }, setting);
    for (let step = 1; step < EM_STEPS && (yield step / EM_STEPS); step++)
      series = fitSeries(fillSeries(table, series), setting);
    return { series, recent: new Matrix(0, table.cols) };
  },
});

export function timeSeriesCandidate({
  lags,
  transpose = false,
}: {
  lags?: number;
  transpose?: boolean;
}): MatrixCandidate {
  const parameters = { transpose, ...(lags !== undefined && { lags }) };
  return {
    method: 'timeSeries',
    enter: (problem, run) => enterLearner(learnerOf(lags), problem, parameters, run),
  };
}

/** Fills a table whose rows are in time order. */
export const timeSeries = defineIterativeMethod({
  name: 'timeSeries',
  summary:
    'Fills a table whose rows are in time order, from the rows around each gap and from its own.',
  citation: 'after Shumway and Stoffer (1982)',
  returns: FILLS_RETURN,
  notes: [
    "Each row is a linear function of the rows before it, plus noise with a full covariance. That function is drawn towards each column's own past, by as much as held-out entries favour. All gaps are solved for together, exactly, at each step of EM.",
    'The rows are taken to be evenly spaced. A table of over 40 columns is cut into blocks of correlated columns, which are filled apart.',
    'The residual is the share of the work that is still to do.',
  ],
  inputs: [observedInput('observed')],
  options: {
    lags: integer('How many earlier rows a row depends on.', 1, 50).auto(
      `1, 2 or 4, ${BY_VALIDATION}`,
    ),
    transpose: transposeOption,
  },
  limits: TABLE_LIMITS,
  steps: ([observed], { lags, transpose }, run) =>
    learnAlone(learnerOf(lags), observed, { transpose }, run),
});
