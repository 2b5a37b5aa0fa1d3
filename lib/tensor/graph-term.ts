// weight tr(X' G X) on the first unfolding X, for a graph's Laplacian G.

import { backend } from '../backend/index.js';
import { Matrix, requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { maxAbs, scaled } from '../linalg/dense.js';
import { laplacian } from '../optim/graph.js';
import { innerProduct, type Term } from './terms.js';

export class GraphTerm {
  /** A bound on its second derivative. */
  readonly curvature: number;
  private readonly laplacian: SparseMatrix;

  constructor(
    private readonly shape: readonly number[],
    graph: SparseMatrix,
    private readonly weight: number,
  ) {
    requireShape('graph', graph, shape[0], shape[0]);
    this.laplacian = laplacian(graph);
    this.curvature = 4 * weight * maxAbs(this.laplacian.values);
  }

  value(terms: readonly Term[]): number {
    return innerProduct(this.shape, terms, this.gradient(terms, 0.5));
  }

  /** Times `factor`. The first mode is the slowest axis of every other mode's long factor. */
  gradient(terms: readonly Term[], factor: number): Term[] {
    const smooth = ({ rows, cols, data }: Matrix): Matrix => {
      const out = new Matrix(this.shape[0], data.length / this.shape[0]);
      backend().sparseProduct(
        1,
        this.laplacian,
        false,
        new Matrix(out.rows, out.cols, data),
        0,
        out,
      );
      return new Matrix(rows, cols, out.data);
    };
    return terms.map(({ mode, left, right }) => ({
      mode,
      left: scaled(mode === 0 ? smooth(left) : left, 2 * this.weight * factor),
      right: mode === 0 ? right : smooth(right),
    }));
  }
}
