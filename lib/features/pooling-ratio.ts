// For one word: the pooled value of a sample is weights' responses^exponent. The ratio is its spread across near
// samples of other classes, over that across near samples of the same class plus the roughness of the weights.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import {
  addScaled,
  applied,
  asColumn,
  average,
  diagonalOf,
  norm,
  scaled,
  shiftDiagonal,
  sum,
  times,
  transposed,
  transposeTimes,
} from '../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../linalg/eigh.js';
import { type Operator, SparseOperator } from '../linalg/operator.js';
import { choleskyFactor } from '../linalg/solve.js';
import { fixSigns } from '../linalg/svd.js';
import { laplacian, linkGraph, undirected } from '../optim/graph.js';
import { nearestRows } from '../optim/nearest.js';

export class PoolingRatio {
  private readonly between: Operator;
  private readonly within: Operator;
  private readonly logs: Matrix;

  /** `responses` has a row of length 1 per sample, and `roughness` is weighted. */
  constructor(
    private readonly responses: Matrix,
    classOf: Int32Array,
    neighbors: number,
    private readonly roughness: Matrix,
  ) {
    this.logs = applied('log', responses);
    [this.between, this.within] = [false, true].map(
      (isSame) =>
        new SparseOperator(
          laplacian(
            undirected(
              linkGraph(
                nearestRows(
                  responses,
                  neighbors,
                  (a, b) => a !== b && (classOf[a] === classOf[b]) === isSame,
                ),
              ),
            ),
          ),
        ),
    );
  }

  /** The best at an exponent, of length 1. */
  weights(exponent: number): Matrix {
    const values = applied('power', this.responses, exponent);
    const [above, below] = [this.between, this.within].map((links) =>
      transposeTimes(values, links.multiply(values)),
    );
    addScaled(1, below, 1, this.roughness, below);
    const lower = choleskyFactor(
      shiftDiagonal(below, 1e-6 * average(diagonalOf(below)) || 1),
      'the spread within classes',
    );
    const divided = (a: Matrix, isTransposed: boolean): Matrix => (
      backend().divideByTriangle(a, lower, isTransposed, a),
      a
    );
    const { vectors } = largestEigenpairs(
      symmetricEigen(divided(transposed(divided(above, true)), true)),
      1,
    );
    const weights = asColumn(divided(transposed(vectors), false).data);
    fixSigns(weights);
    return scaled(weights, 1 / norm(weights.data));
  }

  /** With its derivative in the exponent. */
  at(weights: Matrix, exponent: number): { ratio: number; slope: number } {
    const values = applied('power', this.responses, exponent);
    const pooled = times(values, weights);
    backend().multiplyEntries(values.data, this.logs.data, values.data);
    const change = times(values, weights);
    const [[above, rise], [within, fall]] = [this.between, this.within].map((links) =>
      [pooled, change].map(({ data }) => backend().dot(links.multiply(pooled).data, data)),
    );
    const below = within + backend().dot(weights.data, times(this.roughness, weights).data) || 1;
    return { ratio: above / below, slope: (2 * (rise * below - fall * above)) / below ** 2 };
  }
}

/** The Laplacian of Gaussian weights between the cells of a grid. */
export function gridRoughness(height: number, width: number, reach: number): Matrix {
  const weights = Matrix.generate(height * width, height * width, (a, b) =>
    a === b
      ? 0
      : -Math.exp(
          -(
            (Math.floor(a / width) - Math.floor(b / width)) ** 2 +
            ((a % width) - (b % width)) ** 2
          ) /
            (2 * reach * reach),
        ),
  );
  for (let cell = 0; cell < weights.rows; cell++) weights.set(cell, cell, -sum(weights.row(cell)));
  return weights;
}
