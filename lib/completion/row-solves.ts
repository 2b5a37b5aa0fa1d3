import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { asColumn, subtractRow, sumSquares, times, timesTranspose } from '../linalg/dense.js';
import type { Population } from './population.js';

/** Each row's least-squares coefficients on `factor`, over its observed entries. */
export function fitRows(
  observed: SparseMatrix,
  factor: Matrix,
  {
    precision = new Matrix(factor.cols, factor.cols),
    offsets,
    weights,
  }: { precision?: Matrix; offsets?: Float64Array; weights?: Float64Array } = {},
): Matrix {
  const out = new Matrix(observed.rows, factor.cols);
  backend().solveRows(observed, { factor, precision, offsets, weights }, out);
  return out;
}

/** The likeliest factor of each row, if it is one of the `population` and the columns have these noises. */
export function likeliestRows(
  observed: SparseMatrix,
  right: Matrix,
  population: Population,
  noises: Float64Array,
): Matrix {
  const design = times(right, population.root);
  // An exact model has no noise; this much keeps the systems solvable.
  const least = (1e-11 * sumSquares(design.data)) / design.rows || 1;
  const coordinates = fitRows(observed, design, {
    precision: Matrix.identity(design.cols),
    offsets: times(right, asColumn(population.mean)).data,
    weights: Float64Array.from(observed.colIndex, (j) => 1 / Math.max(noises[j], least)),
  });
  return subtractRow(
    timesTranspose(coordinates, population.root),
    population.mean.map((mean) => -mean),
  );
}

/**
 * Square roots of the inverses of the rows' normal matrices: row i of the q-th result is column q
 * of inverse(R_i). So the sum over q of its outer products is that inverse.
 */
export function inverseRoots(observed: SparseMatrix, factor: Matrix, precision: Matrix): Matrix[] {
  const zeros = observed.withValues(new Float64Array(observed.count));
  return Array.from({ length: factor.cols }, (_, q) => {
    const noise = Matrix.generate(observed.rows, factor.cols, (_, k) => Number(k === q));
    const out = new Matrix(observed.rows, factor.cols);
    backend().solveRows(zeros, { factor, precision, noise }, out);
    return out;
  });
}
