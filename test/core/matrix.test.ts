import { Matrix as MlMatrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { Matrix } from '../../lib/index.js';
import { expectError } from '../support/checks.js';

const ROWS = [
  [1, 2, 3],
  [4, 5, 6],
];

test('the constructor wraps its data, and from copies', () => {
  const data = Float64Array.from(ROWS.flat());
  const a = new Matrix(2, 3, data);
  expect(a.data).toBe(data);
  for (const source of [a, ROWS, new MlMatrix(ROWS), ROWS.map((row) => Float32Array.from(row))]) {
    expect(Matrix.from(source)).toEqual(a);
    expect(Matrix.from(source).data).not.toBe(data);
  }
});

test('entries, rows, columns and the transpose', () => {
  const a = Matrix.from(ROWS);
  a.set(1, 0, 9);
  a.row(0)[2] = 7;
  expect(a.get(1, 0)).toBe(9);
  expect([...a.column(2)]).toEqual([7, 6]);
  expect(a.transpose().toArray()).toEqual([
    [1, 9],
    [2, 5],
    [7, 6],
  ]);
});

test('bad input is named', () => {
  expectError(() => new Matrix(2, 2, new Float64Array(3)), 'SHAPE_MISMATCH', 'length 4, got 3');
  expectError(() => new Matrix(1, 1, new Float32Array(1)), 'INVALID_INPUT', 'Float64Array');
  expectError(() => new Matrix(-1, 2), 'INVALID_INPUT', 'rows');
  expectError(() => new Matrix(2, 1.5), 'INVALID_INPUT', 'cols');
  expectError(() => Matrix.from([[1, 2], [3]]), 'SHAPE_MISMATCH', 'source[1] has 1 entries');
  expectError(() => Matrix.from([[1, null]]), 'INVALID_INPUT', 'source[0][1]');
  expectError(() => Matrix.from(ROWS).get(0, 3), 'INVALID_INPUT', 'from 0 to 2');
});

test('impossible sizes throw', () => {
  expectError(() => new Matrix(2 ** 31, 1), 'TOO_LARGE', '32-bit');
  expectError(() => new Matrix(1e6, 1e6), 'OUT_OF_MEMORY', '8000 GB');
});
