import { expect, test } from 'vitest';
import {
  gaussianProduct,
  mapEntries,
  withSingularValues,
} from '../../bench/problems/generators.js';
import { Random } from '../../lib/core/random.js';
import {
  cholesky,
  eigh,
  leastSquares,
  Matrix,
  qr,
  solvePositiveDefinite,
  svd,
} from '../../lib/index.js';
import {
  expectClose,
  expectError,
  expectOrthonormal,
  onEachBackend,
  product,
  rebuild,
  roundoff,
} from '../support/checks.js';

const random = new Random(5);
const SHAPES = [
  [0, 0],
  [0, 3],
  [3, 0],
  [1, 1],
  [1, 7],
  [7, 1],
  [2, 2],
  [8, 9],
  [33, 17],
  [17, 33],
  [140, 130],
  [700, 13],
  [13, 700],
];

const graded = (decades) => (m, n) => {
  const count = Math.min(m, n);
  return withSingularValues(
    random,
    m,
    n,
    Array.from({ length: count }, (_, k) => 10 ** ((-decades * k) / count)),
  );
};
const KINDS = {
  gaussian: (m, n) => random.normalMatrix(m, n),
  zeros: (m, n) => new Matrix(m, n),
  ones: (m, n) => Matrix.generate(m, n, () => 1),
  'rank one': (m, n) => gaussianProduct(random, m, n, 1),
  'a zero row and column': (m, n) =>
    mapEntries(random.normalMatrix(m, n), (x, i, j) => (i === 0 || j === 1 ? 0 : x)),
  'condition 1e4': graded(4),
  'condition 1e8': graded(8.6),
  'condition 1e16': graded(17),
  'columns of many scales': (m, n) =>
    mapEntries(random.normalMatrix(m, n), (x, _, j) => x * 1e-9 ** (j % 3)),
  'entries near underflow': (m, n) =>
    mapEntries(random.normalMatrix(m, n), (x, i, j) => (i + j === 0 ? 1 : x * 1e-310)),
  huge: (m, n) => random.normalMatrix(m, n, 1e300),
  tiny: (m, n) => random.normalMatrix(m, n, 1e-290),
};

onEachBackend('factorisations', () => {
  test.each(Object.keys(KINDS))('svd: %s', (kind) => {
    for (const [m, n] of SHAPES) {
      const a = KINDS[kind](m, n);
      const { u, s, v } = svd(a);
      expect([u.rows, u.cols, v.rows, v.cols]).toEqual([m, Math.min(m, n), n, Math.min(m, n)]);
      expect(s.every((value, k) => value >= (s[k + 1] ?? 0))).toBe(true);
      expectClose(rebuild({ u, s, v }), a, roundoff(a));
      expectOrthonormal(u);
      expectOrthonormal(v);
    }
  });

  test.each(Object.keys(KINDS))('qr: %s', (kind) => {
    for (const [m, n] of SHAPES) {
      for (const full of m > 200 ? [false] : [false, true]) {
        const a = KINDS[kind](m, n);
        const { q, r } = qr(a, { full });
        expect([q.rows, q.cols, r.cols]).toEqual([m, full ? m : Math.min(m, n), n]);
        expect(
          mapEntries(r, (x, i, j) => Number(i > j ? x !== 0 : i === j && x < 0)).data,
        ).not.toContain(1);
        expectClose(product(q, r), a, roundoff(a));
        expectOrthonormal(q);
      }
    }
  });

  test.each(Object.keys(KINDS))('eigh: %s', (kind) => {
    for (const n of [0, 1, 2, 9, 64]) {
      const source = KINDS[kind](n, n);
      const a = mapEntries(source, (x, i, j) => x + source.get(j, i));
      const { values, vectors } = eigh(a);
      expect(values).toEqual(values.toSorted());
      expectClose(rebuild({ u: vectors, s: values, v: vectors }), a, roundoff(a));
      expectOrthonormal(vectors);
    }
  });

  test('the full SVD of an 8 x 9 system holds its null vector', () => {
    const a = random.normalMatrix(8, 9);
    for (const [matrix, side] of [
      [a, 'v'],
      [a.transpose(), 'u'],
    ]) {
      const factors = svd(matrix, { full: true });
      expectOrthonormal(factors[side]);
      expectClose(rebuild(factors), matrix);
      expectClose(
        product(a, new Matrix(9, 1, factors[side].column(8))),
        new Matrix(8, 1),
        1e-13,
        1,
      );
    }
  });

  test('cholesky and its solve', () => {
    for (const n of [0, 1, 5, 70]) {
      const root = random.normalMatrix(n, 2 * n);
      const a = product(root, root.transpose());
      const lower = cholesky(a);
      expect(mapEntries(lower, (x, i, j) => Number(j > i && x !== 0)).data).not.toContain(1);
      expectClose(product(lower, lower.transpose()), a, roundoff(a));
      const b = random.normalMatrix(n, 3);
      expectClose(product(a, solvePositiveDefinite(a, b)), b, 1e-11);
    }
    expectError(
      () =>
        cholesky([
          [1, 2],
          [2, 1],
        ]),
      'NOT_POSITIVE_DEFINITE',
    );
  });

  test('leastSquares gives the solution of least norm', () => {
    expectClose(
      leastSquares(
        [
          [1, 1],
          [1, 1],
          [0, 0],
        ],
        [[1], [3], [5]],
      ),
      [1, 1],
    );
    expectClose(
      leastSquares(
        [
          [1, 0],
          [1, 1],
          [1, 2],
        ],
        [[0], [2], [1]],
      ),
      [0.5, 0.5],
    );
    expectError(() => leastSquares([[1]], [[1], [2]]), 'SHAPE_MISMATCH', 'b must be 1 x 1');
  });
});

test('a factorisation says what is wrong with its input', () => {
  expectError(
    () =>
      svd([
        [1, 2],
        [NaN, 4],
      ]),
    'NON_FINITE',
    'NaN at row 1, column 0; complete and robustPca',
  );
  expectError(
    () =>
      eigh([
        [1, 2],
        [3, 4],
      ]),
    'INVALID_INPUT',
    'symmetric',
  );
  expectError(() => eigh([[1, 2]]), 'SHAPE_MISMATCH', 'square');
  expectError(() => svd(new Matrix(1e6, 2), { full: true }), 'OUT_OF_MEMORY', '1000000 x 1000000');
});
