import { allocate } from '../core/memory.js';
import type { Random } from '../core/random.js';
import { type SparseMatrix, trustRows } from '../core/sparse-matrix.js';
import { transposeSparse } from '../linalg/sparse.js';
import { dealEntries } from '../optim/deal.js';
import { filterEntries } from './entries.js';

export interface Fold {
  train: SparseMatrix;
  held: SparseMatrix;
}

const PARTS = 10;
/** Fewer held-out entries than this make a noisy judge, so small data gets more folds. */
const ENOUGH_HELD = 600;

/** One or more ways to hold out a tenth of the entries. */
export function makeFolds(observed: SparseMatrix, random: Random): Fold[] {
  const parts = Math.min(PARTS, observed.count);
  const piles = dealEntries(observed.count, parts, random);
  const length = Math.min(parts, Math.ceil((ENOUGH_HELD * parts) / observed.count));
  return Array.from({ length }, (_, pile) => ({
    train: filterEntries(observed, (p) => piles[p] !== pile),
    held: filterEntries(observed, (p) => piles[p] === pile),
  }));
}

/** A sample has this many entries, and this many for each line of the shorter side. */
const [SAMPLE_ENTRIES, SAMPLE_DEPTH] = [5e5, 80];

/** Some whole rows, or columns if there are more of those; nothing where that would save little. */
export function sampleLongerSide(observed: SparseMatrix, random: Random): SparseMatrix | undefined {
  const { rows, cols, count } = observed;
  const share = Math.max(SAMPLE_ENTRIES, SAMPLE_DEPTH * Math.min(rows, cols)) / count;
  if (share > 1 / 3) return undefined;
  const tall = rows >= cols ? observed : transposeSparse(observed);
  const picked = random
    .permutation(tall.rows)
    .subarray(0, Math.ceil(share * tall.rows))
    .sort();
  const rowStart = new Int32Array(picked.length + 1);
  picked.forEach(
    (i, k) => (rowStart[k + 1] = rowStart[k] + tall.rowStart[i + 1] - tall.rowStart[i]),
  );
  const total = rowStart[picked.length];
  const [colIndex, values] = [allocate(Int32Array, total), allocate(Float64Array, total)];
  picked.forEach((i, k) => {
    colIndex.set(tall.colIndex.subarray(tall.rowStart[i], tall.rowStart[i + 1]), rowStart[k]);
    values.set(tall.values.subarray(tall.rowStart[i], tall.rowStart[i + 1]), rowStart[k]);
  });
  // A few lines may hold nearly all the entries.
  return total < SAMPLE_ENTRIES / 2
    ? undefined
    : trustRows({ rows: picked.length, cols: tall.cols, rowStart, colIndex, values });
}
