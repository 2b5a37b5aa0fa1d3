// A matrix as the contest's candidates see it.

import type { Factors } from '../../backend/backend.js';
import { backend } from '../../backend/index.js';
import type { Shape } from '../../core/matrix.js';
import { allocate } from '../../core/memory.js';
import type { Random } from '../../core/random.js';
import { type SparseMatrix, trustRows } from '../../core/sparse-matrix.js';
import { transposeSparse } from '../../linalg/sparse.js';
import type { Arena, Candidate, Fit } from '../../validation/candidate.js';
import type { Entries, Forecast, Indices } from '../../validation/entries.js';
import { GapBoxes } from '../../validation/gaps.js';
import { observedShare } from '../entries.js';
import { sampleLongerSide } from '../line-sample.js';
import type { RowModel } from '../tables/row-model.js';
import type { Uncertainty } from '../uncertainty.js';
import type { ColumnUnits } from './units.js';

export interface FactorFit {
  factors: Factors;
  uncertainty: Uncertainty;
  rank: number;
  /** Of an exact fit: a product that is not 0 at the cells that the entries leave open. */
  slack?: Factors | undefined;
}

export interface MatrixFit extends Fit {
  factored?: FactorFit;
  /** Present if it can fill new rows by itself. */
  rowModel?: RowModel | undefined;
}

export interface MatrixProblem {
  /** In `units`. */
  observed: SparseMatrix;
  units: ColumnUnits;
  /** The entries that are tried on: all, or some whole rows or columns. */
  sample: SparseMatrix;
  /** Dense enough to be held dense, with a fill for each gap. */
  isTable: boolean;
}

export type MatrixCandidate = Candidate<MatrixProblem, SparseMatrix, MatrixFit>;

/** Under this share of seen entries, as in ratings, nobody wants every gap filled. */
const LEAST_SHARE = 0.1;
/** A narrow table may be that thin, as when each sensor reports at its own times. */
const [NARROW, LEAST_NARROW_SHARE] = [40, 0.02];
/** In a shorter column, the held entries have set the very scale against which they would be calibrated. */
const WELL_MEASURED = 20;
const MOST_FILLS = 1e7;
/** A sample's rows come in runs of this many, so that their order still tells. */
const RUN_OF_ROWS = 500;

function hasShapedGaps(observed: SparseMatrix): boolean {
  return observedShare(observed) >= (observed.cols <= NARROW ? LEAST_NARROW_SHARE : LEAST_SHARE);
}

export function isTable(observed: SparseMatrix): boolean {
  return hasShapedGaps(observed) && observed.rows * observed.cols - observed.count <= MOST_FILLS;
}

/** A covariance needs its columns to be seen together, and costs the cube of a row's gaps. */
export function isWellSeen(observed: SparseMatrix): boolean {
  return observed.cols <= NARROW || observedShare(observed) >= 0.3;
}

export function problemOf(
  observed: SparseMatrix,
  units: ColumnUnits,
  random: Random,
): MatrixProblem {
  const isTall = observed.rows >= observed.cols;
  const run = isTall && hasShapedGaps(observed) && observed.cols <= RUN_OF_ROWS ? RUN_OF_ROWS : 1;
  const lines = sampleLongerSide(observed, 1, random, run)?.entries;
  const sample = lines && !isTall ? transposeSparse(lines) : (lines ?? observed);
  return { observed, units, sample, isTable: isTable(observed) && sample.cols === observed.cols };
}

/** Entries that are in order of row, then of column. */
export function sparseAt(
  { rows, cols }: Shape,
  indices: Indices,
  values: Float64Array,
): SparseMatrix {
  const [rowIndex, colIndex] = indices;
  const rowStart = new Int32Array(rows + 1);
  for (let p = 0; p < rowIndex.length; p++) rowStart[rowIndex[p] + 1]++;
  for (let i = 0; i < rows; i++) rowStart[i + 1] += rowStart[i];
  return trustRows({ rows, cols, rowStart, colIndex, values });
}

export function entriesOf(matrix: SparseMatrix): Entries {
  const { rowIndex, colIndex, values } = matrix.toTriplets();
  return { shape: [matrix.rows, matrix.cols], indices: [rowIndex, colIndex], values };
}

export function arenaOf({ observed, sample, units, isTable }: MatrixProblem): Arena<SparseMatrix> {
  const entries = entriesOf(sample);
  const hasAllColumns = sample.cols === observed.cols;
  const { scale } = units;
  const gaps = hasShapedGaps(sample) ? new GapBoxes(entries) : undefined;
  return {
    entries,
    gaps,
    columnMode: hasAllColumns ? 1 : undefined,
    part: ({ indices, values }) => sparseAt(sample, indices, values),
    units: hasAllColumns
      ? scale
      : Float64Array.of(Math.sqrt(backend().dot(scale, scale) / scale.length)),
    calibratedModes: sample.count >= WELL_MEASURED * sample.cols ? [1] : [],
    holdsFills: isTable,
    addsFactors: true,
  };
}

export function factorForecast({ factors, uncertainty }: FactorFit, indices: Indices): Forecast {
  const [rowIndex, colIndex] = indices;
  const { rows, cols } = uncertainty;
  const [values, variances] = [0, 1].map(() => allocate(Float64Array, rowIndex.length));
  const shape = { rows: factors.left.rows, cols: factors.right.rows };
  backend().sampledProduct(sparseAt(shape, indices, values), factors, values);
  for (let p = 0; p < values.length; p++) {
    const [i, j] = [rowIndex[p], colIndex[p]];
    variances[p] = rows.noise[i] * cols.noise[j] + rows.variance[i] + cols.variance[j];
  }
  return { values, variances };
}

export function asMatrixFit(factored: FactorFit, parameters: Fit['parameters']): MatrixFit {
  return { factored, parameters, forecast: (indices) => factorForecast(factored, indices) };
}
