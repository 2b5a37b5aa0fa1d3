import type { SplitState, Summary } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { formatShape, Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import type { LowRank } from '../linalg/low-rank.js';
import { type BySide, countObserved, findUndetermined } from '../optim/coverage.js';

/** What every method of this family returns. */
export interface Split {
  lowRank: LowRank;
  /** The corruption; 0 where the data is missing. */
  sparse: Matrix;
  /** Rows and columns with no observation, or fewer than the rank. */
  undetermined: BySide;
}

export interface SplitProblem extends SplitState, Summary {
  observed: number;
}

/** The state before the first step: nothing sparse, no multiplier, and gaps read as 0. */
export function startSplit(data: Matrix): SplitProblem {
  const summary = backend().summarize(data.data);
  const observed = data.data.length - summary.missing;
  if (observed === 0) {
    throw new LowRankError('INVALID_INPUT', `data (${formatShape(data)}) has no observed entries`);
  }
  requireMemory(`splitting a ${formatShape(data)} matrix`, 5 * data.data.length);
  const target = new Matrix(data.rows, data.cols);
  backend().combine(1, data.data, 0, data.data, target.data);
  if (summary.missing > 0) clearGaps(data, target);
  return { ...summary, observed, data, sparse: new Matrix(data.rows, data.cols), target };
}

export function finishSplit({ data, sparse, missing }: SplitProblem, lowRank: LowRank): Split {
  if (missing === 0) {
    return { lowRank, sparse, undetermined: { rows: new Int32Array(0), cols: new Int32Array(0) } };
  }
  clearGaps(data, sparse);
  return { lowRank, sparse, undetermined: findUndetermined(countObserved(data), lowRank.rank) };
}

function clearGaps({ data }: Matrix, matrix: Matrix): void {
  for (let p = 0; p < data.length; p++) if (Number.isNaN(data[p])) matrix.data[p] = 0;
}
