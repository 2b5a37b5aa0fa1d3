import { requireLength, toIndices } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import type { Random } from '../core/random.js';
import { volume } from '../core/tensor.js';
import { norm } from '../linalg/dense.js';
import { indicesWhere } from '../optim/coverage.js';
import { type Entries, type Indices, pickEntries } from '../validation/entries.js';
import { hideLikeGaps } from '../validation/folds.js';
import { GapBoxes } from '../validation/gaps.js';

export interface Holdout {
  train: Entries;
  held: Entries;
}

export function checkIndices(name: string, value: unknown, shape: readonly number[]): Indices {
  if (!Array.isArray(value)) throw unexpected(name, 'one list of indices per mode', value);
  requireLength(name, value, shape.length);
  const lists = shape.map((size, mode) => toIndices(`${name}[${mode}]`, value[mode], size));
  lists.forEach((list, mode) => requireLength(`${name}[${mode}]`, list, lists[0].length));
  return lists;
}

const [MOST_CELLS, LEAST_SHARE] = [2e7, 0.02];

/** Whether the tensor can be held dense, with a fill for each gap. */
export function isDense({ shape, values }: Entries): boolean {
  return volume(shape) <= Math.min(MOST_CELLS, values.length / LEAST_SHARE);
}

/** Hides some entries in the shape of the real gaps. A single entry is both trained on and held. */
export function holdOut(entries: Entries, random: Random): Holdout {
  const gaps = isDense(entries) ? new GapBoxes(entries) : undefined;
  const first = hideLikeGaps({ entries, gaps }, random).next();
  if (first.done) return { train: entries, held: entries };
  return {
    train: pickEntries(entries, first.value.train),
    held: pickEntries(entries, first.value.held),
  };
}

/** For each mode, the slices with fewer than `least` entries. */
export function thinSlices({ shape, indices }: Entries, least = 1): Int32Array[] {
  return shape.map((size, mode) => {
    const counts = new Int32Array(size);
    for (const index of indices[mode]) counts[index]++;
    return indicesWhere(counts, (count) => count < least);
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
