import { isList, requireLength, toFloat64 } from './checks.js';
import { describe, LowRankError, unexpected } from './errors.js';
import { type Id, Ids, idText } from './ids.js';
import { requireShape } from './matrix.js';
import { allocate } from './memory.js';
import { SparseMatrix } from './sparse-matrix.js';

/** Observed entries whose rows and columns are known by id, such as users and films. */
export class Ratings {
  readonly matrix: SparseMatrix;
  readonly rowIds: Ids;
  readonly colIds: Ids;
  /** What was dropped or assumed on the way in, in words for the user. */
  readonly warnings: readonly string[];

  constructor(
    matrix: SparseMatrix,
    rowIds: ArrayLike<Id> | Ids,
    colIds: ArrayLike<Id> | Ids,
    warnings: readonly string[] = [],
  ) {
    if (!(matrix instanceof SparseMatrix)) throw unexpected('matrix', 'a SparseMatrix', matrix);
    this.matrix = matrix;
    this.rowIds = rowIds instanceof Ids ? rowIds : new Ids(rowIds, 'rowIds');
    this.colIds = colIds instanceof Ids ? colIds : new Ids(colIds, 'colIds');
    this.warnings = warnings;
    requireShape('matrix', matrix, this.rowIds.size, this.colIds.size);
  }

  /** Builds from three parallel lists. Of a repeated pair, the last value is kept. */
  static from(rowIds: ArrayLike<Id>, colIds: ArrayLike<Id>, values: ArrayLike<number>): Ratings {
    const entries = toFloat64('values', values);
    for (const [name, ids] of Object.entries({ rowIds, colIds })) {
      if (!isList(ids)) throw unexpected(name, 'a list of ids', ids);
      requireLength(name, ids, entries.length);
    }
    const builder = new RatingsBuilder();
    entries.forEach((value, p) => {
      if (!Number.isFinite(value)) throw unexpected(`values[${p}]`, 'finite', value, 'NON_FINITE');
      builder.add(idText('each of rowIds', rowIds[p]), idText('each of colIds', colIds[p]), value);
    });
    return builder.build();
  }
}

/** Numbers ids in order of first appearance. */
class IdNumbering {
  readonly indices = new Map<string, number>();

  indexOf(id: string): number {
    const known = this.indices.get(id);
    if (known !== undefined) return known;
    // V8's Map holds no more than this.
    if (this.indices.size === 2 ** 24) {
      throw new LowRankError('TOO_LARGE', `more than 2^24 distinct ids, from ${describe(id)} on`);
    }
    return this.indices.set(id, this.indices.size).size - 1;
  }
}

/** Collects ratings one at a time. */
export class RatingsBuilder {
  count = 0;
  private readonly rows = new IdNumbering();
  private readonly cols = new IdNumbering();
  private rowIndex = new Int32Array(0);
  private colIndex = new Int32Array(0);
  private values = new Float64Array(0);

  add(rowId: string, colId: string, value: number): void {
    if (this.count === this.values.length) this.grow();
    this.rowIndex[this.count] = this.rows.indexOf(rowId);
    this.colIndex[this.count] = this.cols.indexOf(colId);
    this.values[this.count++] = value;
  }

  build(warnings: readonly string[] = []): Ratings {
    const matrix = SparseMatrix.fromTriplets(
      this.rows.indices.size,
      this.cols.indices.size,
      this.rowIndex.subarray(0, this.count),
      this.colIndex.subarray(0, this.count),
      this.values.subarray(0, this.count),
      { duplicates: 'last' },
    );
    const repeats = this.count - matrix.count;
    const repeatWarning = `${repeats} duplicate (row, column) ${repeats === 1 ? 'pair' : 'pairs'}: the last value of each is kept`;
    return new Ratings(
      matrix,
      [...this.rows.indices.keys()],
      [...this.cols.indices.keys()],
      repeats > 0 ? [...warnings, repeatWarning] : warnings,
    );
  }

  private grow(): void {
    const capacity = Math.max(1024, 2 * this.count);
    const { rowIndex, colIndex, values } = this;
    (this.rowIndex = allocate(Int32Array, capacity, 'the ratings')).set(rowIndex);
    (this.colIndex = allocate(Int32Array, capacity, 'the ratings')).set(colIndex);
    (this.values = allocate(Float64Array, capacity, 'the ratings')).set(values);
  }
}
