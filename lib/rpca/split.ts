import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { Matrix, Shape } from '../core/matrix.js';
import { LowRank } from '../linalg/low-rank.js';
import { denseInput } from '../method/input.js';
import { positive } from '../method/option.js';
import { type BySide, countObserved, findUndetermined } from '../optim/coverage.js';
import { clearGaps, type SplitProblem } from '../optim/split-problem.js';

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
