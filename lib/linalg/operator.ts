import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { isRecord, requireSize } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import {
  isMatrixLike,
  Matrix,
  type MatrixLike,
  requireShape,
  type Shape,
  toMatrix,
} from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { checkDense, checkSparse, type EntryRules, type Input } from '../method/input.js';
import { times, transposed as transposeOf, transposeTimes } from './dense.js';
import { checkLowRank, LowRank, toFactors } from './low-rank.js';

/** A matrix that is known only by its products with blocks of columns. */
export interface LinearOperator extends Shape {
  /** a x */
  multiply(x: Matrix): Matrix;
  /** a' x */
  multiplyTransposed(x: Matrix): Matrix;
}

/** Anything that is accepted where only products are needed. */
export type OperatorLike = MatrixLike | SparseMatrix | LowRank | LinearOperator;

/** The library's own operators, which can also write into a workspace. */
export abstract class Operator implements LinearOperator {
  readonly rows: number;
  readonly cols: number;

  constructor({ rows, cols }: Shape) {
    this.rows = rows;
    this.cols = cols;
  }

  /** Unchecked out = a x, or a' x. Returns `out`. */
  abstract apply(x: Matrix, transposed: boolean, out: Matrix): Matrix;

  multiply(x: MatrixLike): Matrix {
    const block = toMatrix('x', x);
    requireShape('x', block, this.cols, block.cols);
    return this.apply(block, false, new Matrix(this.rows, block.cols));
  }

  multiplyTransposed(x: MatrixLike): Matrix {
    return this.transpose().multiply(x);
  }

  transpose(): Operator {
    return new TransposedOperator(this);
  }

  /** Forms no square matrix of the longer side. */
  toDense(): Matrix {
    return this.rows >= this.cols
      ? this.multiply(Matrix.identity(this.cols))
      : transposeOf(this.multiplyTransposed(Matrix.identity(this.rows)));
  }
}

class TransposedOperator extends Operator {
  constructor(private readonly original: Operator) {
    super({ rows: original.cols, cols: original.rows });
  }

  apply(x: Matrix, transposed: boolean, out: Matrix): Matrix {
    return this.original.apply(x, !transposed, out);
  }
}

export class DenseOperator extends Operator {
  constructor(private readonly matrix: Matrix) {
    super(matrix);
  }

  apply(x: Matrix, transposed: boolean, out: Matrix): Matrix {
    return (transposed ? transposeTimes : times)(this.matrix, x, out);
  }

  override toDense(): Matrix {
    return this.matrix;
  }
}

export class SparseOperator extends Operator {
  constructor(private readonly matrix: SparseMatrix) {
    super(matrix);
  }

  apply(x: Matrix, transposed: boolean, out: Matrix): Matrix {
    backend().sparseProduct(1, this.matrix, transposed, x, 0, out);
    return out;
  }
}

export class FactoredOperator extends Operator {
  constructor(private readonly factors: Factors) {
    super({ rows: factors.left.rows, cols: factors.right.rows });
  }

  apply(x: Matrix, transposed: boolean, out: Matrix): Matrix {
    const { left, right } = this.factors;
    return times(transposed ? right : left, transposeTimes(transposed ? left : right, x), out);
  }
}

/** A user's operator, whose every product is checked. */
class ForeignOperator extends Operator {
  constructor(
    private readonly name: string,
    private readonly source: LinearOperator,
  ) {
    super({
      rows: requireSize(`${name}.rows`, source.rows),
      cols: requireSize(`${name}.cols`, source.cols),
    });
  }

  apply(x: Matrix, transposed: boolean, out: Matrix): Matrix {
    const method = transposed ? 'multiplyTransposed' : 'multiply';
    const name = `the result of ${this.name}.${method}`;
    const product = checkDense(name, this.source[method](x.clone()), { anyScale: true });
    requireShape(name, product, out.rows, out.cols);
    out.data.set(product.data);
    return out;
  }
}

function isLinearOperator(value: unknown): value is LinearOperator {
  return (
    isRecord(value) &&
    typeof value.multiply === 'function' &&
    typeof value.multiplyTransposed === 'function'
  );
}

export function operatorInput(name: string, rules: EntryRules = {}): Input<OperatorLike, Operator> {
  const expected = 'a dense matrix, a SparseMatrix, a LowRank or a LinearOperator';
  const parse = (value: unknown): Operator => {
    if (value instanceof Operator) return value;
    if (value instanceof SparseMatrix) return new SparseOperator(checkSparse(name, value, rules));
    if (value instanceof LowRank) return new FactoredOperator(toFactors(checkLowRank(name, value)));
    if (isMatrixLike(value)) return new DenseOperator(checkDense(name, value, rules));
    if (isLinearOperator(value)) return new ForeignOperator(name, value);
    throw unexpected(name, expected, value);
  };
  return { name, kind: 'operator', expected, parse };
}
