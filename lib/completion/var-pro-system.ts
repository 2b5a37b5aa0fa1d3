// The Gauss-Newton system of variable projection. Rows of `observed` are the eliminated side.
// With a `mixing`, its columns are measurements, each a weighted sum of rows of the other factor.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import {
  addScaled,
  diagonal,
  filled,
  gram,
  outerRows,
  rowRange,
  scaleColumns,
} from '../linalg/dense.js';
import { SparseOperator } from '../linalg/operator.js';
import { mixed } from './column-operator.js';
import { residualsOf } from './entries.js';
import { fitRows, inverseRoots } from './row-solves.js';

/** Entries of the Jacobian to hold at a time. */
const BLOCK_ENTRIES = 1 << 21;

/** Takes off the part of the curvature that refitting each row absorbs. */
function subtractProjections(
  hessian: Matrix,
  observed: SparseMatrix,
  { left, right }: Factors,
  ridge: Matrix,
  mixing: SparseMatrix,
): void {
  const { rowStart, colIndex } = observed;
  const block = new Matrix(
    Math.min(observed.rows, Math.ceil(BLOCK_ENTRIES / hessian.cols)),
    hessian.cols,
  );
  const spread = new Matrix(block.rows, mixing.cols);
  const products = new Matrix(hessian.rows, hessian.cols);
  const leverage = new Float64Array(observed.count);
  for (const root of inverseRoots(observed, right, ridge)) {
    backend().sampledProduct(observed, { left: root, right }, leverage);
    for (let top = 0; top < observed.rows; top += block.rows) {
      const count = Math.min(block.rows, observed.rows - top);
      const weights = rowRange(spread, count);
      weights.data.fill(0);
      for (let i = 0; i < count; i++) {
        for (let p = rowStart[top + i]; p < rowStart[top + i + 1]; p++) {
          for (let q = mixing.rowStart[colIndex[p]]; q < mixing.rowStart[colIndex[p] + 1]; q++)
            weights.data[i * mixing.cols + mixing.colIndex[q]] += leverage[p] * mixing.values[q];
        }
      }
      const part = outerRows(weights, rowRange(left, count, top), rowRange(block, count));
      addScaled(1, hessian, -1, gram(part, products), hessian);
    }
  }
}

/** The gradient and Hessian in `right`, flattened by rows, once `left` is projected out. */
export function varProSystem(
  observed: SparseMatrix,
  factors: Factors,
  weights: Float64Array,
  given?: SparseMatrix,
): { gradient: Matrix; hessian: Matrix } {
  const { left, right } = factors;
  const [rank, size, ridge] = [right.cols, right.data.length, diagonal(weights)];
  const places = [...Array(right.rows).keys()];
  const mixing =
    given ??
    SparseMatrix.fromTriplets(right.rows, right.rows, places, places, filled(right.rows, 1));
  const measured = mixed(factors, given);

  const errors = residualsOf(observed, {
    left: fitRows(observed, measured.right, { precision: ridge }),
    right: measured.right,
  });
  const gradient = scaleColumns(right, weights);
  backend().sparseProduct(
    -1,
    mixing,
    true,
    new SparseOperator(errors).multiplyTransposed(left),
    1,
    gradient,
  );

  const blocks = new SparseOperator(
    observed.withValues(filled(observed.count, 1)),
  ).multiplyTransposed(outerRows(left, left));
  const hessian = diagonal(new Float64Array(size).map((_, at) => weights[at % rank]));
  const { rowStart, colIndex, values } = mixing;
  for (let row = 0; row < mixing.rows; row++) {
    for (let p = rowStart[row]; p < rowStart[row + 1]; p++) {
      for (let q = rowStart[row]; q < rowStart[row + 1]; q++) {
        const [corner, weight] = [rank * (colIndex[p] * size + colIndex[q]), values[p] * values[q]];
        for (let a = 0; a < rank; a++)
          for (let b = 0; b < rank; b++)
            hessian.data[corner + a * size + b] +=
              weight * blocks.data[(row * rank + a) * rank + b];
      }
    }
  }
  subtractProjections(hessian, observed, measured, ridge, mixing);
  return { gradient: new Matrix(1, size, gradient.data), hessian };
}
