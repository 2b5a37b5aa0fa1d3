// A table's gaps, each with its fill, where a blend or an exact relation knows more than the factors.

import type { Pattern } from '../../core/compressed-rows.js';
import type { Matrix, Shape } from '../../core/matrix.js';
import { concatenate } from '../../core/memory.js';
import { indicesWhere } from '../../optim/coverage.js';
import { type Forecast, type Indices, indicesOf, unstandardise } from '../../validation/entries.js';
import type { Gaps } from '../../validation/gaps.js';
import { applyRecipe, type Recipe } from '../../validation/recipe.js';
import { sparseAt } from '../front/problem.js';
import { type ColumnUnits, standardTable } from '../front/units.js';
import {
  keptColumns,
  reconcile,
  reduceTable,
  type Relations,
  vagueFills,
} from '../tables/relations.js';
import { fillTable, forecastFrom, type RowModel } from '../tables/row-model.js';

/** In the data's units. Row and column k are those of slot k + 1. */
export interface Fills extends Pattern, Forecast {}

/** What it takes to fill new rows as the old ones were filled. */
export interface TableFiller {
  relations?: Relations | undefined;
  /** Of the columns that are not derived. The members work in these. */
  units: ColumnUnits;
  recipe: Recipe;
  /** `factors` stands for the model's own, and `none` for a member that cannot take new rows. */
  members: (RowModel | 'factors' | 'none')[];
  /** The place in GAP_SHAPES of the commonest shape, which new gaps are taken to have. */
  gapShape: number;
  /** Whether hidden rows were filled from their neighbours clearly better than by the means. */
  knowsBlankRows: boolean;
}

function gapsIn({ rows, cols, data }: Matrix): Indices {
  return indicesOf([rows, cols], indicesWhere(data, Number.isNaN));
}

function fillsAt(shape: Shape, indices: Indices, { values, variances }: Forecast): Fills {
  const { rows, cols, rowStart, colIndex } = sparseAt(shape, indices, values);
  return { rows, cols, rowStart, colIndex, values, variances };
}

export function inDataUnits(
  shape: Shape,
  { indices }: Gaps,
  forecast: Forecast,
  units: ColumnUnits,
): Fills {
  return fillsAt(shape, indices, unstandardise(forecast, indices[1], units));
}

/** From the fills of the `reduced` table to those of the whole `table`. */
export function withRelations(
  fills: Fills,
  relations: Relations,
  table: Matrix,
  reduced: Matrix,
): Fills {
  const [all, kept] = [vagueFills(relations, table), keptColumns(relations)];
  for (let i = 0, p = 0; i < table.rows; i++) {
    const [values, variances] = [all.values.row(i), all.variances.row(i)];
    kept.forEach((j, k) => {
      values[j] = reduced.data[i * kept.length + k];
      if (Number.isNaN(values[j]))
        [values[j], variances[j]] = [fills.values[p], fills.variances[p++]];
    });
  }
  reconcile(relations, table, all);
  const gaps = gapsIn(table);
  return fillsAt(table, gaps, forecastFrom(all, gaps));
}

/** The fills of new rows, and the filler after them. `byFactors` is in the data's units. */
export function fillNewRows(
  table: Matrix,
  filler: TableFiller,
  byFactors: (indices: Indices) => Forecast,
): { fills: Fills; filler: TableFiller } {
  const { relations, units, recipe, gapShape } = filler;
  const reduced = relations ? reduceTable(relations, table) : table;
  const kept = relations && keptColumns(relations);
  const indices = gapsIn(reduced);
  const [rowIndex, colIndex] = indices;
  const { values, variances } = byFactors([
    rowIndex,
    kept ? colIndex.map((k) => kept[k]) : colIndex,
  ]);
  const scaleAt = (p: number): number => units.scale[colIndex[p]] || 1;
  const fromFactors = {
    values: values.map((value, p) => (value - units.centre[colIndex[p]]) / scaleAt(p)),
    variances: variances.map((variance, p) => variance / scaleAt(p) ** 2),
  };

  const standard = standardTable(reduced, units);
  const filled = filler.members.map((member) =>
    typeof member === 'string' ? undefined : fillTable(standard, member),
  );
  const forecasts = filler.members.map((member, k) =>
    member === 'factors' ? fromFactors : filled[k] && forecastFrom(filled[k].fills, indices),
  );
  const gaps = { indices, shapes: new Uint8Array(rowIndex.length).fill(gapShape) };
  const forecast = forecasts.some(Boolean) ? applyRecipe(recipe, forecasts, gaps) : fromFactors;
  const fills = inDataUnits(reduced, gaps, forecast, units);
  return {
    fills: relations ? withRelations(fills, relations, table, reduced) : fills,
    filler: { ...filler, members: filler.members.map((member, k) => filled[k]?.model ?? member) },
  };
}

export function appendFills(old: Fills, more: Fills): Fills {
  const starts = more.rowStart.subarray(1).map((start) => start + old.values.length);
  return {
    rows: old.rows + more.rows,
    cols: old.cols,
    rowStart: concatenate(Int32Array, old.rowStart, starts),
    colIndex: concatenate(Int32Array, old.colIndex, more.colIndex),
    values: concatenate(Float64Array, old.values, more.values),
    variances: concatenate(Float64Array, old.variances, more.variances),
  };
}
