import { requireLength } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import { isMatrixLike, type Matrix, type MatrixLike, requireShape } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { checkDense, checkSparse, checkVector } from '../method/input.js';
import { custom } from '../method/option.js';
import { entriesAt } from './entries.js';

type Weights = SparseMatrix | Matrix | Float64Array;

export const weightsOption = custom<Weights, SparseMatrix | MatrixLike | ArrayLike<number>>({
  summary: 'How much each entry counts.',
  expected:
    'a dense or sparse matrix of the same shape, or one number per observed entry in row-major order',
  flag: 'none',
  parse(value, name) {
    if (value instanceof SparseMatrix) return checkSparse(name, value);
    const flat = !isMatrixLike(value) || (Array.isArray(value) && typeof value[0] === 'number');
    return flat ? checkVector(name, value) : checkDense(name, value, { missing: true });
  },
});

/** The weights, checked, at the positions of `observed`. */
export function weightsAt(observed: SparseMatrix, given: Weights): SparseMatrix {
  let values: Float64Array;
  if (given instanceof Float64Array) {
    requireLength('weights', given, observed.count);
    values = given;
  } else {
    const matrix = given instanceof SparseMatrix ? given : SparseMatrix.fromObserved(given);
    requireShape('weights', matrix, observed.rows, observed.cols);
    values = entriesAt(matrix, observed);
  }
  const bad = values.find((weight) => !(weight >= 0));
  if (bad === undefined) return observed.withValues(values);
  if (Number.isNaN(bad))
    throw new LowRankError('INVALID_OPTION', 'weights must hold a number for every observed entry');
  throw unexpected('each of weights', 'a number from 0', bad, 'INVALID_OPTION');
}
