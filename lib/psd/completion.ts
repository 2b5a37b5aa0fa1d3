// The two uses of the solver on entries alone.

import { Matrix, type MatrixLike, requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { type Input, observedInput } from '../method/input.js';
import { YAO_SDP } from '../method/sources.js';
import { entryMeasurements } from './measurements.js';
import {
  FACTOR_RETURNS,
  type PsdOutcome,
  solveProgram,
  SOLVER_LIMITS,
  solverOptions,
} from './solver.js';

export function squareEntriesInput(
  name: string,
  kind = 'squareEntries',
): Input<SparseMatrix | MatrixLike, SparseMatrix> {
  const entries = observedInput(name);
  const parse = (value: SparseMatrix | MatrixLike): SparseMatrix => {
    const observed = entries.parse(value);
    requireShape(name, observed, observed.rows, observed.rows);
    return observed;
  };
  return { ...entries, kind, parse };
}

/** Completes a positive semidefinite matrix from a few entries, some of them corrupt. */
export const robustPsdCompletion = defineIterativeMethod({
  name: 'robustPsdCompletion',
  summary:
    'Completes a positive semidefinite matrix from a few entries, some of them corrupt, in memory that follows the entries.',
  citation: `${YAO_SDP}, section 5.1`,
  returns: FACTOR_RETURNS,
  notes: [
    'Entries (i, j) and (j, i) are separate observations, which need not agree. See `robustSdp` for the solver.',
    'With 5% of outliers `l1` does as well as `mcp`, where the paper has twice the error; the concave losses pay off at about 40%.',
  ],
  inputs: [squareEntriesInput('observed')],
  options: solverOptions,
  limits: SOLVER_LIMITS,
  steps: ([observed], { rank, ...options }, run): Steps<PsdOutcome> =>
    solveProgram(
      { measurements: entryMeasurements(observed) },
      run.random.normalMatrix(observed.rows, rank, rank ** -0.25),
      options,
      run,
    ),
});

/** Factors a similarity matrix as X X' with X from 0, despite outliers and gaps. */
export const robustSymmetricNmf = defineIterativeMethod({
  name: 'robustSymmetricNmf',
  summary:
    "Factors a matrix of similarities as X X' with no negative entry in X, despite outliers and gaps.",
  citation: `${YAO_SDP}, section 5.5`,
  returns: FACTOR_RETURNS,
  notes: ["The paper's form drops the constraint on X; here the inner loop keeps it."],
  inputs: [squareEntriesInput('observed')],
  options: { ...solverOptions, lambda: solverOptions.lambda.default(0.1) },
  limits: SOLVER_LIMITS,
  steps: ([observed], { rank, ...options }, run): Steps<PsdOutcome> =>
    solveProgram(
      { measurements: entryMeasurements(observed), nonNegative: true },
      Matrix.generate(observed.rows, rank, () => run.random.uniform() / Math.sqrt(rank)),
      options,
      run,
    ),
});
