import { Matrix } from '../core/matrix.js';
import { type SparseMatrix, trustRows } from '../core/sparse-matrix.js';
import { pickRows, scaleColumns } from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import { type BySide, countStored, indicesWhere } from '../optim/coverage.js';

/** The rows of `a` at their places in a larger matrix, with `filler` or zeros in the others. */
export function spreadRows(
  a: Matrix,
  indices: Int32Array,
  rows: number,
  filler?: ArrayLike<number>,
): Matrix {
  if (indices.length === rows) return a;
  const spread = new Matrix(rows, a.cols);
  if (filler) for (let i = 0; i < rows; i++) spread.data.set(filler, i * a.cols);
  indices.forEach((to, from) => spread.data.set(a.row(from), to * a.cols));
  return spread;
}

/** A matrix without its empty rows and columns, so that a solve's cost follows the entries. */
export class Compaction {
  readonly observed: SparseMatrix;
  /** Of the whole matrix. */
  readonly counts: BySide;
  /** The rows and columns of the whole matrix that remain. */
  readonly kept: BySide;

  constructor(
    private readonly whole: SparseMatrix,
    keepEmpty: boolean | 'rows' = false,
  ) {
    this.counts = countStored(whole);
    const rows = indicesWhere(this.counts.rows, (count) => keepEmpty !== false || count > 0);
    const cols = indicesWhere(this.counts.cols, (count) => keepEmpty === true || count > 0);
    this.kept = { rows, cols };
    this.observed = whole;
    if (rows.length === whole.rows && cols.length === whole.cols) return;

    const renumbered = new Int32Array(whole.cols);
    cols.forEach((col, place) => (renumbered[col] = place));
    const rowStart = new Int32Array(rows.length + 1);
    rows.forEach((row, place) => (rowStart[place + 1] = whole.rowStart[row + 1]));
    this.observed = trustRows({
      rows: rows.length,
      cols: cols.length,
      rowStart,
      colIndex:
        cols.length === whole.cols ? whole.colIndex : whole.colIndex.map((j) => renumbered[j]),
      values: whole.values,
    });
  }

  /** The counts of the rows and columns that remain. */
  get keptCounts(): BySide {
    const { kept, counts } = this;
    return {
      rows: kept.rows.map((i) => counts.rows[i]),
      cols: kept.cols.map((j) => counts.cols[j]),
    };
  }

  compact(lowRank: LowRank): LowRank {
    if (this.observed === this.whole) return lowRank;
    const { u, s, v } = lowRank;
    return LowRank.fromFactors(
      pickRows(u, this.kept.rows),
      scaleColumns(pickRows(v, this.kept.cols), s),
    );
  }

  /** With zeros in the rows and columns that were dropped. */
  expand(lowRank: LowRank): LowRank {
    if (this.observed === this.whole) return lowRank;
    const { u, s, v } = lowRank;
    const { rows, cols } = this.whole;
    return new LowRank(spreadRows(u, this.kept.rows, rows), s, spreadRows(v, this.kept.cols, cols));
  }
}
