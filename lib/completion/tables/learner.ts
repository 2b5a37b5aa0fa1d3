// What the methods with a RowModel share: units, blocks of columns, and the loop over their steps.

import type { Filled } from '../../backend/gap-kernels.js';
import type { Matrix } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { pickColumns, transposed } from '../../linalg/dense.js';
import { transposeSparse } from '../../linalg/sparse.js';
import type { Run, Steps } from '../../method/driver.js';
import { boolean } from '../../method/option.js';
import { tuneAlone } from '../../validation/contest.js';
import { fillObserved } from '../entries.js';
import { arenaOf, type MatrixFit, type MatrixProblem, problemOf } from '../front/problem.js';
import { measureUnits, sameUnits, standardTable } from '../front/units.js';
import { columnBlocks } from './column-blocks.js';
import { type BlockModel, fillTable, forecastFrom } from './row-model.js';

/** A loop that yields after each step of EM how far it has come, from 0 to 1, and is told whether to go on. */
export type Work<Result> = Generator<number, Result, boolean>;

/** The mean squared error of some fills at the held entries. */
export type Judge = (fills: Filled) => number;

/** How to learn one block of a standardised table. */
export interface Learner<Setting> {
  /** The most columns of a block, given the share of the entries that are seen. */
  widest(seenShare: number): number;
  /** With no judge, the setting is a safe one. */
  choose(table: Matrix, judge: Judge | undefined, run: Run): Work<Setting>;
  fit(table: Matrix, setting: Setting, run: Run): Work<BlockModel>;
}

export const transposeOption = boolean(
  'Take the columns as the samples, and the rows as the variables.',
).default(false);

/** The other blocks take their settings from these, as choosing costs several fits. */
const TUNED_BLOCKS = 2;

export const TABLE_LIMITS = { tolerance: 0, maxIterations: 10_000 };

export const FILLS_RETURN =
  '`{ values, variances }`: two matrices. A seen entry keeps its value, and has variance 0.';

/** Runs one piece of work for each block, and reports the share that is still to do. */
function* inTurn<Result>(works: readonly Work<Result>[]): Steps<{ results: Result[] }> {
  const results: Result[] = [];
  let goesOn = true;
  for (const work of works) {
    let state = work.next();
    while (!state.done) {
      if (goesOn)
        goesOn = yield {
          residual: 1 - (results.length + state.value) / works.length,
          provisional: true,
        };
      // Told to stop, a piece of work hands in what it has.
      state = work.next(goesOn);
    }
    results.push(state.value);
  }
  return { results };
}

function judgeOn(held: Matrix): Judge | undefined {
  const places = [...held.data.keys()].filter((p) => !Number.isNaN(held.data[p]));
  if (places.length < 10) return undefined;
  return ({ values }) =>
    places.reduce((total, p) => total + (values.data[p] - held.data[p]) ** 2, 0) / places.length;
}

export function enterLearner<Setting>(
  learner: Learner<Setting>,
  { observed }: MatrixProblem,
  parameters: { transpose: boolean },
  run: Run,
) {
  const { transpose } = parameters;
  const upright = (entries: SparseMatrix): SparseMatrix =>
    transpose ? transposeSparse(entries) : entries;
  let plan: { columns: number[]; setting: Setting }[] | undefined;

  function* solve(
    entries: SparseMatrix,
    held?: SparseMatrix,
  ): Steps<MatrixFit & { fills: Filled }> {
    const seen = upright(entries);
    const [table, units] = [seen.toDense(NaN), measureUnits(seen, true)];
    const standard = standardTable(table, units);
    if (!plan) {
      const truth = held && standardTable(upright(held).toDense(NaN), units);
      const blocks = columnBlocks(standard, learner.widest(seen.count / table.data.length));
      const works = blocks
        .filter((_, b) => b % Math.ceil(blocks.length / TUNED_BLOCKS) === 0)
        .map((columns) =>
          learner.choose(
            pickColumns(standard, columns),
            truth && judgeOn(pickColumns(truth, columns)),
            run,
          ),
        );
      const { results } = run.drive(inTurn(works), 'validation', TABLE_LIMITS);
      plan = blocks.map((columns, b) => ({
        columns,
        setting: results[Math.floor(b / Math.ceil(blocks.length / TUNED_BLOCKS))],
      }));
    }
    const { results } = yield* inTurn(
      plan.map(({ columns, setting }) => learner.fit(pickColumns(standard, columns), setting, run)),
    );
    const blocks = plan.map(({ columns }, b) => ({ columns, model: results[b] }));
    const { fills: own, model } = fillTable(table, { units, blocks });
    const fills = transpose
      ? { values: transposed(own.values), variances: transposed(own.variances) }
      : own;
    const forecast: MatrixFit['forecast'] = (indices) => forecastFrom(fills, indices);
    return { fills, forecast, parameters, rowModel: transpose ? undefined : model };
  }

  return {
    trial: (train: SparseMatrix, held?: SparseMatrix) =>
      run.drive(solve(train, held), 'validation', TABLE_LIMITS),
    finish: () => ({ steps: solve(observed), limits: TABLE_LIMITS }),
  };
}

/** The loop of such a method when it is called by itself. */
export function* learnAlone<Setting, P extends { transpose: boolean }>(
  learner: Learner<Setting>,
  observed: SparseMatrix,
  parameters: P,
  run: Run,
): Steps<Filled & { parameters: P }> {
  const whole = problemOf(observed, sameUnits(observed), run.random);
  const keepsVariables = parameters.transpose
    ? whole.sample.rows === observed.rows
    : whole.sample.cols === observed.cols;
  const problem = keepsVariables ? whole : { ...whole, sample: observed };
  const entrant = enterLearner(learner, problem, parameters, run);
  tuneAlone(entrant, arenaOf(problem), run);
  const { values, variances } = (yield* entrant.finish().steps).fills;
  return { values: fillObserved(values, observed), variances, parameters };
}
