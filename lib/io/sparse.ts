// Builds a sparse matrix from a file's entries, trusting none of its indices.

import { isIndex } from '../core/checks.js';
import { LowRankError } from '../core/errors.js';
import { formatShape, type Shape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { TripletList } from '../core/triplet-list.js';
import { badFormat, inFile } from './files.js';
import type { Source } from './source.js';

/** Compressed rows take memory for each row and column, so a tiny file may not claim billions. */
const ALWAYS_ALLOWED_SIDE = 1e8;
const SIDE_PER_ENTRY = 16;

export class SparseBuilder {
  private readonly triplets = new TripletList();

  constructor(
    private readonly source: Source,
    readonly shape: Shape,
    readonly where = source.name,
  ) {}

  add(row: number, col: number, value: number): void {
    if (!isIndex(row, this.shape.rows) || !isIndex(col, this.shape.cols))
      throw badFormat(
        this.where,
        `an entry at row ${row}, column ${col}, counting from 0, is outside its ${formatShape(this.shape)}`,
      );
    this.triplets.add(row, col, value);
  }

  /** Repeats add up, as in SciPy and MATLAB. */
  finish(): SparseMatrix {
    const { source, shape, triplets, where } = this;
    const limit = Math.max(ALWAYS_ALLOWED_SIDE, SIDE_PER_ENTRY * triplets.count);
    if (Math.max(shape.rows, shape.cols) > limit) {
      throw new LowRankError(
        'TOO_LARGE',
        `${where}: it claims to be ${formatShape(shape)}; with ${triplets.count} entries, a side may be up to ${limit}`,
      );
    }
    return inFile(where, () =>
      triplets.compress(shape, source.settings.duplicates ?? 'sum', source.warn),
    );
  }
}

/** Visits the entries of compressed rows or columns, of which there is room for `capacity`. */
export function forEachCompressed(
  where: string,
  starts: ArrayLike<number>,
  lines: number,
  capacity: number,
  visit: (line: number, position: number) => void,
): void {
  const damaged = (): LowRankError =>
    badFormat(where, `the index of its sparse rows or columns is damaged`);
  if (starts.length !== lines + 1 || starts[0] !== 0) throw damaged();
  for (let line = 0; line < lines; line++) {
    if (!isIndex(starts[line + 1], capacity + 1) || starts[line + 1] < starts[line])
      throw damaged();
    for (let p = starts[line]; p < starts[line + 1]; p++) visit(line, p);
  }
}
