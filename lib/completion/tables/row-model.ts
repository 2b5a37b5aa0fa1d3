// A model that fills the rows of a table from full covariances, as plain data.

import type { Filled, Mixture } from '../../backend/gap-kernels.js';
import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import { concatenate } from '../../core/memory.js';
import { addScaled, pickColumns, rowRange } from '../../linalg/dense.js';
import type { Forecast, Indices } from '../../validation/entries.js';
import { type ColumnUnits, standardTable } from '../front/units.js';
import { type Autoregression, fillSeries } from './autoregression.js';
import { emptyFills, fillRows } from './mixture.js';

/** The mean of some mixtures; or a series, with the last rows that it has seen. */
export type BlockModel = { mixtures: Mixture[] } | { series: Autoregression; recent: Matrix };

export interface RowModel {
  units: ColumnUnits;
  /** Each column is in one block. */
  blocks: { columns: number[]; model: BlockModel }[];
}

export function averageFills(table: Matrix, mixtures: readonly Mixture[]): Filled {
  const mean = fillRows(table, mixtures[0]);
  const change = new Float64Array(mixtures.length > 1 ? table.data.length : 0);
  mixtures.slice(1).forEach((mixture, k) => {
    const [{ values, variances }, share] = [fillRows(table, mixture), 1 / (k + 2)];
    backend().combine(1, values.data, -1, mean.values.data, change);
    backend().combine(1, mean.values.data, share, change, mean.values.data);
    // Where the mixtures disagree, the mean is less sure than any of them.
    backend().multiplyEntries(change, change, change);
    backend().combine(1, variances.data, 1 - share, change, variances.data);
    addScaled(1 - share, mean.variances, share, variances, mean.variances);
  });
  return mean;
}

/** The fills of rows that come after all that the model has seen, and the model after them. */
function fillBlock(table: Matrix, model: BlockModel): { fills: Filled; model: BlockModel } {
  if ('mixtures' in model) return { fills: averageFills(table, model.mixtures), model };
  const { series, recent } = model;
  const [rows, lags] = [recent.rows + table.rows, series.opening.rows / table.cols];
  const joined = new Matrix(rows, table.cols, concatenate(Float64Array, recent.data, table.data));
  const { values, variances } = fillSeries(joined, series);
  const own = (a: Matrix): Matrix => rowRange(a, table.rows, recent.rows);
  return {
    fills: { values: own(values), variances: own(variances) },
    model: { series, recent: rowRange(values, lags, rows - lags).clone() },
  };
}

export function fillTable(
  table: Matrix,
  { units, blocks }: RowModel,
): { fills: Filled; model: RowModel } {
  const standard = standardTable(table, units);
  const fills = emptyFills(table);
  const after = blocks.map(({ columns, model }) => {
    const own = fillBlock(pickColumns(standard, columns), model);
    const { values, variances } = own.fills;
    for (let i = 0, p = 0; i < table.rows; i++) {
      for (const j of columns) {
        fills.values.data[i * table.cols + j] = units.centre[j] + units.scale[j] * values.data[p];
        fills.variances.data[i * table.cols + j] = units.scale[j] ** 2 * variances.data[p++];
      }
    }
    return { columns, model: own.model };
  });
  return { fills, model: { units, blocks: after } };
}

export function forecastFrom(
  { values, variances }: Filled,
  [rowIndex, colIndex]: Indices,
): Forecast {
  const pick = ({ cols, data }: Matrix): Float64Array => {
    const picked = new Float64Array(rowIndex.length);
    for (let p = 0; p < picked.length; p++) picked[p] = data[rowIndex[p] * cols + colIndex[p]];
    return picked;
  };
  return { values: pick(values), variances: pick(variances) };
}
