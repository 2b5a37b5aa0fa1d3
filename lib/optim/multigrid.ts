// Poisson's equation on any set of pixels: conjugate gradients, preconditioned by a V-cycle that
// joins pixels two by two.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { pickIndices } from '../core/memory.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { asColumn, filled, times } from '../linalg/dense.js';
import { minimumNormSolution } from '../linalg/solve.js';
import type { Steps } from '../method/driver.js';
import { conjugateGradient } from './conjugate-gradient.js';

const COARSEST = 40;
const DAMPING = 0.8;
/** Constant interpolation finds about half of a smooth error. */
const OVERSHOOT = 1.8;

export interface Places {
  rows: Int32Array;
  cols: Int32Array;
}

type Cycle = (b: Matrix) => Matrix;

function coarsen(
  a: SparseMatrix,
  { rows, cols }: Places,
): { joins: SparseMatrix; coarse: SparseMatrix; places: Places } {
  const groups = new Map<number, number>();
  const groupOf = rows.map((row, k) => {
    const key = (row >> 1) * 2 ** 31 + (cols[k] >> 1);
    if (!groups.has(key)) groups.set(key, groups.size);
    return groups.get(key) ?? 0;
  });
  const places = { rows: new Int32Array(groups.size), cols: new Int32Array(groups.size) };
  groupOf.forEach(
    (group, k) => ([places.rows[group], places.cols[group]] = [rows[k] >> 1, cols[k] >> 1]),
  );
  const { rowIndex, colIndex, values } = a.toTriplets();
  const [from, to] = [rowIndex, colIndex].map((list) => pickIndices(groupOf, list));
  return {
    joins: SparseMatrix.fromTriplets(
      a.rows,
      groups.size,
      groupOf.map((_, k) => k),
      groupOf,
      filled(a.rows, 1),
    ),
    coarse: SparseMatrix.fromTriplets(groups.size, groups.size, from, to, values, {
      duplicates: 'sum',
    }),
    places,
  };
}

function vCycle(a: SparseMatrix, places: Places): Cycle {
  const [x, rest] = [new Matrix(a.rows, 1), new Matrix(a.rows, 1)];
  if (a.rows <= COARSEST) {
    const inverse = minimumNormSolution(a.toDense(), Matrix.identity(a.rows));
    return (b) => times(inverse, b, x);
  }
  const { joins, coarse, places: coarsePlaces } = coarsen(a, places);
  const [inner, gathered] = [vCycle(coarse, coarsePlaces), new Matrix(coarse.rows, 1)];
  const steps = x.data.map((_, k) => DAMPING / ((a.get(k, k) ?? 0) || Infinity));
  const findRest = (b: Matrix): Matrix => {
    rest.data.set(b.data);
    backend().sparseProduct(-1, a, false, x, 1, rest);
    return rest;
  };
  return (b) => {
    backend().multiplyEntries(steps, b.data, x.data);
    backend().sparseProduct(1, joins, true, findRest(b), 0, gathered);
    backend().sparseProduct(OVERSHOOT, joins, false, inner(gathered), 1, x);
    backend().multiplyEntries(steps, findRest(b).data, rest.data);
    backend().combine(1, x.data, 1, rest.data, x.data);
    return x;
  };
}

/** For a graph Laplacian whose nodes are at `places`, and right-hand sides that sum to 0 on each connected piece. */
export function poissonSolver(
  laplacian: SparseMatrix,
  places: Places,
): (b: Float64Array) => Steps<Float64Array> {
  const cycle = vCycle(laplacian, places);
  const system = {
    multiply: (x: Float64Array, out: Float64Array): void =>
      backend().sparseProduct(1, laplacian, false, asColumn(x), 0, asColumn(out)),
    precondition: (x: Float64Array): Float64Array => cycle(asColumn(x)).data,
  };
  return (b) => conjugateGradient(system, b);
}
