import { backend } from '../backend/index.js';
import { requireLength, toFloat64 } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import {
  formatShape,
  isMatrixLike,
  type Matrix,
  type MatrixLike,
  toMatrix,
} from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { Tensor, volume } from '../core/tensor.js';
import { custom, type Option } from './option.js';

/** One positional argument of a method: what callers may pass, and what the method receives. */
export interface Input<GivenValue = never, Value = unknown> {
  readonly name: string;
  /** The sort of data. The test battery makes a sample of each sort. */
  readonly kind: string;
  /** What it takes, in words. */
  readonly expected: string;
  readonly parse: (value: GivenValue) => Value;
}

export interface EntryRules {
  /** NaN is a missing entry, not an error. */
  missing?: boolean;
  /** The method never squares an entry, so it takes any finite magnitude. */
  anyScale?: boolean;
}

/** Outside this range, sums of squares overflow or vanish. */
const SCALE_LIMIT = 1e100;

function requireEntries(
  name: string,
  values: Float64Array,
  locate: (position: number) => string,
  { missing = false, anyScale = false }: EntryRules,
): void {
  const summary = backend().summarize(values);
  if (summary.maxAbs === Infinity || (summary.missing > 0 && !missing)) {
    const at = values.findIndex((x) => !Number.isFinite(x) && !(missing && Number.isNaN(x)));
    const advice = Number.isNaN(values[at])
      ? '; complete and robustPca take NaN in a dense matrix as a missing value'
      : '';
    throw new LowRankError('NON_FINITE', `${name} has ${values[at]} at ${locate(at)}${advice}`);
  }
  const { maxAbs } = summary;
  if (!anyScale && maxAbs !== 0 && (maxAbs > SCALE_LIMIT || maxAbs < 1 / SCALE_LIMIT)) {
    throw new LowRankError(
      'INVALID_INPUT',
      `the largest entry of ${name} is ${maxAbs}; rescale it to between 1e-100 and 1e100`,
    );
  }
}

export function checkDense(name: string, value: unknown, rules: EntryRules = {}): Matrix {
  const matrix = toMatrix(name, value);
  const locate = (at: number): string =>
    `row ${Math.floor(at / matrix.cols)}, column ${at % matrix.cols}`;
  requireEntries(name, matrix.data, locate, rules);
  return matrix;
}

export function checkSparse(name: string, value: unknown, rules: EntryRules = {}): SparseMatrix {
  if (!(value instanceof SparseMatrix)) throw unexpected(name, 'a SparseMatrix', value);
  const { rows, rowStart, colIndex, values } = value;
  requireLength(`${name}.rowStart`, rowStart, rows + 1);
  requireLength(`${name}.colIndex`, colIndex, rowStart[rows]);
  requireLength(`${name}.values`, values, rowStart[rows]);
  const locate = (at: number): string =>
    `row ${rowStart.findIndex((start) => start > at) - 1}, column ${colIndex[at]}`;
  requireEntries(name, values, locate, rules);
  return value;
}

export function checkVector(name: string, value: unknown, rules: EntryRules = {}): Float64Array {
  const vector = toFloat64(name, value);
  requireEntries(name, vector, (at) => `index ${at}`, rules);
  return vector;
}

/** `axes` names the modes, for messages. */
export function checkTensor(
  name: string,
  value: unknown,
  axes: readonly string[],
  rules: EntryRules = {},
): Tensor {
  if (!(value instanceof Tensor)) throw unexpected(name, 'a Tensor', value);
  const { shape, data } = value;
  requireLength(`${name}.data`, data, volume(shape));
  const locate = (at: number): string =>
    shape
      .map(
        (size, mode) =>
          `${axes[mode] ?? 'index'} ${Math.floor(at / volume(shape.slice(mode + 1))) % size}`,
      )
      .join(', ');
  requireEntries(name, data, locate, rules);
  return value;
}

export function vectorInput(name: string): Input<ArrayLike<number>, Float64Array> {
  return {
    name,
    kind: 'vector',
    expected: 'a list of numbers',
    parse: (value) => checkVector(name, value),
  };
}

export function denseInput(name: string, rules: EntryRules = {}): Input<MatrixLike, Matrix> {
  return {
    name,
    kind: rules.missing ? 'denseWithGaps' : 'dense',
    expected: rules.missing ? 'a dense matrix, with NaN for missing entries' : 'a dense matrix',
    parse: (value) => checkDense(name, value, rules),
  };
}

export function checkSymmetric(name: string, value: unknown, rules: EntryRules = {}): Matrix {
  const matrix = checkDense(name, value, rules);
  const { rows: n, data } = matrix;
  if (matrix.cols !== n) {
    throw new LowRankError('SHAPE_MISMATCH', `${name} must be square, got ${formatShape(matrix)}`);
  }
  // Loose enough for a product that was rounded to single precision.
  const slack = 1e-6 * backend().summarize(data).maxAbs;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < i; j++) {
      if (Math.abs(data[i * n + j] - data[j * n + i]) <= slack) continue;
      throw new LowRankError(
        'INVALID_INPUT',
        `${name} must be symmetric, but has ${data[i * n + j]} at row ${i}, column ${j} ` +
          `and ${data[j * n + i]} opposite`,
      );
    }
  }
  return matrix;
}

export function symmetricInput(name: string, rules: EntryRules = {}): Input<MatrixLike, Matrix> {
  return {
    name,
    kind: 'symmetric',
    expected: 'a symmetric dense matrix',
    parse: (value) => checkSymmetric(name, value, rules),
  };
}

export function sparseInput(name: string): Input<SparseMatrix, SparseMatrix> {
  return {
    name,
    kind: 'sparse',
    expected: 'a SparseMatrix',
    parse: (value) => checkSparse(name, value),
  };
}

/** The observed entries of a matrix, given sparse or as a dense one with NaN for the rest. */
export function observedInput(name: string): Input<SparseMatrix | MatrixLike, SparseMatrix> {
  const expected = 'a SparseMatrix, or a dense matrix with NaN for missing entries';
  const parse = (value: unknown): SparseMatrix => {
    if (!(value instanceof SparseMatrix || isMatrixLike(value))) {
      throw unexpected(name, expected, value);
    }
    const observed =
      value instanceof SparseMatrix
        ? checkSparse(name, value)
        : SparseMatrix.fromObserved(checkDense(name, value, { missing: true }));
    if (observed.count > 0) return observed;
    throw new LowRankError('INVALID_INPUT', `${name} has no observed entries`);
  };
  return { name, kind: 'observed', expected, parse };
}

/** An option that holds data, and so has no flag. `check` is one of the checks on inputs. */
export function dataOption<Value, GivenValue>(
  summary: string,
  expected: string,
  check: (name: string, value: unknown) => Value,
): Option<Value, 'required', GivenValue> {
  return custom({ summary, expected, flag: 'none', parse: (value, name) => check(name, value) });
}

export function vectorOption(summary: string, expected: string) {
  return dataOption<Float64Array, ArrayLike<number>>(summary, expected, checkVector);
}

export function matrixOption(summary: string, expected: string, check = checkDense) {
  return dataOption<Matrix, MatrixLike>(summary, expected, check);
}

/** New samples for a model that was fitted to this many columns. */
export function checkSamples(samples: unknown, columns: number, rules: EntryRules = {}): Matrix {
  const data = checkDense('samples', samples, rules);
  if (data.cols === columns) return data;
  throw new LowRankError(
    'SHAPE_MISMATCH',
    `samples must have ${columns} columns, as the data had; got ${data.cols}`,
  );
}
