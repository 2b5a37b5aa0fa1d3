import {
  isRecord,
  requireFloat64,
  requireIndex,
  requireLength,
  requireSize,
  toFloat64,
  toIndices,
} from './checks.js';
import {
  type CompressedRows,
  compressTriplets,
  DUPLICATE_RULES,
  type DuplicateRule,
  transposeRows,
  type Triplets,
} from './compressed-rows.js';
import { LowRankError, unexpected } from './errors.js';
import { Matrix, type MatrixLike, toMatrix } from './matrix.js';
import { placeOf } from './search.js';

/**
 * A sparse matrix in compressed rows, each sorted by column. To a completion method an absent
 * entry is missing and a stored 0 is an observation; to linear algebra an absent entry is 0.
 */
export class SparseMatrix implements CompressedRows {
  readonly rows: number;
  readonly cols: number;
  /** Row i holds the entries from `rowStart[i]` to `rowStart[i + 1] - 1`. */
  readonly rowStart: Int32Array;
  readonly colIndex: Int32Array;
  readonly values: Float64Array;

  /** Wraps compressed rows (SciPy's `indptr`, `indices` and `data`) without a copy. */
  constructor(
    rows: number,
    cols: number,
    rowStart: Int32Array,
    colIndex: Int32Array,
    values: Float64Array,
  ) {
    this.rows = requireSize('rows', rows);
    this.cols = requireSize('cols', cols);
    this.colIndex = toIndices('colIndex', colIndex, cols);
    this.rowStart = toIndices('rowStart', rowStart, colIndex.length + 1);
    this.values = requireFloat64('values', values, colIndex.length);
    requireLength('rowStart', rowStart, rows + 1);
    requireSortedRows(this);
  }

  /** Builds from positions counted from 0, in any order. The arrays are copied. */
  static fromTriplets(
    rows: number,
    cols: number,
    rowIndex: ArrayLike<number>,
    colIndex: ArrayLike<number>,
    values: ArrayLike<number>,
    options: { duplicates?: DuplicateRule } = {},
  ): SparseMatrix {
    const shape = { rows: requireSize('rows', rows), cols: requireSize('cols', cols) };
    const entries = toFloat64('values', values);
    const rowOf = toIndices('rowIndex', rowIndex, rows);
    const colOf = toIndices('colIndex', colIndex, cols);
    requireSize('the number of entries', entries.length);
    requireLength('rowIndex', rowOf, entries.length);
    requireLength('colIndex', colOf, entries.length);
    const triplets = { rowIndex: rowOf, colIndex: colOf, values: entries };
    return trustRows(compressTriplets(shape, [triplets], duplicateRule(options)));
  }

  /** Every entry of a dense matrix that is not NaN, zeros included. */
  static fromObserved(source: MatrixLike): SparseMatrix {
    const { rows, cols, data } = toMatrix('source', source);
    let count = 0;
    for (let p = 0; p < data.length; p++) if (!Number.isNaN(data[p])) count++;
    const rowStart = new Int32Array(rows + 1);
    const colIndex = new Int32Array(requireSize('the number of entries', count));
    const values = new Float64Array(count);
    for (let i = 0, p = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++) {
        if (Number.isNaN(data[i * cols + j])) continue;
        colIndex[p] = j;
        values[p++] = data[i * cols + j];
      }
      rowStart[i + 1] = p;
    }
    return trustRows({ rows, cols, rowStart, colIndex, values });
  }

  /** The number of stored entries. */
  get count(): number {
    return this.values.length;
  }

  /** The stored entry, or `undefined` where there is none. */
  get(row: number, col: number): number | undefined {
    const start = this.rowStart[requireIndex('row', row, this.rows)];
    requireIndex('col', col, this.cols);
    const place = placeOf(this.colIndex, col, start, this.rowStart[row + 1]);
    return place < 0 ? undefined : this.values[place];
  }

  /** The same positions with other values. Nothing is copied. */
  withValues(values: Float64Array): SparseMatrix {
    const { rows, cols, rowStart, colIndex } = this;
    requireFloat64('values', values, colIndex.length);
    return trustRows({ rows, cols, rowStart, colIndex, values });
  }

  transpose(): SparseMatrix {
    return trustRows(transposeRows(this));
  }

  /** Copies of the entries, sorted by row and then column. */
  toTriplets(): Triplets {
    const rowIndex = new Int32Array(this.count);
    for (let i = 0; i < this.rows; i++) rowIndex.fill(i, this.rowStart[i], this.rowStart[i + 1]);
    return { rowIndex, colIndex: this.colIndex.slice(), values: this.values.slice() };
  }

  /** A dense copy with `absent` where nothing is stored; pass NaN to mean missing. */
  toDense(absent = 0): Matrix {
    const dense = new Matrix(this.rows, this.cols);
    if (absent !== 0) dense.data.fill(absent);
    for (let i = 0; i < this.rows; i++) {
      for (let p = this.rowStart[i]; p < this.rowStart[i + 1]; p++) {
        dense.data[i * this.cols + this.colIndex[p]] = this.values[p];
      }
    }
    return dense;
  }
}

/** Wraps rows that our own code laid out, skipping the constructor's pass over every entry. */
export function trustRows({
  rows,
  cols,
  rowStart,
  colIndex,
  values,
}: CompressedRows): SparseMatrix {
  const blank = Object.create(SparseMatrix.prototype) as SparseMatrix;
  return Object.assign(blank, { rows, cols, rowStart, colIndex, values });
}

function duplicateRule(options: unknown): DuplicateRule {
  if (!isRecord(options) || Object.keys(options).some((key) => key !== 'duplicates')) {
    throw unexpected('options', 'an object with only `duplicates`', options, 'INVALID_OPTION');
  }
  const given = options.duplicates ?? 'error';
  const rule = DUPLICATE_RULES.find((name) => name === given);
  if (rule) return rule;
  throw unexpected('duplicates', `one of ${DUPLICATE_RULES.join(', ')}`, given, 'INVALID_OPTION');
}

function requireSortedRows({ rows, rowStart, colIndex }: CompressedRows): void {
  const falls = rowStart.some((start, i) => i > 0 && start < rowStart[i - 1]);
  if (falls || rowStart[0] !== 0 || rowStart[rows] !== colIndex.length) {
    throw unexpected('rowStart', `rising from 0 to ${colIndex.length}`, rowStart);
  }
  for (let i = 0; i < rows; i++) {
    for (let p = rowStart[i] + 1; p < rowStart[i + 1]; p++) {
      if (colIndex[p] > colIndex[p - 1]) continue;
      throw new LowRankError(
        'INVALID_INPUT',
        `the columns of row ${i} must rise with no repeat; SparseMatrix.fromTriplets sorts them`,
      );
    }
  }
}
