// Ridge alternating least squares: minimise sum w (x - u'v)^2 + lambda (|U|^2 + |V|^2).

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import {
  average,
  centreColumns,
  diagonal,
  filled,
  joinColumns,
  sum,
  sumSquares,
  takeColumns,
} from '../linalg/dense.js';
import { LowRank, toFactors } from '../linalg/low-rank.js';
import { transposeSparse } from '../linalg/sparse.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { observedInput } from '../method/input.js';
import { boolean, nonNegative } from '../method/option.js';
import { entriesAt, typicalSize } from './entries.js';
import { rebalance, toLowRank } from './factors.js';
import { fitOffsets, subtractOffsets, zeroOffsets } from './offsets.js';
import { ProgressMeter } from './progress-meter.js';
import {
  BY_VALIDATION,
  rankOption,
  solveCompletion,
  startOption,
  withParameters,
} from './solve.js';
import { startingFactors } from './starts.js';
import { ridgeRange, type Setting } from './tuning.js';
import { weightsAt, weightsOption } from './weights.js';

/** One side of the model, with the observations as that side sees them. */
interface Side {
  observed: SparseMatrix;
  weights: Float64Array | undefined;
  factor: Matrix;
  /** In units of `biasUnit`; no columns without biases. */
  bias: Matrix;
}

interface AlsSettings extends Setting {
  biases: boolean;
  weights: SparseMatrix | undefined;
}

/** Removes what biases would explain, so that the rest can start the factors. */
function withoutBiases(start: LowRank): LowRank {
  const { left, right } = toFactors(start);
  return LowRank.fromFactors(centreColumns(left), centreColumns(right));
}

export function* alsSteps(
  data: SparseMatrix,
  { rank, lambda, biases, weights }: AlsSettings,
  start: LowRank | undefined,
  run: Run,
  transpose = transposeSparse,
): Steps<{ lowRank: LowRank; objective: number }> {
  const mean = biases ? average(data.values) || 0 : 0;
  const observed = biases ? subtractOffsets(data, { ...zeroOffsets(data), mean }) : data;
  // A bias is a factor whose partner is this constant, so one lambda suits both at any scale.
  const biasUnit = Math.sqrt(typicalSize(observed.values));
  const constant = (rows: number): Matrix =>
    new Matrix(rows, Number(biases), filled(rows * Number(biases), biasUnit));

  const known = biases && start ? withoutBiases(start) : start;
  const needsSeeds = biases && (known?.rank ?? 0) < rank;
  const seeds = needsSeeds ? subtractOffsets(observed, fitOffsets(observed)) : observed;
  const first = startingFactors(seeds, rank, known, run.random);
  const entryWeights = weights && entriesAt(weights, observed);
  const side = (view: SparseMatrix, own: Float64Array | undefined, factor: Matrix): Side => ({
    observed: view,
    weights: own,
    factor,
    bias: new Matrix(view.rows, Number(biases)),
  });
  const rows = side(observed, entryWeights, first.left);
  const cols = side(
    transpose(observed),
    entryWeights && transposeSparse(observed.withValues(entryWeights)).values,
    first.right,
  );
  const precision = diagonal(filled(rank + Number(biases), lambda));

  const update = (own: Side, other: Side): void => {
    const { observed, weights } = own;
    if (!biases)
      return backend().solveRows(
        observed,
        { factor: other.factor, precision, weights },
        own.factor,
      );
    const factor = joinColumns(other.factor, constant(observed.cols));
    const offsets = other.bias.data.map((bias) => bias * biasUnit);
    const solved = new Matrix(observed.rows, rank + 1);
    backend().solveRows(observed, { factor, precision, weights, offsets }, solved);
    takeColumns(solved, rank, 0, own.factor);
    takeColumns(solved, 1, rank, own.bias);
  };
  const whole = (): Factors => ({
    left: biases ? joinColumns(rows.factor, rows.bias, constant(data.rows)) : rows.factor,
    right: biases ? joinColumns(cols.factor, constant(data.cols), cols.bias) : cols.factor,
  });

  const meter = new ProgressMeter(observed, entryWeights);
  for (;;) {
    update(rows, cols);
    update(cols, rows);
    // Trading scale between the sides lowers the penalty at once; the sweeps would take hundreds.
    ({ left: rows.factor, right: cols.factor } = rebalance({
      left: rows.factor,
      right: cols.factor,
    }));
    const { residual, misfit } = meter.measure(whole());
    const objective =
      misfit +
      lambda *
        sum(
          Float64Array.from([rows.factor, rows.bias, cols.factor, cols.bias], ({ data }) =>
            sumSquares(data),
          ),
        );
    if (yield { residual, objective }) continue;
    rows.bias.data.forEach((bias, i) => (rows.bias.data[i] = bias + mean / biasUnit));
    return { lowRank: toLowRank(whole()), objective };
  }
}

/** A search fits the same entries again and again, so this keeps their transpose. */
function lastTranspose(): typeof transposeSparse {
  const known = new Map<SparseMatrix, SparseMatrix>();
  return (a) => {
    if (!known.has(a)) known.clear();
    const transposed = known.get(a) ?? transposeSparse(a);
    known.set(a, transposed);
    return transposed;
  };
}

/** Ridge alternating least squares, the workhorse of recommenders. */
export const als = defineIterativeMethod({
  name: 'als',
  summary: 'Ridge alternating least squares, with optional biases and weights.',
  returns:
    '`{ lowRank, objective, undetermined }`. With biases, `lowRank` includes them, and has up to two more dimensions.',
  notes: [
    "It minimises sum w (x - u'v)^2 + lambda (|U|^2 + |V|^2). A bias b adds lambda b^2 / s, where s is the standard deviation of the entries.",
    'The residual is the change still to come, judged from the rate of the last two sweeps, over the training error. So noisy data stops early, and exact data is fitted to rounding.',
    'On millions of entries it starts from a fit of a sample of the rows. It chooses lambda on that sample, and the rank too if one stands out there.',
  ],
  inputs: [observedInput('observed')],
  options: {
    rank: rankOption,
    lambda: nonNegative('The ridge on both factors.').inDataUnits().auto(BY_VALIDATION),
    biases: boolean('Fit a mean, and an offset for each row and column.').default(false),
    weights: weightsOption.auto('all 1'),
    start: startOption.auto('the leading singular vectors'),
  },
  limits: { tolerance: 0.01, maxIterations: 500 },
  *steps([observed], { rank, lambda, biases, start, ...options }, run) {
    const weights = options.weights && weightsAt(observed, options.weights);
    const weight = weights ? typicalSize(weights.values) : 1;
    const transpose = lastTranspose();
    const solved = yield* solveCompletion(
      observed,
      {
        rank,
        lambda: lambda ?? ((data) => ridgeRange(data, weight)),
        start,
        suitsSample: weights === undefined,
        keepsEmpty: biases || weights !== undefined,
        limits: { tolerance: 0.05, maxIterations: 50 },
        fit: (data, setting, from) =>
          alsSteps(data, { ...setting, biases, weights }, from, run, transpose),
      },
      run,
    );
    return withParameters(solved, 'rank', 'lambda');
  },
});
