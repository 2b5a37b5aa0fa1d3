import type { Factors } from '../backend/backend.js';
import type { Shape } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { SparseOperator } from '../linalg/operator.js';

/** One linear measurement of a column: the sum of `weights` times its entries at `rows` should be `value`. */
export interface Measurement {
  rows: readonly number[];
  weights: readonly number[];
  value: number;
}

/** Linear measurements of a matrix, each within one column. `bilinearVarPro` takes it in place of observed entries. */
export class ColumnOperator implements Shape {
  readonly cols: number;
  /** @internal A row per measurement. */
  readonly mixing: SparseMatrix;
  /** @internal A row per column of the matrix, with its values at its measurements. */
  readonly measured: SparseMatrix;

  /** @internal */
  constructor(
    readonly rows: number,
    byColumn: readonly (readonly Measurement[])[],
    /** The rank that the matrix should have. */
    readonly rank: number,
  ) {
    const all = byColumn.flat();
    this.cols = byColumn.length;
    this.mixing = SparseMatrix.fromTriplets(
      all.length,
      rows,
      all.flatMap((one, k) => one.rows.map(() => k)),
      all.flatMap((one) => one.rows),
      all.flatMap((one) => one.weights),
    );
    this.measured = SparseMatrix.fromTriplets(
      this.cols,
      all.length,
      byColumn.flatMap((list, j) => list.map(() => j)),
      [...all.keys()],
      all.map(({ value }) => value),
    );
  }
}

/** The factors of the measurements, from those of the transposed matrix. */
export function mixed({ left, right }: Factors, mixing: SparseMatrix | undefined): Factors {
  return { left, right: mixing ? new SparseOperator(mixing).multiply(right) : right };
}
