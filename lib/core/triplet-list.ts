import { blockSizeAfter } from './block-list.js';
import { requireSize } from './checks.js';
import { compressTriplets, type DuplicateRule, type Triplets } from './compressed-rows.js';
import type { Shape } from './matrix.js';
import { allocate, requireMemory } from './memory.js';
import { type SparseMatrix, trustRows } from './sparse-matrix.js';

const WHAT = 'the entries';

function newTriplets(size: number): Triplets {
  return {
    rowIndex: allocate(Int32Array, size, WHAT),
    colIndex: allocate(Int32Array, size, WHAT),
    values: allocate(Float64Array, size, WHAT),
  };
}

function part({ rowIndex, colIndex, values }: Triplets, from: number, to?: number): Triplets {
  return {
    rowIndex: rowIndex.subarray(from, to),
    colIndex: colIndex.subarray(from, to),
    values: values.subarray(from, to),
  };
}

/** Collects the entries of a sparse matrix one at a time. The caller checks their indices. */
export class TripletList {
  count = 0;
  // Three BlockLists would share one store for two types of array, which is much slower.
  private readonly full: Triplets[] = [];
  private block = newTriplets(0);
  private used = 0;

  add(row: number, col: number, value: number): void {
    if (this.used === this.block.values.length) this.grow(1);
    const { block, used } = this;
    block.rowIndex[used] = row;
    block.colIndex[used] = col;
    block.values[used] = value;
    this.used++;
    this.count++;
  }

  /** Lets `write` put up to `most` entries in place. Both return how many it did. */
  addMany(most: number, write: (room: Triplets) => number): number {
    if (this.used + most > this.block.values.length) this.grow(4 * most);
    const count = write(part(this.block, this.used, this.used + most));
    this.used += count;
    this.count += count;
    return count;
  }

  private grow(least: number): void {
    // Room for the list and for its sorted copy.
    requireMemory(WHAT, 4 * this.count);
    this.full.push(part(this.block, 0, this.used));
    this.block = newTriplets(Math.max(blockSizeAfter(this.block.values.length), least));
    this.used = 0;
  }

  /** `warn` hears how many positions were repeated, if any were. */
  compress(shape: Shape, rule: DuplicateRule, warn: (message: string) => void): SparseMatrix {
    requireSize('the number of entries', this.count);
    const blocks = [...this.full, part(this.block, 0, this.used)];
    const matrix = trustRows(compressTriplets(shape, blocks, rule));
    const repeats = this.count - matrix.count;
    if (repeats > 0) {
      const kept = rule === 'last' ? 'last value' : rule;
      warn(
        `${repeats} duplicate (row, column) ${repeats === 1 ? 'pair' : 'pairs'}: the ${kept} of each is kept`,
      );
    }
    return matrix;
  }
}
