// Millions of entries are tuned and started on some whole rows, or columns if there are more of those.

import { allocate } from '../core/memory.js';
import type { Random } from '../core/random.js';
import { type SparseMatrix, trustRows } from '../core/sparse-matrix.js';
import { diagonal, filled } from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import { transposeSparse } from '../linalg/sparse.js';
import { balancedFactors } from './factors.js';
import { fitRows } from './row-solves.js';

/** A sample has this many entries, and this many for each line of the shorter side. */
const [LEAST_ENTRIES, LEAST_DEPTH] = [5e5, 80];

export interface LineSample {
  entries: SparseMatrix;
  /** From a fit of the sample with this ridge to a rough one of the whole. */
  extend(fit: LowRank, lambda: number): LowRank;
}

function pickSparseRows(a: SparseMatrix, picked: Int32Array): SparseMatrix {
  const rowStart = new Int32Array(picked.length + 1);
  picked.forEach((i, k) => (rowStart[k + 1] = rowStart[k] + a.rowStart[i + 1] - a.rowStart[i]));
  const total = rowStart[picked.length];
  const [colIndex, values] = [allocate(Int32Array, total), allocate(Float64Array, total)];
  picked.forEach((i, k) => {
    colIndex.set(a.colIndex.subarray(a.rowStart[i], a.rowStart[i + 1]), rowStart[k]);
    values.set(a.values.subarray(a.rowStart[i], a.rowStart[i + 1]), rowStart[k]);
  });
  return trustRows({ rows: picked.length, cols: a.cols, rowStart, colIndex, values });
}

/** Nothing where it would save little, or could not hold the rank. The lines come in runs of `run`. */
export function sampleLongerSide(
  observed: SparseMatrix,
  rank: number,
  random: Random,
  run = 1,
): LineSample | undefined {
  const { rows, cols, count } = observed;
  const depth = Math.max(LEAST_DEPTH, 4 * rank);
  const share = Math.max(LEAST_ENTRIES, depth * Math.min(rows, cols)) / count;
  if (share > 1 / 3) return undefined;
  const tall = rows >= cols ? observed : transposeSparse(observed);
  const runs = Math.floor(tall.rows / run);
  const firsts = random
    .permutation(runs)
    .subarray(0, Math.ceil(share * runs))
    .sort();
  const entries = pickSparseRows(
    tall,
    new Int32Array(firsts.length * run).map(
      (_, k) => firsts[Math.floor(k / run)] * run + (k % run),
    ),
  );
  // A few lines may hold nearly all the entries.
  if (entries.count < LEAST_ENTRIES / 2) return undefined;
  return {
    entries,
    extend(fit, lambda) {
      const { right } = balancedFactors(fit);
      const left = fitRows(tall, right, { precision: diagonal(filled(right.cols, lambda)) });
      return tall === observed
        ? LowRank.fromFactors(left, right)
        : LowRank.fromFactors(right, left);
    },
  };
}
