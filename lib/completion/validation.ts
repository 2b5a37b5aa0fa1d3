import type { Random } from '../core/random.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { filterEntries } from './entries.js';

export interface Fold {
  train: SparseMatrix;
  held: SparseMatrix;
}

const PARTS = 10;
/** Fewer held-out entries than this make a noisy judge, so small data gets more folds. */
const ENOUGH_HELD = 600;

/** Deals the entries at random into `parts` piles of equal size, and gives each one's pile. */
export function dealEntries(count: number, parts: number, random: Random): Uint16Array {
  const piles = new Uint16Array(count);
  // Shuffling each run of `parts` entries spreads every row over all the piles.
  const hand = Uint16Array.from({ length: parts }, (_, pile) => pile);
  for (let p = 0; p < count; p++) {
    const place = p % parts;
    const pick = place + random.index(parts - place);
    piles[p] = hand[pick];
    hand[pick] = hand[place];
    hand[place] = piles[p];
  }
  return piles;
}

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
