// Takes the columns that follow exactly from others out of a table, and puts them back into its fit.

import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import { asColumn, ratio, sum } from '../../linalg/dense.js';
import { countStored, findUndetermined } from '../../optim/coverage.js';
import type { Validation } from '../../validation/report.js';
import { withRelations } from '../model/fills.js';
import { keptColumns, type Relations, reduceTable } from '../tables/relations.js';
import type { Fit } from './fit.js';
import type { ColumnUnits } from './units.js';

export interface Reduced {
  whole: SparseMatrix;
  relations: Relations;
  /** The other columns, with the gaps filled that the relations fix. */
  entries: SparseMatrix;
}

export function withoutDerivedColumns(whole: SparseMatrix, relations: Relations): Reduced {
  return {
    whole,
    relations,
    entries: SparseMatrix.fromObserved(reduceTable(relations, whole.toDense(NaN))),
  };
}

/** The units of all columns, and the matrix that takes the kept ones to all, in standard units. */
function expansionOf(
  relations: Relations,
  units: ColumnUnits,
): { units: ColumnUnits; expansion: SparseMatrix } {
  const { derived, sources, weights } = relations;
  const kept = keptColumns(relations);
  const [centre, scale] = [relations.centre.slice(), relations.scale.slice()];
  kept.forEach((j, k) => ([centre[j], scale[j]] = [units.centre[k], units.scale[k]]));
  const terms = kept.map((j, k) => [j, k, 1]);
  derived.forEach((column, d) =>
    sources.forEach((j, s) => {
      centre[column] += weights.get(d, s) * (centre[j] - relations.centre[j]);
      terms.push([column, kept.indexOf(j), ratio(weights.get(d, s) * scale[j], scale[column])]);
    }),
  );
  const [rows, cols, values] = [0, 1, 2].map((field) => terms.map((term) => term[field]));
  return {
    units: { centre, scale },
    expansion: SparseMatrix.fromTriplets(centre.length, kept.length, rows, cols, values),
  };
}

/** The errors were measured in the gaps of the reduced table. This restates them for those of the whole. */
function restated(
  validation: Validation,
  { whole, relations }: Reduced,
  before: Fit,
  after: Fit,
): Validation {
  const gaps = Float64Array.from(countStored(whole).cols, (count) => whole.rows - count);
  if (sum(gaps) === 0 || validation.count === 0) return validation;
  /** The variance that a fit gives its gaps, summed, in the data's units or in the columns' own. */
  const expected = (
    { table, uncertainty, units }: Fit,
    counts: Float64Array,
    isStandard: boolean,
  ): number => {
    const weight = (j: number): number =>
      isStandard ? ratio(Number(units.scale[j] > 0), units.scale[j] ** 2) : 1;
    if (!table)
      return sum(
        counts.map(
          (count, j) => count * uncertainty.cols.noise[j] * units.scale[j] ** 2 * weight(j),
        ),
      );
    const { colIndex, variances } = table.fills;
    return sum(variances.map((variance, p) => variance * weight(colIndex[p])));
  };
  const keptGaps = Float64Array.from(keptColumns(relations), (j) => gaps[j]);
  const count = before.table?.fills.values.length ?? sum(keptGaps);
  const [factor, standardFactor] = [false, true].map((isStandard) =>
    count === 0
      ? 0
      : Math.sqrt(
          ratio(
            expected(after, gaps, isStandard) * count,
            expected(before, keptGaps, isStandard) * sum(gaps),
          ),
        ),
  );
  const spread = (scale: (j: number) => number): number =>
    Math.sqrt(sum(gaps.map((n, j) => n * scale(j) ** 2)) / sum(gaps));
  const baseline = {
    error: spread((j) => relations.scale[j]),
    standardError: spread((j) => ratio(relations.scale[j], after.units.scale[j])),
  };
  const rescaled = <T extends typeof baseline>(score: T): T => ({
    ...score,
    error: factor * score.error,
    standardError: standardFactor * score.standardError,
  });
  return {
    ...rescaled(validation),
    baselineError: baseline.error,
    standardBaselineError: baseline.standardError,
    gaps: validation.gaps.map((one) => ({
      ...one,
      error: factor * one.error,
      baselineError: one.baselineError * ratio(baseline.error, validation.baselineError),
    })),
    candidates: validation.candidates.map((one, k) =>
      k === 0 ? { ...one, ...baseline } : rescaled(one),
    ),
  };
}

export function withDerivedColumns(fit: Fit, reduced: Reduced): Fit {
  const { whole, relations, entries } = reduced;
  const { units, expansion } = expansionOf(relations, fit.units);
  const expand = (a: Matrix, by = expansion): Matrix => {
    const out = new Matrix(by.rows, a.cols);
    backend().sparseProduct(1, by, false, a, 0, out);
    return out;
  };
  const squares = expansion.withValues(expansion.values.map((x) => x * x));
  const { rows, cols } = fit.uncertainty;
  const kept = keptColumns(relations);
  const all: Fit = {
    ...fit,
    // Where many columns follow from all the rest, the table's rank is the number of those.
    rank:
      relations.sources.length === kept.length && relations.derived.length > 1
        ? kept.length
        : fit.rank,
    units,
    factors: { left: fit.factors.left, right: expand(fit.factors.right) },
    slack: fit.slack && { left: fit.slack.left, right: expand(fit.slack.right) },
    uncertainty: {
      rows,
      cols: {
        noise: expand(asColumn(cols.noise), squares).data,
        variance: expand(asColumn(cols.variance), squares).data,
      },
    },
    undetermined: findUndetermined(countStored(whole), fit.rank),
    vagueColumns: fit.vagueColumns?.map((k) => kept[k]),
    table: fit.table && {
      fills: withRelations(fit.table.fills, relations, whole.toDense(NaN), entries.toDense(NaN)),
      filler: { ...fit.table.filler, relations },
    },
  };
  return { ...all, validation: fit.validation && restated(fit.validation, reduced, fit, all) };
}
