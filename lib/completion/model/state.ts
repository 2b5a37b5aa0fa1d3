// A model as plain data, which can cross threads and be stored.

import { Matrix } from '../../core/matrix.js';
import { allocate, concatenate } from '../../core/memory.js';
import type { Ratings } from '../../core/ratings.js';
import { average, rowRange } from '../../linalg/dense.js';
import type { Convergence } from '../../method/driver.js';
import { type BySide, indicesWhere } from '../../optim/coverage.js';
import type { Validation } from '../../validation/report.js';
import type { Compaction } from '../compaction.js';
import { typicalSize } from '../entries.js';
import type { Fit } from '../front/fit.js';
import type { ColumnUnits } from '../front/units.js';
import { newcomer } from '../population.js';
import type { SideUncertainty } from '../uncertainty.js';
import type { OpenCells } from './open-cells.js';

/**
 * The rows or the columns. All but `labels` and `slots` have one entry per slot. Slot 0 is the
 * newcomer, which stands for every id that was never seen and every index with nothing observed.
 */
export interface SideState extends SideUncertainty {
  labels: readonly string[] | undefined;
  /** The slot of each index. */
  slots: Int32Array;
  counts: Int32Array;
  factors: Matrix;
}

export interface ModelState extends Convergence {
  method: string;
  parameters: Readonly<Record<string, unknown>>;
  rank: number;
  warnings: readonly string[];
  undetermined: BySide;
  rows: SideState;
  cols: SideState;
  /** By column slot. */
  units: ColumnUnits;
  /** Predictions are held within this. */
  range: readonly [low: number, high: number] | undefined;
  /** The column slots that each row slot has observed, as compressed rows. */
  seen: { rowStart: Int32Array; colIndex: Int32Array };
  /** Left out where a named method does not measure it. */
  validation?: Validation | undefined;
  /** Where it has a fill, that takes the place of the factors' answer. */
  table?: Fit['table'];
  open?: OpenCells | undefined;
}

/** A side without its newcomer. */
export function fittedPart({ factors, counts }: SideState): {
  factors: Matrix;
  counts: Int32Array;
} {
  return { factors: rowRange(factors, factors.rows - 1, 1), counts: counts.subarray(1) };
}

export function buildState(
  ratings: Ratings,
  compaction: Compaction,
  fit: Fit,
  range: ModelState['range'],
  found: { open: OpenCells; warnings: string[] } | undefined,
): ModelState {
  const { observed, kept } = compaction;
  const counts = compaction.keptCounts;
  const fitted = {
    rows: { factors: fit.factors.left, counts: counts.rows },
    cols: { factors: fit.factors.right, counts: counts.cols },
  };
  const side = (
    name: keyof BySide,
    other: keyof BySide,
    labels: readonly string[] | undefined,
  ): SideState => {
    const { factors } = fitted[name];
    const { noise, variance } = fit.uncertainty[name];
    const first = newcomer({ ...fitted[name], noise, variance }, fitted[other]);
    const slots = new Int32Array(ratings.matrix[name]);
    kept[name].forEach((index, place) => (slots[index] = place + 1));
    return {
      labels,
      slots,
      counts: concatenate(Int32Array, [0], counts[name]),
      factors: new Matrix(
        factors.rows + 1,
        factors.cols,
        concatenate(Float64Array, first.factor, factors.data),
      ),
      noise: concatenate(Float64Array, [first.noise], noise),
      variance: concatenate(Float64Array, [first.variance], variance),
    };
  };
  const undetermined = (name: keyof BySide): Int32Array => {
    const marks = compaction.counts[name].map((count) => Number(count === 0));
    for (const place of fit.undetermined[name]) marks[kept[name][place]] = 1;
    return indicesWhere(marks, (mark) => mark === 1);
  };

  // A column that was never seen could be in any of the units that were.
  const { centre, scale } = fit.units;
  const middle = average(centre);
  const width = typicalSize(scale.map((value, j) => Math.hypot(value, centre[j] - middle)));
  const colSlots = allocate(Int32Array, observed.count);
  for (let p = 0; p < colSlots.length; p++) colSlots[p] = observed.colIndex[p] + 1;
  const { method, parameters, rank, converged, stopReason, iterations, history } = fit;
  return {
    method,
    parameters,
    rank,
    converged,
    stopReason,
    iterations,
    history,
    warnings: [...ratings.warnings, ...(fit.warnings ?? []), ...(found?.warnings ?? [])],
    undetermined: { rows: undetermined('rows'), cols: undetermined('cols') },
    rows: side('rows', 'cols', ratings.rowIds.labels),
    cols: side('cols', 'rows', ratings.colIds.labels),
    units: {
      centre: concatenate(Float64Array, [middle], centre),
      scale: concatenate(Float64Array, [width], scale),
    },
    range,
    seen: { rowStart: concatenate(Int32Array, [0], observed.rowStart), colIndex: colSlots },
    validation: fit.validation,
    table: fit.table,
    open: found?.open,
  };
}
