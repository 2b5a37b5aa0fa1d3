// Vectors of three entries.

import { Matrix } from '../../core/matrix.js';
import { outerRows, times } from '../../linalg/dense.js';

export type Vector = ArrayLike<number>;

export const cross = (a: Vector, b: Vector): number[] => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
export const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const minus = (a: Vector, b: Vector): number[] => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
export const stretched = (a: Vector, factor: number): number[] => [
  factor * a[0],
  factor * a[1],
  factor * a[2],
];
export const lengthOf = (a: Vector): number => Math.hypot(a[0], a[1], a[2]);
export const unit = (a: Vector): number[] => stretched(a, 1 / (lengthOf(a) || 1));

/** m a, for a 3 x 3 m. */
export const timesVector = (m: Matrix, a: Vector): number[] => [
  dot(m.row(0), a),
  dot(m.row(1), a),
  dot(m.row(2), a),
];
export const determinant = (m: Matrix): number => dot(m.row(0), cross(m.row(1), m.row(2)));

/** Its product with b is a x b. */
export const crossMatrix = (a: Vector): Matrix =>
  new Matrix(3, 3, Float64Array.of(0, -a[2], a[1], a[2], 0, -a[0], -a[1], a[0], 0));

/** The cross product of each row of `a` with the same row of `b`. */
export function crossRows(a: Matrix, b: Matrix): Matrix {
  const signs = Matrix.identity(3)
    .toArray()
    .flatMap((x, _, axes) => axes.map((y) => cross(x, y)));
  return times(outerRows(a, b), Matrix.from(signs));
}
