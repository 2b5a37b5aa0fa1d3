import { backend } from '../backend/index.js';
import type { CompressedRows, Pattern } from '../core/compressed-rows.js';
import { Matrix } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { asColumn, ones } from '../linalg/dense.js';

/** One Int32Array for the rows and one for the columns. */
export interface BySide {
  rows: Int32Array;
  cols: Int32Array;
}

const KNOWN_COUNTS = new WeakMap<Pattern, BySide>();

/** A view of the matrix that is counted only once. It must not outlive a solve, as the caller may change the matrix. */
export function counted(a: SparseMatrix): SparseMatrix {
  const view = a.withValues(a.values);
  KNOWN_COUNTS.set(view, countStored(a));
  return view;
}

/** How many entries are stored in each row and each column. */
export function countStored(pattern: Pattern): BySide {
  const known = KNOWN_COUNTS.get(pattern);
  if (known) return { rows: known.rows.slice(), cols: known.cols.slice() };
  const { rows, cols, rowStart, colIndex } = pattern;
  const counts = {
    rows: new Int32Array(rows).map((_, i) => rowStart[i + 1] - rowStart[i]),
    cols: new Int32Array(cols),
  };
  for (let p = 0; p < colIndex.length; p++) counts.cols[colIndex[p]]++;
  return counts;
}

/** How many entries are not NaN in each row and each column. */
export function countObserved({ rows, cols, data }: Matrix): BySide {
  const counts = { rows: new Int32Array(rows), cols: new Int32Array(cols) };
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < cols; j++) {
      if (Number.isNaN(data[i * cols + j])) continue;
      counts.rows[i]++;
      counts.cols[j]++;
    }
  }
  return counts;
}

export function indicesWhere(
  counts: ArrayLike<number>,
  test: (count: number, index: number) => boolean,
): Int32Array {
  const indices = new Int32Array(counts.length);
  let found = 0;
  for (let i = 0; i < counts.length; i++) if (test(counts[i], i)) indices[found++] = i;
  return indices.slice(0, found);
}

/** The rows and columns with no observation, or fewer than the rank: the data cannot fix them. */
export function findUndetermined(counts: BySide, rank: number): BySide {
  const tooFew = (count: number): boolean => count < Math.max(rank, 1);
  return { rows: indicesWhere(counts.rows, tooFew), cols: indicesWhere(counts.cols, tooFew) };
}

/** The sum of the stored entries of each row or each column, weighted by the other side. */
export function sumAlong(
  a: CompressedRows,
  side: keyof BySide,
  weights?: Float64Array,
): Float64Array {
  const totals = new Matrix(a[side], 1);
  const across = weights ? asColumn(weights) : ones(side === 'cols' ? a.rows : a.cols);
  backend().sparseProduct(1, a, side === 'cols', across, 0, totals);
  return totals.data;
}
