import { expect, test } from 'vitest';
import {
  addNoise,
  corrupt,
  gaussianProduct,
  hide,
  mapEntries,
} from '../../bench/problems/generators.js';
import { relativeError } from '../../bench/problems/measures.js';
import { Random } from '../../lib/core/random.js';
import { Matrix, multiply, robustPca } from '../../lib/index.js';
import { rowRange, scaled } from '../../lib/linalg/dense.js';
import { expectClose, expectError, expectOrthonormal } from '../support/checks.js';

const random = new Random(5);
const whole = gaussianProduct(random, 170, 80, 3);
const [old, fresh] = [rowRange(whole, 150), rowRange(whole, 20, 150)];

test.each([{}, { rank: 3 }])(
  'with %o, new samples keep their scores under corruption and gaps',
  (options) => {
    const fit = robustPca(corrupt(random, old, 0.05), options);
    expectOrthonormal(fit.components.transpose());
    expectClose(multiply(fit.scores, fit.components), old, 1e-5);
    const scores = multiply(fresh, fit.components, { transposeB: true });
    for (const size of [20, 1e6])
      expectClose(
        fit.transform(hide(random, corrupt(random, fresh, 0.15, size), 0.2)),
        scores,
        1e-5,
      );
    expectClose(fit.transform(scaled(fresh, 4)), scaled(scores, 4), 1e-5);

    const spoilt = corrupt(random, fresh, 0.1);
    const { lowRank, sparse } = fit.separate(spoilt);
    expect(relativeError(lowRank, fresh)).toBeLessThan(1e-5);
    expectClose(
      sparse,
      mapEntries(spoilt, (x, i, j) => x - fresh.get(i, j)),
      1e-5,
    );
  },
);

test('components that were spent on noise do not take up corruption', () => {
  const fit = robustPca(corrupt(random, addNoise(random, old, 0.1), 0.05));
  expect(fit.lowRank.rank).toBeGreaterThan(30);
  expect(
    relativeError(fit.separate(corrupt(random, addNoise(random, fresh, 0.1), 0.1)).lowRank, fresh),
  ).toBeLessThan(0.1);
});

test('odd samples are taken or named', () => {
  const fit = robustPca(old);
  expect(fit.transform(new Matrix(1, 80)).toArray()).toEqual([[0, 0, 0]]);
  expect(robustPca(new Matrix(3, 2)).transform([[1, 2]]).cols).toBe(0);
  expectError(() => fit.transform([[1, 2]]), 'SHAPE_MISMATCH', '80 columns');
  expectError(() => fit.transform([Array(80).fill(Infinity)]), 'NON_FINITE', 'row 0, column 0');
});
