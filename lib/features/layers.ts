import { backend } from '../backend/index.js';
import { Matrix, type MatrixLike } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { scaleColumns, timesTranspose } from '../linalg/dense.js';
import { checkSamples } from '../method/input.js';
import { indicesWhere } from '../optim/coverage.js';

export const LAYERS_RETURNS = '[Layers](features.md#the-models)';

export const supportOf = (values: Float64Array): Int32Array => indicesWhere(values, Boolean);

/** A matrix as a sum of sparse layers s u v', whose vectors have length 1 and need not be orthogonal. */
export class Layers {
  /** @internal */
  constructor(
    readonly u: Matrix,
    readonly s: Float64Array,
    readonly v: Matrix,
  ) {}

  /** The rows and the columns of each layer. */
  get biclusters(): { rows: Int32Array; cols: Int32Array }[] {
    return Array.from(this.s, (_, k) => ({
      rows: supportOf(this.u.column(k)),
      cols: supportOf(this.v.column(k)),
    }));
  }

  toDense(): Matrix {
    return timesTranspose(scaleColumns(this.u, this.s), this.v);
  }

  /** The weight of each layer's `v` in new rows, by least squares on the entries that are not NaN. */
  transform(samples: MatrixLike): Matrix {
    const observed = SparseMatrix.fromObserved(
      checkSamples(samples, this.v.rows, { missing: true }),
    );
    const weights = new Matrix(observed.rows, this.s.length);
    backend().solveRows(
      observed,
      { factor: this.v, precision: new Matrix(weights.cols, weights.cols) },
      weights,
    );
    return weights;
  }
}
