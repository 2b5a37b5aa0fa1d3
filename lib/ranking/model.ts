import type { Factors } from '../backend/backend.js';
import { isList, requireLength } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import type { Id, Ids } from '../core/ids.js';
import type { Matrix } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { asColumn, columnMeans, times } from '../linalg/dense.js';
import { largestPlaces } from '../optim/largest.js';
import { countStored } from '../optim/coverage.js';

export const MODEL_RETURNS = 'A [RankingModel](ranking.md#the-model).';

/** Scores that order the columns for each row. They are no ratings: only their order within a row counts. */
export class RankingModel {
  readonly rowFactors: Matrix;
  readonly colFactors: Matrix;
  readonly rowIds: Ids;
  readonly colIds: Ids;
  /** @internal */
  readonly seen: {
    entries: SparseMatrix;
    rows: Int32Array;
    cols: Int32Array;
    usualRow: Float64Array;
  };

  /** @internal */
  constructor(
    { left, right }: Factors,
    { rowIds, colIds }: { rowIds: Ids; colIds: Ids },
    entries: SparseMatrix,
  ) {
    [this.rowFactors, this.colFactors, this.rowIds, this.colIds] = [left, right, rowIds, colIds];
    this.seen = { entries, ...countStored(entries), usualRow: columnMeans(left) };
  }

  /** A row that was never seen gets the mean row's scores, and a column that was never seen gets 0. */
  predict(rowId: Id, colId: Id): { value: number; known: boolean } {
    const [row, col] = [this.rowIds.indexOf(rowId, 'rowId'), this.colIds.indexOf(colId, 'colId')];
    const taste = this.tasteOf(row);
    const value =
      col < 0
        ? 0
        : this.colFactors.row(col).reduce((total, entry, k) => total + entry * taste[k], 0);
    return { value, known: this.seen.rows[row] > 0 && this.seen.cols[col] > 0 };
  }

  predictMany(
    rowIds: ArrayLike<Id>,
    colIds: ArrayLike<Id>,
  ): { values: Float64Array; known: Uint8Array } {
    for (const [name, ids] of Object.entries({ rowIds, colIds }))
      if (!isList(ids)) throw unexpected(name, 'a list of ids', ids);
    requireLength('colIds', colIds, rowIds.length);
    const all = Array.from(rowIds, (rowId, at) => this.predict(rowId, colIds[at]));
    return {
      values: Float64Array.from(all, ({ value }) => value),
      known: Uint8Array.from(all, ({ known }) => Number(known)),
    };
  }

  /** The `count` columns with the highest scores, best first, without those the row has seen. */
  recommend(rowId: Id, count = 10): { id: string | number; value: number; known: boolean }[] {
    if (!Number.isSafeInteger(count) || count < 0)
      throw unexpected('count', 'a whole number from 0', count);
    const row = this.rowIds.indexOf(rowId, 'rowId');
    const { entries, rows, cols } = this.seen;
    const taken = new Set(
      row < 0 ? [] : entries.colIndex.subarray(entries.rowStart[row], entries.rowStart[row + 1]),
    );
    const scores = times(this.colFactors, asColumn(this.tasteOf(row))).data;
    return largestPlaces(scores.length, count, (col) =>
      taken.has(col) || cols[col] === 0 ? -Infinity : scores[col],
    ).map((col) => ({ id: this.colIds.at(col), value: scores[col], known: rows[row] > 0 }));
  }

  /** @internal */
  tasteOf(row: number): Float64Array {
    return this.seen.rows[row] > 0 ? this.rowFactors.row(row) : this.seen.usualRow;
  }
}
