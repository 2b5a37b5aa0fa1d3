// Parts of the data that no seen entry ties together. Nothing can be known of a cell between two.

import type { Indices } from './entries.js';

/** Sets of nodes that can be joined (Tarjan, 1975). */
export class DisjointSets {
  private readonly parents: Int32Array;

  constructor(size: number) {
    this.parents = new Int32Array(size).map((_, node) => node);
  }

  rootOf(node: number): number {
    const { parents } = this;
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  }

  /** Returns whether they were apart. */
  join(a: number, b: number): boolean {
    const [first, second] = [this.rootOf(a), this.rootOf(b)];
    this.parents[Math.max(first, second)] = Math.min(first, second);
    return first !== second;
  }
}

/**
 * For each mode, the number of the part that each slice is in, from 1; or 0 for a slice with no entry.
 * A mode of one slice ties nothing together.
 */
export function findParts(shape: readonly number[], indices: Indices): Int32Array[] {
  const starts = shape.map((_, mode) => shape.slice(0, mode).reduce((a, b) => a + b, 0));
  const sets = new DisjointSets(shape.reduce((a, b) => a + b));
  const parts = shape.map((size) => new Int32Array(size));
  const [first, ...others] = [...shape.keys()].filter((mode) => shape[mode] > 1);
  for (const mode of others) {
    const [from, to] = [indices[first], indices[mode]];
    for (let p = 0; p < to.length; p++) {
      sets.join(starts[first] + from[p], starts[mode] + to[p]);
      parts[first][from[p]] = parts[mode][to[p]] = 1;
    }
  }
  const numbers = new Map<number, number>();
  return parts.map((seen, mode) =>
    seen.map((isSeen, slice) => {
      if (!isSeen) return 0;
      const root = sets.rootOf(starts[mode] + slice);
      if (!numbers.has(root)) numbers.set(root, numbers.size + 1);
      return numbers.get(root) ?? 0;
    }),
  );
}

/** How many parts there are. */
export function countParts(parts: readonly Int32Array[]): number {
  return Math.max(...parts.map((own) => own.reduce((most, part) => Math.max(most, part), 0)));
}

/** Whether two slices are in different parts. */
export const areApart = (a: number, b: number): boolean => a !== b && a > 0 && b > 0;
