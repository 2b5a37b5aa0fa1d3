import { BlockList } from './block-list.js';
import { requireSize } from './checks.js';
import { compressTriplets, type DuplicateRule } from './compressed-rows.js';
import type { Shape } from './matrix.js';
import { type SparseMatrix, trustRows } from './sparse-matrix.js';

/** Collects the entries of a sparse matrix one at a time. The caller checks their indices. */
export class TripletList {
  private readonly rowIndex = new BlockList(Int32Array, 'the entries');
  private readonly colIndex = new BlockList(Int32Array, 'the entries');
  private readonly values = new BlockList(Float64Array, 'the entries');

  get count(): number {
    return this.values.length;
  }

  add(row: number, col: number, value: number): void {
    this.rowIndex.push(row);
    this.colIndex.push(col);
    this.values.push(value);
  }

  /** `warn` hears how many positions were repeated, if any were. */
  compress(shape: Shape, rule: DuplicateRule, warn: (message: string) => void): SparseMatrix {
    requireSize('the number of entries', this.count);
    const [rows, cols] = [this.rowIndex.blocks(), this.colIndex.blocks()];
    const blocks = this.values
      .blocks()
      .map((values, k) => ({ rowIndex: rows[k], colIndex: cols[k], values }));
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
