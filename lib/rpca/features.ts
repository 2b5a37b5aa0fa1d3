// Known spaces that hold the low-rank part: L = X H Y' for orthonormal X and Y.

import type { Factors } from '../backend/backend.js';
import { LowRankError } from '../core/errors.js';
import { type Matrix, requireShape, type Shape } from '../core/matrix.js';
import { scaleColumns, rowDots, times, transposed, transposeTimes } from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import { matrixOption } from '../method/input.js';

export const featureOptions = {
  rowFeatures: matrixOption(
    'Columns whose span holds every column of the low-rank part.',
    'a matrix with a row per row of the data',
  ).auto('none'),
  colFeatures: matrixOption(
    'Columns whose span holds every row of the low-rank part.',
    'a matrix with a row per column of the data',
  ).auto('none'),
};

/** One side's space. Without features it is the whole space, and costs nothing. */
class FeatureSpace {
  readonly basis: Matrix | undefined;
  readonly dimension: number;

  constructor(name: string, features: Matrix | undefined, size: number) {
    this.dimension = size;
    if (!features) return;
    requireShape(name, features, size, features.cols);
    // Features in small units must not pass for rounding error.
    const columns = transposed(features);
    const weights = rowDots(columns, columns).map((squares) =>
      squares > 0 ? 1 / Math.sqrt(squares) : 0,
    );
    if (!weights.some(Boolean))
      throw new LowRankError('INVALID_OPTION', `${name} has no column that is not zero`);
    this.basis = LowRank.fromDense(scaleColumns(features, weights)).u;
    this.dimension = this.basis.cols;
  }

  /** The coordinates of some columns. */
  reduce(x: Matrix): Matrix {
    return this.basis ? transposeTimes(this.basis, x) : x;
  }

  expand(coordinates: Matrix): Matrix {
    return this.basis ? times(this.basis, coordinates) : coordinates;
  }
}

export class Features {
  readonly left: FeatureSpace;
  readonly right: FeatureSpace;
  /** Of H. */
  readonly shape: Shape;

  constructor(
    { rows, cols }: Shape,
    given: { rowFeatures: Matrix | undefined; colFeatures: Matrix | undefined },
  ) {
    this.left = new FeatureSpace('rowFeatures', given.rowFeatures, rows);
    this.right = new FeatureSpace('colFeatures', given.colFeatures, cols);
    this.shape = { rows: this.left.dimension, cols: this.right.dimension };
  }

  /** X' a Y; `a` itself without features. */
  reduce(a: Matrix): Matrix {
    const reduced = this.left.reduce(a);
    return this.right.basis ? times(reduced, this.right.basis) : reduced;
  }

  expand({ left, right }: Factors): Factors {
    return { left: this.left.expand(left), right: this.right.expand(right) };
  }
}
