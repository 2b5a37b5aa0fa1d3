// Linear measurements tr(S_t Z) of Z = X X', for symmetric S_t.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { Workspace } from '../core/workspace.js';
import {
  addScaled,
  asColumn,
  joinColumns,
  rowDots,
  rowRange,
  scaleColumns,
  scaled,
  scaleRows,
  times,
  timesTranspose,
  transposed,
  transposeTimes,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';
import { SparseOperator } from '../linalg/operator.js';
import { sumAlong } from '../optim/coverage.js';
import { incidence } from '../optim/graph.js';

/** At some X. */
export interface Jacobian {
  /** out_t = <step, S_t X>; at X itself, the measurements. */
  apply(step: Matrix, out: Float64Array): Float64Array;
  /** Adds factor times the sum of values_t S_t X to `out`. */
  addAdjoint(factor: number, values: Float64Array, out: Matrix): void;
}

/** A positive semidefinite matrix, or its diagonal if it has no more. */
export type Bound = Matrix | Float64Array;

export interface Measurements {
  readonly size: number;
  readonly targets: Float64Array;
  at(x: Matrix): Jacobian;
  /** At least the sum of weights_t |S_t|, where |S| has the sizes of the eigenvalues of S. */
  bound(weights: Float64Array): Bound;
}

/** Entries of Z. */
export function entryMeasurements(observed: SparseMatrix): Measurements {
  return {
    size: observed.rows,
    targets: observed.values,
    at: (x) => ({
      apply(step, out) {
        const half = scaled(step, 0.5);
        backend().sampledProduct(
          observed,
          { left: joinColumns(half, x), right: joinColumns(x, half) },
          out,
        );
        return out;
      },
      addAdjoint(factor, values, out) {
        for (const flip of [false, true])
          backend().sparseProduct(factor / 2, observed.withValues(values), flip, x, 1, out);
      },
    }),
    bound(weights) {
      const [rows, cols] = (['rows', 'cols'] as const).map((side) =>
        sumAlong(observed.withValues(weights), side),
      );
      return rows.map((total, i) => (total + cols[i]) / 2);
    },
  };
}

/** Squared distances between rows of X. */
export function distanceMeasurements(observed: SparseMatrix): Measurements {
  const { rowIndex, colIndex, values } = observed.toTriplets();
  const ends = incidence(observed.rows, rowIndex, colIndex);
  const [differences, workspace] = [new SparseOperator(ends), new Workspace()];
  // Twice its diagonal bounds a Laplacian.
  const doubled = ends.withValues(ends.values.map((sign) => 2 * Math.abs(sign)));
  return {
    size: observed.rows,
    targets: values,
    at(x) {
      const [gaps, spare] = [differences.multiply(x), workspace.matrix('spare', ends.rows, x.cols)];
      return {
        apply: (step, out) => rowDots(differences.apply(step, false, spare), gaps, out),
        addAdjoint: (factor, weights, out) =>
          backend().sparseProduct(factor, ends, true, scaleRows(gaps, weights, spare), 1, out),
      };
    },
    bound: (weights) => sumAlong(doubled, 'cols', weights),
  };
}

/** Any sparse matrices: each is a weighted sum of entries. */
export function sparseMeasurements(
  list: readonly SparseMatrix[],
  targets: Float64Array,
): Measurements {
  const size = list[0].rows;
  const [owners, rows, cols, values]: number[][] = [[], [], [], []];
  list.forEach((matrix, t) => {
    const own = matrix.toTriplets();
    own.values.forEach((value, p) =>
      [owners, rows, cols, values].forEach((all, k) =>
        all.push([t, own.rowIndex[p], own.colIndex[p], value][k]),
      ),
    );
  });
  const pattern = SparseMatrix.fromTriplets(size, size, rows, cols, values, { duplicates: 'last' });
  const numbered = pattern.withValues(pattern.values.map((_, p) => p));
  const mixing = SparseMatrix.fromTriplets(
    list.length,
    pattern.count,
    owners,
    rows.map((row, k) => numbered.get(row, cols[k]) ?? 0),
    values,
  );
  const [entries, spare] = [entryMeasurements(pattern), new Float64Array(pattern.count)];
  return {
    size,
    targets,
    at(x) {
      const jacobian = entries.at(x);
      return {
        apply: (step, out) =>
          new SparseOperator(mixing).apply(
            asColumn(jacobian.apply(step, spare)),
            false,
            asColumn(out),
          ).data,
        addAdjoint: (factor, weights, out) =>
          jacobian.addAdjoint(factor, sumAlong(mixing, 'cols', weights), out),
      };
    },
    bound: (weights) =>
      entries.bound(sumAlong(mixing.withValues(mixing.values.map(Math.abs)), 'cols', weights)),
  };
}

export function mapEigenvalues(a: Matrix, change: (value: number) => number): Matrix {
  const { values, vectors } = symmetricEigen(a);
  return timesTranspose(scaleColumns(vectors, values.map(change)), vectors);
}

/** Any matrices, given one under another. */
export function denseMeasurements(stack: Matrix, targets: Float64Array): Measurements {
  const size = stack.cols;
  const [symmetric, sizes] = [
    new Matrix(stack.rows, size),
    new Matrix(targets.length, size * size),
  ];
  targets.forEach((_, t) => {
    const given = rowRange(stack, size, t * size);
    sizes
      .row(t)
      .set(
        mapEigenvalues(
          addScaled(0.5, given, 0.5, transposed(given), rowRange(symmetric, size, t * size)),
          Math.abs,
        ).data,
      );
  });
  return {
    size,
    targets,
    at(x) {
      const rows = new Matrix(targets.length, x.data.length, times(symmetric, x).data);
      return {
        apply: (step, out) => times(rows, asColumn(step.data), asColumn(out)).data,
        addAdjoint: (factor, values, out) =>
          backend().gemm(factor, rows, true, asColumn(values), false, 1, asColumn(out.data)),
      };
    },
    bound: (weights) => new Matrix(size, size, transposeTimes(sizes, asColumn(weights)).data),
  };
}
