import type { SplitState, Summary } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { formatShape, Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { scaled } from '../linalg/dense.js';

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

export function clearGaps({ data }: Matrix, matrix: Matrix): void {
  for (let p = 0; p < data.length; p++) if (Number.isNaN(data[p])) matrix.data[p] = 0;
}
