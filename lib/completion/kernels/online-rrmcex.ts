// Stochastic gradient descent on the objective of rrmcex.

import { requireIndex, requireLength, toIndices } from '../../core/checks.js';
import { unexpected } from '../../core/errors.js';
import { Matrix, requireShape } from '../../core/matrix.js';
import { scaleColumns, timesTranspose } from '../../linalg/dense.js';
import { defineMethod } from '../../method/define.js';
import { checkVector, denseInput, vectorOption } from '../../method/input.js';
import { integer, nonNegative, type Resolved } from '../../method/option.js';
import { CITATION } from './shared.js';

const options = {
  lambda: nonNegative(
    'The ridge for one entry: that of `rrmcex` over the number of entries.',
  ).default(0),
  horizon: integer(
    'The step halves after this many updates, as it should after one pass on noisy data.',
    1,
  ).auto('no decay: each update goes half way to its entry, which suits clean data'),
  coefficients: vectorOption(
    'Those of an earlier stream, to resume it.',
    'one number per feature',
  ).auto('zeros'),
  updates: integer('The count of an earlier stream, to resume it.', 0).default(0),
};

/** An estimate of a whole matrix that learns from one entry at a time. */
export class OnlineRrmcex {
  /** With `updates`, all of the state. */
  readonly coefficients: Float64Array;
  updates: number;
  readonly #rows: Matrix;
  readonly #cols: Matrix;
  readonly #lambda: number;
  readonly #horizon: number | undefined;
  /** The largest squared norm of an entry's features. */
  readonly #largest: number;

  /** @internal */
  constructor(
    rows: Matrix,
    cols: Matrix,
    { lambda, horizon, coefficients, updates }: Resolved<typeof options>,
  ) {
    this.coefficients = coefficients?.slice() ?? new Float64Array(rows.cols);
    requireLength('coefficients', this.coefficients, rows.cols);
    this.updates = updates;
    [this.#rows, this.#cols, this.#lambda, this.#horizon] = [
      rows.clone(),
      cols.clone(),
      lambda,
      horizon,
    ];
    this.#largest = horizon === undefined ? 0 : largestSquaredNorm(rows, cols);
  }

  /** Learns from one entry, in time proportional to the number of features. */
  update(row: number, col: number, value: number): void {
    if (!Number.isFinite(value)) throw unexpected('value', 'a finite number', value, 'NON_FINITE');
    const error = this.predict(row, col) - value;
    const [x, y, { coefficients }] = [this.#rows.row(row), this.#cols.row(col), this];
    let squares = 0;
    for (let k = 0; k < x.length; k++) squares += (x[k] * y[k]) ** 2;
    const curvature =
      this.#horizon === undefined
        ? 2 * (squares + this.#lambda)
        : (this.#largest + this.#lambda) * (1 + this.updates / this.#horizon);
    this.updates++;
    if (curvature === 0) return;
    for (let k = 0; k < x.length; k++)
      coefficients[k] -= (x[k] * y[k] * error + this.#lambda * coefficients[k]) / curvature;
  }

  /** Learns from entries in order. If any is bad, it learns from none. */
  updateMany(rows: ArrayLike<number>, cols: ArrayLike<number>, values: ArrayLike<number>): void {
    const entries = checkVector('values', values);
    const [rowIndex, colIndex] = [
      toIndices('rows', rows, this.#rows.rows),
      toIndices('cols', cols, this.#cols.rows),
    ];
    requireLength('rows', rowIndex, entries.length);
    requireLength('cols', colIndex, entries.length);
    entries.forEach((value, p) => this.update(rowIndex[p], colIndex[p], value));
  }

  predict(row: number, col: number): number {
    const [x, y] = [this.#rows.row(row), this.#cols.row(requireIndex('col', col, this.#cols.rows))];
    let value = 0;
    for (let k = 0; k < x.length; k++) value += x[k] * y[k] * this.coefficients[k];
    return value;
  }

  toDense(): Matrix {
    return timesTranspose(scaleColumns(this.#rows, this.coefficients), this.#cols);
  }
}

function largestSquaredNorm(rows: Matrix, cols: Matrix): number {
  const [left, right] = [rows, cols].map(
    (side) =>
      new Matrix(
        side.rows,
        side.cols,
        side.data.map((x) => x * x),
      ),
  );
  let largest = 0;
  for (let i = 0; i < left.rows; i++) {
    largest = timesTranspose(right, new Matrix(1, left.cols, left.row(i))).data.reduce(
      (most, x) => Math.max(most, x),
      largest,
    );
  }
  return largest;
}

/** Starts a stream that updates the whole estimate as entries arrive. */
export const onlineRrmcex = defineMethod({
  name: 'onlineRrmcex',
  summary: 'The model of `rrmcex` as a stream, which updates the whole estimate as entries arrive.',
  citation: `${CITATION}, section V-A`,
  returns:
    'An object with `update(row, col, value)`, `updateMany`, `predict(row, col)` and `toDense()`. Its `coefficients` and `updates` are all of its state.',
  notes: [
    'The paper applies the whole ridge at every entry, which tends to the answer for a ridge that many times larger. It gives no step size.',
  ],
  streaming: true,
  inputs: [denseInput('rowFeatures'), denseInput('colFeatures')],
  options,
  solve([rows, cols], settings): OnlineRrmcex {
    requireShape('colFeatures', cols, cols.rows, rows.cols);
    return new OnlineRrmcex(rows, cols, settings);
  },
});
