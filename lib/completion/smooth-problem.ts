// The convex functions of a matrix that bi-factored gradient descent minimises.

import type { Factors, LossName } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { isRecord, requireSize } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import { type Matrix, type MatrixLike, requireShape, type Shape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { timesTranspose } from '../linalg/dense.js';
import { DenseOperator, type Operator, SparseOperator } from '../linalg/operator.js';
import { checkDense, type Input, observedInput } from '../method/input.js';
import { SMOOTHNESS } from '../optim/loss.js';

/** A user's smooth convex function of a matrix. */
export interface SmoothFunction extends Shape {
  /** About the largest curvature along matrices of low rank. */
  smoothness: number;
  evaluate(x: Matrix): { value: number; gradient: MatrixLike };
}

export interface Objective extends Shape {
  smoothness: number;
  /** The gradient is valid until the next call. */
  evaluate(factors: Factors): { value: number; gradient: Operator };
}

/** weight * loss(entry / unit), summed over the observed entries. */
export function observedObjective(
  observed: SparseMatrix,
  loss: LossName,
  unit: number,
  weight: number,
): Objective {
  const slopes = new Float64Array(observed.count);
  const gradient = new SparseOperator(observed.withValues(slopes));
  return {
    rows: observed.rows,
    cols: observed.cols,
    smoothness: SMOOTHNESS[loss] / unit ** 2,
    evaluate(factors) {
      backend().sampledProduct(observed, factors, slopes);
      if (unit !== 1) backend().combine(1 / unit, slopes, 0, slopes, slopes);
      const value = weight * backend().loss(loss, slopes, observed.values, slopes);
      if (weight !== unit) backend().combine(weight / unit, slopes, 0, slopes, slopes);
      return { value, gradient };
    },
  };
}

function userObjective(name: string, source: SmoothFunction): Objective {
  const { smoothness } = source;
  if (!(smoothness > 0 && smoothness < Infinity))
    throw unexpected(`${name}.smoothness`, 'a finite number above 0', smoothness);
  const [rows, cols] = [
    requireSize(`${name}.rows`, source.rows),
    requireSize(`${name}.cols`, source.cols),
  ];
  return {
    rows,
    cols,
    smoothness,
    evaluate({ left, right }) {
      const result: unknown = source.evaluate(timesTranspose(left, right));
      if (!isRecord(result) || typeof result.value !== 'number')
        throw unexpected(`the result of ${name}.evaluate`, '{ value, gradient }', result);
      const gradient = checkDense(`the gradient of ${name}`, result.gradient, { anyScale: true });
      requireShape(`the gradient of ${name}`, gradient, rows, cols);
      return { value: result.value, gradient: new DenseOperator(gradient) };
    },
  };
}

const entries = observedInput('problem');

export const problemInput: Input<
  SparseMatrix | MatrixLike | SmoothFunction,
  SparseMatrix | Objective
> = {
  ...entries,
  expected: `${entries.expected}; or any smooth convex function, as { rows, cols, smoothness, evaluate(x) } with evaluate giving { value, gradient }`,
  parse: (value) =>
    isRecord(value) && typeof value.evaluate === 'function'
      ? userObjective('problem', value as unknown as SmoothFunction)
      : entries.parse(value as SparseMatrix),
};
