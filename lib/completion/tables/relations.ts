// Columns that follow exactly from others, such as constants, copies and totals. They are left out
// of the fit, and used before and after it.

import type { Filled } from '../../backend/gap-kernels.js';
import { Matrix } from '../../core/matrix.js';
import { pickColumns, pickRows } from '../../linalg/dense.js';
import { invertDefinite } from '../../linalg/solve.js';

/** With every column less its `centre`, each derived one is its row of `weights` times the sources. */
export interface Relations {
  derived: number[];
  /** The columns that those follow from. None of them is derived. */
  sources: number[];
  weights: Matrix;
  /** The variance of each relation's rounding error. */
  rounding: Float64Array;
  /** One per column of the table. */
  centre: Float64Array;
  scale: Float64Array;
  /** That of the sources, standardised. It tells how the errors of their fills go together. */
  precision: Matrix;
}

/** A gap is fixed once the relations leave it this share of its column's variance. */
const FIXED = 1e-9;

export function keptColumns({ derived, centre }: Relations): number[] {
  const isDerived = new Set(derived);
  return [...centre.keys()].filter((j) => !isDerived.has(j));
}

/** The covariance of the errors at some sources, which have these variances. */
function errorCovariance({ precision }: Relations, gaps: number[], variances: number[]): Matrix {
  if (gaps.length === 1) return new Matrix(1, 1, Float64Array.from(variances));
  const { inverse } = invertDefinite(pickColumns(pickRows(precision, gaps), gaps));
  const sizes = variances.map((variance, p) => Math.sqrt(variance / inverse.get(p, p)));
  return Matrix.generate(
    gaps.length,
    gaps.length,
    (p, q) => sizes[p] * inverse.get(p, q) * sizes[q],
  );
}

/**
 * Moves the fills of one row's sources until its seen derived entries agree with them, as a Kalman
 * filter would, and then fills the other derived entries.
 */
function reconcileRow(
  relations: Relations,
  row: Float64Array,
  values: Float64Array,
  variances: Float64Array,
): void {
  const { derived, sources, weights, rounding, centre } = relations;
  const gaps = [...sources.keys()].filter((s) => Number.isNaN(row[sources[s]]));
  const size = gaps.length;
  const before = gaps.map((s) => variances[sources[s]]);
  const { data: covariance } =
    size > 0 ? errorCovariance(relations, gaps, before) : new Matrix(0, 0);
  const follow = (
    d: number,
  ): { value: number; variance: number; shared: number[]; scale: number } => {
    const own = weights.row(d);
    const shared = gaps.map((_, p) =>
      gaps.reduce((total, s, q) => total + covariance[p * size + q] * own[s], 0),
    );
    return {
      value: sources.reduce(
        (total, j, s) => total + own[s] * (values[j] - centre[j]),
        centre[derived[d]],
      ),
      variance: Math.max(
        gaps.reduce((total, s, p) => total + own[s] * shared[p], 0),
        0,
      ),
      shared,
      scale: gaps.reduce((total, s, p) => total + own[s] ** 2 * before[p], 0),
    };
  };
  derived.forEach((column, d) => {
    if (size === 0 || Number.isNaN(row[column])) return;
    const { value, variance, shared, scale } = follow(d);
    // A relation that the earlier ones already imply has only rounding to add.
    if (variance <= FIXED * scale) return;
    for (let p = 0; p < size; p++) {
      const gain = shared[p] / (variance + rounding[d]);
      values[sources[gaps[p]]] += gain * (row[column] - value);
      for (let q = 0; q < size; q++) covariance[p * size + q] -= gain * shared[q];
    }
  });
  gaps.forEach(
    (s, p) =>
      (variances[sources[s]] = Math.max(covariance[p * size + p], Number.EPSILON * before[p])),
  );
  derived.forEach((column, d) => {
    if (!Number.isNaN(row[column])) return;
    const { value, variance } = follow(d);
    [values[column], variances[column]] = [value, variance + rounding[d]];
  });
}

/** In place: `fills` must have a value and a variance at each gap of a source. */
export function reconcile(relations: Relations, table: Matrix, fills: Filled): void {
  for (let i = 0; i < table.rows; i++) {
    const row = table.row(i);
    if (row.some(Number.isNaN))
      reconcileRow(relations, row, fills.values.row(i), fills.variances.row(i));
  }
}

/** Fills that know nothing but each column's centre and scale. */
export function vagueFills(
  { centre, scale }: Pick<Relations, 'centre' | 'scale'>,
  table: Matrix,
): Filled {
  const { rows, cols, data } = table;
  const at = (seen: (entry: number) => number, gap: (j: number) => number): Matrix =>
    new Matrix(
      rows,
      cols,
      data.map((entry, p) => (Number.isNaN(entry) ? gap(p % cols) : seen(entry))),
    );
  return {
    values: at(
      (entry) => entry,
      (j) => centre[j],
    ),
    variances: at(
      () => 0,
      (j) => scale[j] ** 2,
    ),
  };
}

/** The columns that are not derived, with the gaps filled that the relations fix. */
export function reduceTable(relations: Relations, table: Matrix): Matrix {
  const reduced = table.clone();
  if (relations.sources.length > 0) {
    const fills = vagueFills(relations, table);
    reconcile(relations, table, fills);
    fills.variances.data.forEach((variance, p) => {
      if (variance <= FIXED * relations.scale[p % table.cols] ** 2)
        reduced.data[p] = fills.values.data[p];
    });
  }
  return pickColumns(reduced, keptColumns(relations));
}
