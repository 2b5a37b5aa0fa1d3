import { expect, test } from 'vitest';
import { Ids } from '../../lib/core/ids.js';
import { Ratings } from '../../lib/index.js';
import { expectError } from '../support/checks.js';

test('ids match by their text', () => {
  const ids = new Ids([196, '007', '9007199254740993', '__proto__']);
  expect(
    ['196', 196, 196n, '007', 7, 9007199254740993n, '__proto__', 'constructor'].map((id) =>
      ids.indexOf(id),
    ),
  ).toEqual([0, 0, 0, 1, -1, 2, 3, -1]);
  expectError(() => ids.indexOf(2 ** 53), 'INVALID_INPUT', 'pass larger ids as text');
  expectError(() => new Ids([1, '1']), 'INVALID_INPUT', 'twice');
});

test('without labels, ids are indices', () => {
  expect([2, '2', '02', 3, -1, ''].map((id) => new Ids(3).indexOf(id))).toEqual([
    2, 2, -1, -1, -1, -1,
  ]);
});

test('of a repeated pair the last is kept, and a warning counts them', () => {
  const { matrix, warnings } = Ratings.from(['a', 'b', 'a', 'a'], [1, 1, '1', 1], [5, 4, 3, 2]);
  expect(matrix.toDense().toArray()).toEqual([[2], [4]]);
  expect(warnings).toEqual([expect.stringMatching(/^2 duplicate.*last/)]);
  expectError(() => Ratings.from(['a'], ['b'], [NaN]), 'NON_FINITE', 'values[0]');
});
