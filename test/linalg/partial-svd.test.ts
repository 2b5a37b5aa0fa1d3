import { expect, test } from 'vitest';
import { gaussianProduct, hide, withSingularValues } from '../../bench/problems/generators.js';
import { Random } from '../../lib/core/random.js';
import {
  estimateRankByGap,
  LowRank,
  Matrix,
  multiply,
  orthogonalIteration,
  partialSvd,
  powerFactorization,
  SparseMatrix,
  sparsePlusLowRank,
  svd,
} from '../../lib/index.js';
import {
  expectClose,
  expectError,
  expectOrthonormal,
  onEachBackend,
  product,
} from '../support/checks.js';

const random = new Random(6);

function expectLeading(operator, dense, rank) {
  const { u, s, v, converged } = partialSvd(operator, { rank });
  const scaled = (a) => Matrix.generate(a.rows, rank, (i, k) => a.get(i, k) * s[k]);
  expect(converged).toBe(true);
  expectClose(s, svd(dense).s.slice(0, rank), 1e-10);
  expectClose(product(dense, v), scaled(u), 1e-9, s[0]);
  expectClose(product(dense.transpose(), u), scaled(v), 1e-9, s[0]);
  expectOrthonormal(u);
  expectOrthonormal(v);
}

const CASES = {
  'a flat spectrum': () => random.normalMatrix(260, 150),
  'a wide matrix': () => random.normalMatrix(120, 400),
  'a rank below the one asked for': () => gaussianProduct(random, 200, 130, 3),
  'a value repeated twelve times': () =>
    withSingularValues(
      random,
      150,
      140,
      Array.from({ length: 100 }, (_, k) => (k < 12 ? 5 : 4 - k / 50)),
    ),
  'values over sixteen decades': () =>
    withSingularValues(
      random,
      150,
      140,
      Array.from({ length: 32 }, (_, k) => 10 ** (-k / 2)),
    ),
  'the identity': () => Matrix.identity(130),
  'one entry': () => Matrix.generate(140, 130, (i, j) => Number(i === 0 && j === 0)),
  'a short diagonal': () => Matrix.generate(140, 130, (i, j) => (i === j && i < 20 ? i + 1 : 0)),
  'all ones': () => Matrix.generate(140, 130, () => 1),
  zeros: () => new Matrix(140, 130),
};

onEachBackend('partialSvd', () => {
  test.each(Object.keys(CASES))('%s', (name) => {
    const a = CASES[name]();
    for (const rank of [1, 5, 14]) expectLeading(a, a, rank);
  });

  test('every rank of a small matrix', () => {
    for (const a of [
      random.normalMatrix(5, 3),
      random.normalMatrix(1, 900),
      random.normalMatrix(900, 2),
    ]) {
      for (let rank = 1; rank <= Math.min(a.rows, a.cols); rank++) expectLeading(a, a, rank);
    }
  });

  test('every kind of operator', () => {
    const sparse = SparseMatrix.fromObserved(hide(random, random.normalMatrix(150, 90), 0.9));
    const lowRank = LowRank.fromFactors(random.normalMatrix(150, 4), random.normalMatrix(90, 4));
    const sum = lowRank.toDense();
    sparse.toDense().data.forEach((entry, p) => (sum.data[p] += entry));
    const own = {
      rows: 150,
      cols: 90,
      multiply: (x) => product(sum, x),
      multiplyTransposed: (x) => product(sum.transpose(), x),
    };
    const cases = [
      [sparse, sparse.toDense()],
      [lowRank, lowRank.toDense()],
      [sparsePlusLowRank(sparse, lowRank), sum],
      [own, sum],
    ];
    for (const [operator, dense] of cases) {
      expectLeading(operator, dense, 6);
      const [x, y] = [random.normalMatrix(90, 3), random.normalMatrix(3, 150)];
      expectClose(multiply(operator, x), product(dense, x));
      expectClose(
        multiply(operator, y, { transposeA: true, transposeB: true }),
        product(y, dense).transpose(),
      );
    }
  });
});

test("the products of a user's operator are checked", () => {
  const returning = (make) => ({ rows: 60, cols: 50, multiply: make, multiplyTransposed: make });
  expectError(
    () =>
      partialSvd(
        returning((x) => x),
        { rank: 2 },
      ),
    'SHAPE_MISMATCH',
    'a.multiply',
  );
  expectError(
    () =>
      partialSvd(
        returning((x) => Matrix.generate(60, x.cols, () => NaN)),
        { rank: 2 },
      ),
    'NON_FINITE',
    'a.multiply',
  );
  expectError(() => multiply([[1, 2]], [[1, 2]]), 'SHAPE_MISMATCH', '1 x 2 by 1 x 2');
});

test('a sparse matrix that was damaged after it was built is refused', () => {
  const sparse = SparseMatrix.fromTriplets(2, 2, [0], [1], [1]);
  sparse.colIndex[0] = 1e9;
  expectError(() => multiply(sparse, [[1], [1]]), 'INVALID_INPUT', 'damaged');
});

test('the power methods take a rank above that of the data', () => {
  const a = gaussianProduct(random, 30, 20, 2);
  const { lowRank, converged } = powerFactorization(a, { rank: 4 });
  expect(converged).toBe(true);
  expectClose(lowRank.toDense(), a);
  const { values } = orthogonalIteration(product(a, a.transpose()), { rank: 4 });
  expectClose(
    values,
    svd(a)
      .s.slice(0, 4)
      .map((s) => s * s),
    1e-10,
  );
  expectError(
    () =>
      orthogonalIteration(
        [
          [-5, 0],
          [0, 1],
        ],
        { rank: 1 },
      ),
    'NOT_POSITIVE_DEFINITE',
  );
});

test('estimateRankByGap finds an exact rank', () => {
  expect([0, 1, 7].map((rank) => estimateRankByGap(gaussianProduct(random, 90, 70, rank)))).toEqual(
    [0, 1, 7],
  );
  expect(estimateRankByGap([[1, 2, 3]])).toBe(1);
});

const spectrum = (valueAt) =>
  withSingularValues(
    random,
    700,
    320,
    Array.from({ length: 320 }, (_, k) => valueAt(k)),
  );

test.each(
  Object.entries({
    'a flat spectrum': () => random.normalMatrix(700, 320),
    'a wide matrix': () => random.normalMatrix(320, 700),
    'a sparse one': () =>
      SparseMatrix.fromObserved(hide(random, random.normalMatrix(330, 400), 0.95)),
    'a value repeated eighteen times': () => spectrum((k) => (k < 18 ? 5 : 4 - k / 100)),
    'a value nearly repeated': () => spectrum((k) => (k < 18 ? 5 - 1e-7 * k : 4 - k / 100)),
    'values over twenty decades': () => spectrum((k) => 10 ** -Math.min(k, 30)),
    'a rank of three': () => gaussianProduct(random, 400, 320, 3),
    zeros: () => new Matrix(400, 320),
  }),
)('in narrow blocks, partialSvd finds the leading triplets of %s', (_, make) => {
  const a = make();
  expectLeading(a, a instanceof Matrix ? a : a.toDense(), 20);
  const early = partialSvd(a, { rank: 20, maxIterations: 2 });
  expect([early.u.rows, early.v.rows, early.s.length]).toEqual([a.rows, a.cols, 20]);
  expectOrthonormal(early.v);
});
