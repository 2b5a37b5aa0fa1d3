import { isList, isRecord, requireFloat64, requireIndex, requireSize } from './checks.js';
import { LowRankError, unexpected } from './errors.js';
import { allocate } from './memory.js';

export interface Shape {
  readonly rows: number;
  readonly cols: number;
}

/** What we use of ml-matrix's `Matrix`. */
export interface MlMatrixLike {
  readonly rows: number;
  readonly columns: number;
  get(row: number, column: number): number;
}

/** Anything that is accepted where a dense matrix is. */
export type MatrixLike = Matrix | readonly ArrayLike<number>[] | MlMatrixLike;

/** A dense, row-major matrix. Rows are samples, and NaN means missing. */
export class Matrix implements Shape {
  readonly rows: number;
  readonly cols: number;
  /** Entry (i, j) is `data[i * cols + j]`. */
  readonly data: Float64Array;

  /** Wraps `data` without a copy, or makes a matrix of zeros. */
  constructor(rows: number, cols: number, data?: Float64Array) {
    this.rows = requireSize('rows', rows);
    this.cols = requireSize('cols', cols);
    this.data =
      data === undefined
        ? allocate(Float64Array, rows * cols, `a ${rows} x ${cols} matrix`)
        : requireFloat64(`the data of a ${rows} x ${cols} matrix`, data, rows * cols);
  }

  /** Copies an array of rows, an ml-matrix `Matrix` or another `Matrix`. */
  static from(source: MatrixLike): Matrix {
    return source instanceof Matrix ? source.clone() : toMatrix('source', source);
  }

  /** The matrix whose entries are `entry(row, col)`, asked for in row-major order. */
  static generate(rows: number, cols: number, entry: (row: number, col: number) => number): Matrix {
    const matrix = new Matrix(rows, cols);
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++) matrix.data[i * cols + j] = entry(i, j);
    }
    return matrix;
  }

  static identity(size: number): Matrix {
    const matrix = new Matrix(size, size);
    for (let i = 0; i < size; i++) matrix.data[i * size + i] = 1;
    return matrix;
  }

  get(row: number, col: number): number {
    return this.data[this.offset(row, col)];
  }

  set(row: number, col: number, value: number): void {
    if (typeof value !== 'number') throw unexpected('value', 'a number', value);
    this.data[this.offset(row, col)] = value;
  }

  /** A view of one row: writing to it changes the matrix. */
  row(index: number): Float64Array {
    const start = requireIndex('row', index, this.rows) * this.cols;
    return this.data.subarray(start, start + this.cols);
  }

  /** A copy of one column. */
  column(index: number): Float64Array {
    requireIndex('col', index, this.cols);
    return new Float64Array(this.rows).map((_, i) => this.data[i * this.cols + index]);
  }

  clone(): Matrix {
    const copy = new Matrix(this.rows, this.cols);
    copy.data.set(this.data);
    return copy;
  }

  /** A transposed copy. */
  transpose(): Matrix {
    const { rows, cols, data } = this;
    const result = new Matrix(cols, rows);
    // Bands of rows keep both the reads and the writes in cache.
    const band = 32;
    for (let top = 0; top < rows; top += band) {
      const bottom = Math.min(top + band, rows);
      for (let j = 0; j < cols; j++) {
        for (let i = top; i < bottom; i++) result.data[j * rows + i] = data[i * cols + j];
      }
    }
    return result;
  }

  toArray(): number[][] {
    return Array.from({ length: this.rows }, (_, i) => Array.from(this.row(i)));
  }

  private offset(row: number, col: number): number {
    return requireIndex('row', row, this.rows) * this.cols + requireIndex('col', col, this.cols);
  }
}

export function formatShape({ rows, cols }: Shape): string {
  return `${rows} x ${cols}`;
}

export function requireShape(name: string, actual: Shape, rows: number, cols: number): void {
  if (actual.rows === rows && actual.cols === cols) return;
  throw new LowRankError(
    'SHAPE_MISMATCH',
    `${name} must be ${rows} x ${cols}, got ${formatShape(actual)}`,
  );
}

export function isMatrixLike(value: unknown): value is MatrixLike {
  return value instanceof Matrix || Array.isArray(value) || isMlMatrix(value);
}

/** Checks an argument and gives it as a `Matrix`, copying only if it was something else. */
export function toMatrix(name: string, value: unknown): Matrix {
  if (value instanceof Matrix) {
    requireFloat64(`${name}.data`, value.data, value.rows * value.cols);
    return value;
  }
  if (Array.isArray(value)) return fromRows(name, value);
  if (isMlMatrix(value)) return Matrix.generate(value.rows, value.columns, value.get.bind(value));
  throw unexpected(name, 'a Matrix, an array of rows or an ml-matrix Matrix', value);
}

function isMlMatrix(value: unknown): value is MlMatrixLike {
  return isRecord(value) && typeof value.columns === 'number' && typeof value.get === 'function';
}

function fromRows(name: string, rows: readonly unknown[]): Matrix {
  const matrix = new Matrix(rows.length, isList(rows[0]) ? rows[0].length : 0);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    if (!isList(row)) throw unexpected(`${name}[${i}]`, 'an array of numbers', row);
    if (row.length !== matrix.cols) {
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `${name}[${i}] has ${row.length} entries, but the first row has ${matrix.cols}`,
      );
    }
    for (let j = 0; j < row.length; j++) {
      const entry = row[j];
      if (typeof entry !== 'number') {
        throw unexpected(`${name}[${i}][${j}]`, 'a number (NaN for a missing entry)', entry);
      }
      matrix.data[i * matrix.cols + j] = entry;
    }
  }
  return matrix;
}
