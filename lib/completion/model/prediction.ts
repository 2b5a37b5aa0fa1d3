// One cell of a model, by the slots of its row and its column.

import type { Factors } from '../../backend/backend.js';
import type { Pattern } from '../../core/compressed-rows.js';
import { placeOf } from '../../core/search.js';
import { areApart } from '../../validation/components.js';
import { OPEN } from './open-cells.js';
import type { ModelState } from './state.js';

export interface Prediction {
  value: number;
  /** The standard deviation of the true entry about `value`, noise included. */
  sd: number;
  /** False where the row or the column was never seen, or the seen entries do not determine the cell. */
  known: boolean;
}

function productAt({ left, right }: Factors, row: number, col: number): number {
  const width = left.cols;
  let total = 0;
  for (let k = 0; k < width; k++) total += left.data[row * width + k] * right.data[col * width + k];
  return total;
}

/** The place of a cell in compressed rows, or -1. */
function placeIn(
  { rowStart, colIndex }: Omit<Pattern, 'rows' | 'cols'>,
  row: number,
  col: number,
): number {
  return row < 0 ? -1 : placeOf(colIndex, col, rowStart[row], rowStart[row + 1]);
}

/** Why a cell is not determined, if it is not: nothing ties it in, or an exact fit leaves it free. */
function opennessOf(
  { open, seen }: ModelState,
  row: number,
  col: number,
): 'apart' | 'slack' | undefined {
  if (!open || row === 0 || col === 0 || placeIn(seen, row, col) >= 0) return undefined;
  if (areApart(open.parts.rows[row - 1], open.parts.cols[col - 1])) return 'apart';
  return open.slack && Math.abs(productAt(open.slack, row - 1, col - 1)) > OPEN
    ? 'slack'
    : undefined;
}

/** Before clipping. */
export function estimateAt(state: ModelState, row: number, col: number): number {
  const { rows, cols, units, table, open } = state;
  if (open && opennessOf(state, row, col) === 'apart') return open.means[col - 1];
  const place = table ? placeIn(table.fills, row - 1, col - 1) : -1;
  if (table && place >= 0) return table.fills.values[place];
  return (
    units.centre[col] +
    units.scale[col] * productAt({ left: rows.factors, right: cols.factors }, row, col)
  );
}

export function clipped({ range }: ModelState, value: number): number {
  return range ? Math.min(Math.max(value, range[0]), range[1]) : value;
}

export function predictAt(state: ModelState, row: number, col: number): Prediction {
  const { rows, cols, units, table, open } = state;
  const value = clipped(state, estimateAt(state, row, col));
  const place = table ? placeIn(table.fills, row - 1, col - 1) : -1;
  const sd =
    table && place >= 0
      ? Math.sqrt(table.fills.variances[place])
      : units.scale[col] *
        Math.sqrt(rows.noise[row] * cols.noise[col] + rows.variance[row] + cols.variance[col]);
  if (open && opennessOf(state, row, col))
    return { value, sd: open.deviations[col - 1], known: false };
  const isRowKnown = rows.counts[row] > 0 || (place >= 0 && table?.filler.knowsBlankRows === true);
  return { value, sd, known: isRowKnown && cols.counts[col] > 0 };
}
