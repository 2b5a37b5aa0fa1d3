import type { Factors, SplitState, Summary } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { formatShape, Matrix, type Shape } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { scaled } from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import { denseInput } from '../method/input.js';
import { positive } from '../method/option.js';
import { type BySide, countObserved, findUndetermined } from '../optim/coverage.js';

/** What every method of this family returns. */
export interface Split {
  lowRank: LowRank;
  /** The corruption; 0 where the data is missing. */
  sparse: Matrix;
  /** Rows and columns with no observation, or fewer than the rank. */
  undetermined: BySide;
}

export const SPLIT_RETURNS = '`{ lowRank, sparse, undetermined }`.';

export const corruptInput = denseInput('data', { missing: true });

export interface SplitProblem extends SplitState, Summary {
  observed: number;
  /** Of the observed entries. */
  norm: number;
}

/** The state before the first step: nothing sparse, no multiplier, and gaps read as 0. */
export function startSplit(data: Matrix): SplitProblem {
  const summary = backend().summarize(data.data);
  const observed = data.data.length - summary.missing;
  if (observed === 0) {
    throw new LowRankError('INVALID_INPUT', `data (${formatShape(data)}) has no observed entries`);
  }
  requireMemory(`splitting a ${formatShape(data)} matrix`, 5 * data.data.length);
  const target = scaled(data, 1);
  if (summary.missing > 0) clearGaps(data, target);
  const [norm, sparse] = [Math.sqrt(summary.sumSquares), new Matrix(data.rows, data.cols)];
  return { ...summary, observed, norm, data, sparse, target };
}

export function finishSplit(
  { data, sparse, missing }: SplitProblem,
  fit: LowRank | Factors,
): Split {
  const lowRank = fit instanceof LowRank ? fit : LowRank.fromFactors(fit.left, fit.right);
  if (missing === 0) {
    return { lowRank, sparse, undetermined: { rows: new Int32Array(0), cols: new Int32Array(0) } };
  }
  clearGaps(data, sparse);
  return { lowRank, sparse, undetermined: findUndetermined(countObserved(data), lowRank.rank) };
}

/** For a method that only fits: all that the fit leaves is the sparse part. */
export function splitByFit(problem: SplitProblem, fit: Factors): Split {
  const { data, sparse } = problem;
  sparse.data.set(data.data);
  backend().gemm(-1, fit.left, false, fit.right, true, 1, sparse);
  return finishSplit(problem, fit);
}

export interface SplitOutcome extends Split {
  parameters: object;
}

/** The answer for data that is all zeros, which has no scale to work in. */
export function zeroSplit(problem: SplitProblem): SplitOutcome {
  return {
    ...finishSplit(problem, LowRank.zero(problem.data.rows, problem.data.cols)),
    parameters: {},
  };
}

/** PCP's weight for the sparse part, where the low-rank part has this many free rows and columns. */
export function usualLambda(
  { data, observed }: SplitProblem,
  { rows, cols }: Shape = data,
): number {
  return 1 / Math.sqrt((observed / data.data.length) * Math.max(rows, cols));
}

export const lambdaOption = positive('The weight of the sparse part.').auto(
  '1 / sqrt(p max(rows, cols)), for the observed share p',
);

export function clearGaps({ data }: Matrix, matrix: Matrix): void {
  for (let p = 0; p < data.length; p++) if (Number.isNaN(data[p])) matrix.data[p] = 0;
}
