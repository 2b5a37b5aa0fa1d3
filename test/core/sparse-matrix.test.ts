import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Matrix, SparseMatrix } from '../../lib/index.js';
import { expectError } from '../support/checks.js';

test('triplets in any order come back as they went in', () => {
  const triplet = fc.tuple(fc.nat(6), fc.nat(4), fc.integer({ min: -3, max: 3 }));
  const property = fc.property(fc.array(triplet, { maxLength: 50 }), (triplets) => {
    const lists = [0, 1, 2].map((k) => triplets.map((entry) => entry[k]));
    const sparse = SparseMatrix.fromTriplets(7, 5, ...lists, { duplicates: 'last' });
    const dense = Matrix.generate(7, 5, () => NaN);
    for (const [i, j, value] of triplets) dense.set(i, j, value);

    expect(sparse.toDense(NaN)).toEqual(dense);
    expect(Matrix.generate(7, 5, (i, j) => sparse.get(i, j) ?? NaN)).toEqual(dense);
    expect(SparseMatrix.fromObserved(dense)).toEqual(sparse);
    expect(sparse.transpose().toDense(NaN)).toEqual(dense.transpose());
    const { rowIndex, colIndex, values } = sparse.toTriplets();
    expect(SparseMatrix.fromTriplets(7, 5, rowIndex, colIndex, values)).toEqual(sparse);
    expect(new SparseMatrix(7, 5, sparse.rowStart, colIndex, values)).toEqual(sparse);
  });
  fc.assert(property, { seed: 1 });
});

test('a repeated position is an error unless a rule is given', () => {
  const build = (options?) =>
    SparseMatrix.fromTriplets(2, 2, [1, 0, 1], [1, 0, 1], [4, 7, 2], options);
  expectError(build, 'INVALID_INPUT', 'row 1, column 1 is given 2 times');
  expect(['last', 'sum', 'mean'].map((duplicates) => build({ duplicates }).get(1, 1))).toEqual([
    2, 6, 3,
  ]);
  expectError(() => build({ duplicates: 'first' }), 'INVALID_OPTION', 'last');
});

test('bad indices and lengths are named', () => {
  const build = (rows, cols, values) => () => SparseMatrix.fromTriplets(3, 3, rows, cols, values);
  expectError(
    build([0, 3], [0, 0], [1, 1]),
    'INVALID_INPUT',
    'rowIndex[1] must be an integer from 0 to 2, got 3',
  );
  expectError(build([0], [-1], [1]), 'INVALID_INPUT', 'colIndex[0]');
  expectError(build([0.5], [0], [1]), 'INVALID_INPUT', 'rowIndex[0]');
  expectError(build([0], [0], ['1']), 'INVALID_INPUT', 'values[0]');
  expectError(build([0, 1], [0], [1, 1]), 'SHAPE_MISMATCH', 'colIndex');
});

test('the constructor checks the compressed rows', () => {
  const build = (rowStart, colIndex) => () =>
    new SparseMatrix(
      2,
      3,
      Int32Array.from(rowStart),
      Int32Array.from(colIndex),
      new Float64Array(2),
    );
  expectError(build([0, 2, 1], [0, 1]), 'INVALID_INPUT', 'rowStart');
  expectError(build([0, 2], [0, 1]), 'SHAPE_MISMATCH', 'rowStart');
  expectError(build([0, 2, 2], [1, 0]), 'INVALID_INPUT', 'columns of row 0 must rise');
});
