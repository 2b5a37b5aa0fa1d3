import type { Random } from '../core/random.js';
import { type SparseMatrix, trustRows } from '../core/sparse-matrix.js';

export interface Fold {
  train: SparseMatrix;
  held: SparseMatrix;
}

const PARTS = 10;
/** Fewer held-out entries than this make a noisy judge, so small data gets more folds. */
const ENOUGH_HELD = 600;

/** The entries at the positions p for which `keep(p)` holds. */
export function filterEntries(a: SparseMatrix, keep: (position: number) => boolean): SparseMatrix {
  let count = 0;
  for (let p = 0; p < a.count; p++) if (keep(p)) count++;
  const rowStart = new Int32Array(a.rows + 1);
  const colIndex = new Int32Array(count);
  const values = new Float64Array(count);
  for (let i = 0, to = 0; i < a.rows; i++) {
    for (let p = a.rowStart[i], end = a.rowStart[i + 1]; p < end; p++) {
      if (!keep(p)) continue;
      colIndex[to] = a.colIndex[p];
      values[to++] = a.values[p];
    }
    rowStart[i + 1] = to;
  }
  return trustRows({ rows: a.rows, cols: a.cols, rowStart, colIndex, values });
}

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

/** The values of `source` at the positions of `pattern`, or NaN where it has none. */
export function entriesAt(source: SparseMatrix, pattern: SparseMatrix): Float64Array {
  if (source.colIndex === pattern.colIndex) return source.values;
  const values = new Float64Array(pattern.count);
  for (let i = 0; i < pattern.rows; i++) {
    const end = source.rowStart[i + 1];
    for (let p = pattern.rowStart[i], q = source.rowStart[i]; p < pattern.rowStart[i + 1]; p++) {
      while (q < end && source.colIndex[q] < pattern.colIndex[p]) q++;
      values[p] = q < end && source.colIndex[q] === pattern.colIndex[p] ? source.values[q] : NaN;
    }
  }
  return values;
}
