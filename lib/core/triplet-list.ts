import { blockSizeAfter } from './block-list.js';
import { requireSize } from './checks.js';
import { compressTriplets, type DuplicateRule, type Triplets } from './compressed-rows.js';
import type { Shape } from './matrix.js';
import { allocate, requireMemory } from './memory.js';
import { type SparseMatrix, trustRows } from './sparse-matrix.js';

const WHAT = 'the entries';

function newBlock(size: number): Triplets {
  return {
    rowIndex: allocate(Int32Array, size, WHAT),
    colIndex: allocate(Int32Array, size, WHAT),
    values: allocate(Float64Array, size, WHAT),
  };
}

/** Collects the entries of a sparse matrix one at a time. The caller checks their indices. */
export class TripletList {
  count = 0;
  // Three BlockLists would share one store for two types of array, which is much slower.
  private readonly full: Triplets[] = [];
  private block = newBlock(0);
  private used = 0;

  add(row: number, col: number, value: number): void {
    if (this.used === this.block.values.length) this.grow();
    const { block, used } = this;
    block.rowIndex[used] = row;
    block.colIndex[used] = col;
    block.values[used] = value;
    this.used++;
    this.count++;
  }

  private grow(): void {
    // Room for the list and for its sorted copy.
    requireMemory(WHAT, 4 * this.count);
    this.full.push(this.block);
    this.block = newBlock(blockSizeAfter(this.used));
    this.used = 0;
  }

  /** `warn` hears how many positions were repeated, if any were. */
  compress(shape: Shape, rule: DuplicateRule, warn: (message: string) => void): SparseMatrix {
    requireSize('the number of entries', this.count);
    const { block, used } = this;
    const blocks = [
      ...this.full,
      {
        rowIndex: block.rowIndex.subarray(0, used),
        colIndex: block.colIndex.subarray(0, used),
        values: block.values.subarray(0, used),
      },
    ];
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
