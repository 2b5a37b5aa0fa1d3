import { expect, test } from 'vitest';
import { Random } from '../../lib/core/random.js';
import { Workspace } from '../../lib/core/workspace.js';
import { LowRank, Matrix, SparseMatrix } from '../../lib/index.js';
import { scaleColumns } from '../../lib/linalg/dense.js';
import { squaredDistance } from '../../lib/linalg/distance.js';
import { expectClose, expectError, expectOrthonormal, product } from '../support/checks.js';

const random = new Random(8);

test('fromFactors gives the SVD of the product, at its true rank', () => {
  const left = product(random.normalMatrix(12, 2), random.normalMatrix(2, 4));
  const right = random.normalMatrix(9, 4);
  const lowRank = LowRank.fromFactors(left, right);
  const dense = product(left, right.transpose());
  expect([lowRank.rows, lowRank.cols, lowRank.rank]).toEqual([12, 9, 2]);
  expectOrthonormal(lowRank.u);
  expectOrthonormal(lowRank.v);
  expectClose(lowRank.toDense(), dense);
  expectClose(lowRank.transpose().toDense(), dense.transpose());
  expectClose([lowRank.get(11, 3)], [dense.get(11, 3)]);
  expectClose(lowRank.sample(SparseMatrix.fromTriplets(12, 9, [4], [8], [0])), [dense.get(4, 8)]);
  expectError(() => lowRank.get(12, 0), 'INVALID_INPUT', 'row');
});

test('rank 0 is a valid matrix', () => {
  expect(LowRank.zero(3, 2).toDense()).toEqual(new Matrix(3, 2));
  expect(LowRank.fromFactors(new Matrix(3, 2), new Matrix(2, 2)).rank).toBe(0);
});

test('the distance between factored matrices is accurate when it is tiny', () => {
  const { u, s, v } = LowRank.fromFactors(random.normalMatrix(30, 3), random.normalMatrix(20, 3));
  const nudged = v.clone();
  nudged.data[0] += 1e-11;
  const left = scaleColumns(u, s);
  const distance = Math.sqrt(
    squaredDistance({ left, right: v }, { left, right: nudged }, new Workspace()),
  );
  expectClose([distance], [1e-11 * s[0]], 1e-3);
});
