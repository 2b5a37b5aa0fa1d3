import { isList, requireLength, toFloat64 } from './checks.js';
import { unexpected } from './errors.js';
import { type Id, IdNumbering, Ids, idText, MAX_IDS } from './ids.js';
import { requireShape } from './matrix.js';
import { SparseMatrix } from './sparse-matrix.js';
import { Table } from './table.js';
import { TripletList } from './triplet-list.js';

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
    const [rows, cols, triplets] = [new IdNumbering(), new IdNumbering(), new TripletList()];
    entries.forEach((value, p) => {
      if (!Number.isFinite(value)) throw unexpected(`values[${p}]`, 'finite', value, 'NON_FINITE');
      const row = rows.indexOf(idText('each of rowIds', rowIds[p]));
      triplets.add(row, cols.indexOf(idText('each of colIds', colIds[p])), value);
    });
    const warnings: string[] = [];
    const shape = { rows: rows.size, cols: cols.size };
    const matrix = triplets.compress(shape, 'last', (warning) => warnings.push(warning));
    return new Ratings(matrix, rows.labels(), cols.labels(), warnings);
  }
}

/** The `observed` entries of `source`. Their ids are a table's labels where those are distinct, else indices. */
export function withIds(observed: SparseMatrix, source: unknown): Ratings {
  if (!(source instanceof Table))
    return new Ratings(observed, new Ids(observed.rows), new Ids(observed.cols));
  const warnings = [...source.warnings];
  const ids = (labels: readonly string[] | undefined, size: number, what: string): Ids => {
    if (labels && size <= MAX_IDS && new Set(labels).size === size) return new Ids(labels);
    if (labels) warnings.push(`the ${what} are not distinct, so their ids are their indices`);
    return new Ids(size);
  };
  const rowIds = ids(source.rowLabels, source.rows, 'row labels');
  return new Ratings(
    observed,
    rowIds,
    ids(source.columnNames, source.cols, 'column names'),
    warnings,
  );
}
