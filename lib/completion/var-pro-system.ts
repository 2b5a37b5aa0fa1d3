// The Gauss-Newton system of variable projection. Rows of `observed` are the eliminated side.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { addScaled, diagonal, filled, gram, rowRange, scaleColumns } from '../linalg/dense.js';
import { SparseOperator } from '../linalg/operator.js';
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
): void {
  const { rowStart, colIndex } = observed;
  const rank = right.cols;
  const block = new Matrix(
    Math.min(observed.rows, Math.ceil(BLOCK_ENTRIES / hessian.cols)),
    hessian.cols,
  );
  const products = new Matrix(hessian.rows, hessian.cols);
  const leverage = new Float64Array(observed.count);
  for (const root of inverseRoots(observed, right, ridge)) {
    backend().sampledProduct(observed, { left: root, right }, leverage);
    for (let top = 0; top < observed.rows; top += block.rows) {
      const part = rowRange(block, Math.min(block.rows, observed.rows - top));
      part.data.fill(0);
      for (let i = top; i < top + part.rows; i++) {
        for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
          const at = (i - top) * part.cols + colIndex[p] * rank;
          for (let k = 0; k < rank; k++) part.data[at + k] = leverage[p] * left.data[i * rank + k];
        }
      }
      addScaled(1, hessian, -1, gram(part, products), hessian);
    }
  }
}

/** The gradient and Hessian in `right`, flattened by rows, once `left` is projected out. */
export function varProSystem(
  observed: SparseMatrix,
  factors: Factors,
  weights: Float64Array,
): { gradient: Matrix; hessian: Matrix } {
  const { left, right } = factors;
  const rank = right.cols;
  const size = right.data.length;
  const ridge = diagonal(weights);

  const errors = residualsOf(observed, {
    left: fitRows(observed, right, { precision: ridge }),
    right,
  });
  const gradient = scaleColumns(right, weights);
  backend().sparseProduct(-1, errors, true, left, 1, gradient);

  const outer = Matrix.generate(
    left.rows,
    rank * rank,
    (i, ab) => left.data[i * rank + Math.floor(ab / rank)] * left.data[i * rank + (ab % rank)],
  );
  const blocks = new SparseOperator(
    observed.withValues(filled(observed.count, 1)),
  ).multiplyTransposed(outer);
  const hessian = new Matrix(size, size);
  for (let at = 0; at < size; at++) {
    const first = at - (at % rank);
    hessian.data.set(blocks.data.subarray(at * rank, (at + 1) * rank), at * size + first);
    hessian.data[at * size + at] += weights[at % rank];
  }
  subtractProjections(hessian, observed, factors, ridge);
  return { gradient: new Matrix(1, size, gradient.data), hessian };
}
