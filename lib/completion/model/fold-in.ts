// Adds rows to a model with the columns held fixed: each is a small Bayesian regression.

import { describe, LowRankError } from '../../core/errors.js';
import type { Ids } from '../../core/ids.js';
import { Matrix, type MatrixLike, requireShape } from '../../core/matrix.js';
import { concatenate } from '../../core/memory.js';
import { Ratings, withIds } from '../../core/ratings.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import { Table } from '../../core/table.js';
import { takeColumns } from '../../linalg/dense.js';
import { observedInput } from '../../method/input.js';
import { countStored, indicesWhere } from '../../optim/coverage.js';
import { toStandard } from '../front/units.js';
import { Population } from '../population.js';
import { likeliestRows } from '../row-solves.js';
import { appendFills, fillNewRows } from './fills.js';
import { openAfter } from './open-cells.js';
import { predictAt } from './prediction.js';
import { fittedPart, type ModelState } from './state.js';

export type NewRows = Ratings | SparseMatrix | MatrixLike;

interface Placed {
  matrix: SparseMatrix;
  /** The model's index of each of its rows, and of each of its columns or -1. */
  rowIndices: Int32Array;
  colIndices: Int32Array;
  labels: readonly string[] | undefined;
  size: number;
}

const entries = observedInput('newRows');

function placeByIndex(given: SparseMatrix | MatrixLike, rowIds: Ids, colIds: Ids): Placed {
  const matrix = entries.parse(given);
  if (rowIds.labels)
    throw new LowRankError(
      'INVALID_INPUT',
      'this model knows its rows by id, so newRows must be Ratings, or a Table with row labels',
    );
  requireShape('newRows', matrix, matrix.rows, colIds.size);
  return {
    matrix,
    rowIndices: new Int32Array(matrix.rows).map((_, i) => rowIds.size + i),
    colIndices: new Int32Array(matrix.cols).map((_, j) => j),
    labels: undefined,
    size: rowIds.size + matrix.rows,
  };
}

function placeById(given: Ratings, { rows }: ModelState, rowIds: Ids, colIds: Ids): Placed {
  const matrix = entries.parse(given.matrix);
  const labels = Array.from({ length: rowIds.size }, (_, i) => String(rowIds.at(i)));
  const rowIndices = new Int32Array(matrix.rows).map((_, i) => {
    const id = given.rowIds.at(i);
    const index = rowIds.indexOf(id);
    if (index < 0) return labels.push(String(id)) - 1;
    if (rows.counts[rows.slots[index]] === 0) return index;
    throw new LowRankError(
      'INVALID_INPUT',
      `the row ${describe(id)} is already in the model; foldIn adds new rows only`,
    );
  });
  const colIndices = new Int32Array(matrix.cols).map((_, j) => colIds.indexOf(given.colIds.at(j)));
  return {
    matrix,
    rowIndices,
    colIndices,
    labels: labels.length > rowIds.size ? labels : rowIds.labels,
    size: labels.length,
  };
}

/** The new entries by column slot, without those in columns that the model has no slot for. */
function bySlot({ matrix, colIndices }: Placed, { cols }: ModelState): SparseMatrix {
  const { rowIndex, colIndex, values } = matrix.toTriplets();
  const slots = colIndex.map((j) => (colIndices[j] < 0 ? 0 : cols.slots[colIndices[j]]));
  const usable = (_: number, p: number): boolean => slots[p] > 0;
  return SparseMatrix.fromTriplets(
    matrix.rows,
    cols.counts.length,
    rowIndex.filter(usable),
    slots.filter(usable),
    values.filter(usable),
  );
}

/** `grown` has the factors of the new rows, which are in its last slots. */
function tableAfter(
  { fills, filler }: NonNullable<ModelState['table']>,
  newRows: SparseMatrix,
  grown: ModelState,
): ModelState['table'] {
  const factored = { ...grown, table: undefined, open: undefined };
  const more = fillNewRows(
    takeColumns(newRows.toDense(NaN), fills.cols, 1),
    filler,
    ([rows, cols]) => {
      const cells = Array.from(rows, (i, p) =>
        predictAt(factored, fills.rows + 1 + i, cols[p] + 1),
      );
      return {
        values: Float64Array.from(cells, ({ value }) => value),
        variances: Float64Array.from(cells, ({ sd }) => sd ** 2),
      };
    },
  );
  return { fills: appendFills(fills, more.fills), filler: more.filler };
}

/** The state with the rows added. It throws before it has changed anything. */
export function foldInto(
  state: ModelState,
  newRows: NewRows,
  rowIds: Ids,
  colIds: Ids,
): ModelState {
  const labelled = newRows instanceof Table && newRows.rowLabels && rowIds.labels;
  const given = labelled ? withIds(entries.parse(newRows), newRows) : newRows;
  const { rows, cols, units, seen } = state;
  const placed =
    given instanceof Ratings
      ? placeById(given, state, rowIds, colIds)
      : placeByIndex(given, rowIds, colIds);
  const inUnits = bySlot(placed, state);
  const observed = toStandard(inUnits, units);

  const population = new Population(fittedPart(rows), fittedPart(cols));
  const noises = cols.noise.map((noise, j) => rows.noise[0] * noise + cols.variance[j]);
  const factors = likeliestRows(observed, cols.factors, population, noises);
  const counts = countStored(observed).rows;

  const slots = concatenate(
    Int32Array,
    rows.slots,
    new Int32Array(placed.size - rows.slots.length),
  );
  const thin = new Int32Array(placed.size);
  for (const index of state.undetermined.rows) thin[index] = 1;
  placed.rowIndices.forEach((index, i) => {
    slots[index] = rows.counts.length + i;
    thin[index] = Number(counts[i] < Math.max(state.rank, 1));
  });
  const dropped = placed.matrix.count - observed.count;
  const grown: ModelState = {
    ...state,
    warnings: [
      ...state.warnings,
      ...(given instanceof Ratings ? given.warnings : []),
      ...(dropped > 0
        ? [`foldIn left out ${dropped} entries in columns that the model has never seen`]
        : []),
    ],
    undetermined: { ...state.undetermined, rows: indicesWhere(thin, (mark) => mark === 1) },
    rows: {
      labels: placed.labels,
      slots,
      counts: concatenate(Int32Array, rows.counts, counts),
      factors: new Matrix(
        rows.factors.rows + factors.rows,
        factors.cols,
        concatenate(Float64Array, rows.factors.data, factors.data),
      ),
      noise: concatenate(
        Float64Array,
        rows.noise,
        new Float64Array(counts.length).fill(rows.noise[0]),
      ),
      variance: concatenate(
        Float64Array,
        rows.variance,
        population.variances(counts, rows.noise[0] * cols.noise[0]),
      ),
    },
    seen: {
      rowStart: concatenate(
        Int32Array,
        seen.rowStart,
        observed.rowStart.subarray(1).map((start) => start + seen.colIndex.length),
      ),
      colIndex: concatenate(Int32Array, seen.colIndex, observed.colIndex),
    },
  };
  return {
    ...grown,
    table: state.table && tableAfter(state.table, inUnits, grown),
    open: state.open && openAfter(state.open, observed),
  };
}
