import { requireLength, toIndices } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import { pickIndices } from '../core/memory.js';
import type { Random } from '../core/random.js';
import { asColumn, norm, pickRows } from '../linalg/dense.js';
import { indicesWhere } from '../optim/coverage.js';
import { dealEntries } from '../optim/deal.js';

/** One list of indices per mode. */
export type Indices = readonly Int32Array[];

/** The fields of a SparseTensor. */
export interface Entries {
  readonly shape: readonly number[];
  readonly indices: Indices;
  readonly values: Float64Array;
}

export interface Holdout {
  train: Entries;
  held: Entries;
}

/** A tenth is held out, or less where that is more than enough. */
const [FEWEST_PARTS, MOST_PARTS, ENOUGH_HELD] = [10, 1000, 20_000];

export function checkIndices(name: string, value: unknown, shape: readonly number[]): Indices {
  if (!Array.isArray(value)) throw unexpected(name, 'one list of indices per mode', value);
  requireLength(name, value, shape.length);
  const lists = shape.map((size, mode) => toIndices(`${name}[${mode}]`, value[mode], size));
  lists.forEach((list, mode) => requireLength(`${name}[${mode}]`, list, lists[0].length));
  return lists;
}

export function pickEntries({ shape, indices, values }: Entries, places: Int32Array): Entries {
  return {
    shape,
    indices: indices.map((list) => pickIndices(list, places)),
    values: pickRows(asColumn(values), places).data,
  };
}

/** A single entry is both trained on and held. */
export function holdOut(entries: Entries, random: Random): Holdout {
  const count = entries.values.length;
  if (count === 1) return { train: entries, held: entries };
  const parts = Math.min(
    Math.max(FEWEST_PARTS, Math.floor(count / ENOUGH_HELD)),
    MOST_PARTS,
    count,
  );
  const piles = new Int32Array(dealEntries(count, parts, random));
  return {
    train: pickEntries(
      entries,
      indicesWhere(piles, (pile) => pile > 0),
    ),
    held: pickEntries(
      entries,
      indicesWhere(piles, (pile) => pile === 0),
    ),
  };
}

/** For each mode, the slices with no entry. */
export function emptySlices({ shape, indices }: Entries): Int32Array[] {
  return shape.map((size, mode) => {
    const seen = new Int32Array(size);
    for (const index of indices[mode]) seen[index] = 1;
    return indicesWhere(seen, (flag) => flag === 0);
  });
}

export function rootMeanSquare(values: Float64Array): number {
  return norm(values) / Math.sqrt(values.length);
}

export function inUnits({ shape, indices, values }: Entries, unit: number, offset = 0): Entries {
  return { shape, indices, values: values.map((value) => (value - offset) / unit) };
}

/** The entries in order of their row, as in a sparse matrix. */
export function groupEntries(
  rowOf: Int32Array,
  rows: number,
): { rowStart: Int32Array; order: Int32Array } {
  const rowStart = new Int32Array(rows + 1);
  for (let p = 0; p < rowOf.length; p++) rowStart[rowOf[p] + 1]++;
  for (let i = 0; i < rows; i++) rowStart[i + 1] += rowStart[i];
  const [next, order] = [rowStart.slice(), new Int32Array(rowOf.length)];
  for (let p = 0; p < rowOf.length; p++) order[next[rowOf[p]]++] = p;
  return { rowStart, order };
}

/** The place of `key` among rising keys, or -1. */
export function placeOf(keys: Float64Array | Int32Array, key: number): number {
  let [low, high] = [0, keys.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (keys[middle] < key) low = middle + 1;
    else high = middle;
  }
  return keys[low] === key ? low : -1;
}
