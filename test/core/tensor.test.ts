import { expect, test } from 'vitest';
import { SparseTensor, Tensor } from '../../lib/index.js';
import { expectError } from '../support/checks.js';

const counting = () =>
  new Tensor(
    [2, 3, 2],
    Float64Array.from({ length: 12 }, (_, p) => p),
  );

test('the last index runs fastest', () => {
  const tensor = counting();
  tensor.set([0, 0, 1], -1);
  expect([tensor.get([1, 2, 0]), tensor.data[1], tensor.order]).toEqual([10, -1, 3]);
  expectError(() => tensor.get([0, 3, 0]), 'INVALID_INPUT', 'index[1]');
  expectError(() => new Tensor([2, 2], new Float64Array(5)), 'SHAPE_MISMATCH');
});

test('fold undoes unfold', () => {
  const tensor = counting();
  expect(tensor.unfold(1).toArray()).toEqual([
    [0, 1, 6, 7],
    [2, 3, 8, 9],
    [4, 5, 10, 11],
  ]);
  expect(tensor.asMatrix()).toEqual(tensor.unfold(0));
  for (const mode of [0, 1, 2])
    expect(Tensor.fold(tensor.unfold(mode), mode, tensor.shape)).toEqual(tensor);
});

test('a sparse tensor sorts its entries and refuses bad coordinates', () => {
  const sparse = new SparseTensor(
    [2, 2],
    [
      [1, 0],
      [0, 1],
    ],
    [5, 6],
  );
  expect([...sparse.values]).toEqual([6, 5]);
  expect([...sparse.toDense(NaN).data]).toEqual([NaN, 6, 5, NaN]);
  expectError(
    () =>
      new SparseTensor(
        [2, 2],
        [
          [1, 1],
          [0, 0],
        ],
        [1, 2],
      ),
    'INVALID_INPUT',
    '(1, 0) is repeated',
  );
  expectError(() => new SparseTensor([2, 2], [[1], [2]], [1]), 'INVALID_INPUT', 'indices[1][0]');
});

test('a sparse tensor may be far too large to hold', () => {
  const sparse = new SparseTensor([1e6, 1e6, 1e6], [[999_999], [3], [4]], [1]);
  expect(sparse.count).toBe(1);
  expectError(() => sparse.toDense(), 'OUT_OF_MEMORY');
});
