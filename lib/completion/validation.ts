import type { Random } from '../core/random.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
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
