import { expect, test } from 'vitest';
import { addNoise, gaussianProduct, withSingularValues } from '../../bench/problems/generators.js';
import { Random } from '../../lib/core/random.js';
import { approximateSvt, shrinkSingularValues, svd } from '../../lib/index.js';
import { timesTranspose } from '../../lib/linalg/dense.js';
import { Thresholder } from '../../lib/linalg/thresholder.js';
import { expectClose, expectError, rebuild } from '../support/checks.js';

const random = new Random(7);

function exactSvt(a, threshold) {
  const { u, s, v } = svd(a);
  return rebuild({ u, s: s.map((value) => Math.max(value - threshold, 0)), v });
}

const decades = Array.from({ length: 24 }, (_, k) => 10 ** (-k / 2));

test.each([
  ['gram', 'a tall matrix', () => random.normalMatrix(900, 30), 29],
  [
    'partial',
    'a large matrix of low rank',
    () => addNoise(random, gaussianProduct(random, 420, 400, 9), 0.01),
    20,
  ],
  ['gram', 'a large matrix of high rank', () => random.normalMatrix(300, 280), 10],
  [
    'full',
    'a threshold that squaring would lose',
    () => withSingularValues(random, 400, 24, decades),
    2e-10,
  ],
])('the thresholder takes the %s route for %s, either way round', (route, _, make, threshold) => {
  const a = make();
  for (const z of [a, a.transpose()]) {
    const accuracy = 1e-12 * svd(z).s[0];
    const thresholder = new Thresholder(z, random);
    const expected = exactSvt(z, threshold);
    for (const call of ['cold', 'warm']) {
      const shrunk = thresholder.apply(z, threshold, accuracy);
      if (call === 'warm') expect(shrunk.route).toBe(route);
      expectClose(timesTranspose(shrunk.left, shrunk.right), expected, accuracy, 1);
    }
  }
});

test('the partial route notices a direction that its warm start lacks', () => {
  const before = gaussianProduct(random, 420, 400, 3);
  const after = gaussianProduct(random, 420, 400, 1);
  after.data.forEach((entry, p) => (after.data[p] = 0.1 * entry + before.data[p]));
  const thresholder = new Thresholder(before, random);
  thresholder.apply(before, 20, 1e-9);
  expect(thresholder.apply(after, 20, 1e-9)).toMatchObject({
    route: 'partial',
    values: { length: 4 },
  });
});

test('approximateSvt grows its block, and obeys maxRank and start', () => {
  const a = addNoise(random, gaussianProduct(random, 120, 90, 19), 0.01);
  const found = approximateSvt(a, { threshold: 5 });
  expectClose(found.toDense(), exactSvt(a, 5), 1e-9);
  expectClose(
    approximateSvt(a, { threshold: 5, start: found.v, powerIterations: 0 }).toDense(),
    found.toDense(),
    1e-9,
  );
  expect(approximateSvt(a, { threshold: 5, maxRank: 4 }).rank).toBe(4);
  expect(approximateSvt(a, { threshold: 1e4 }).rank).toBe(0);
});

const KAPPA = {
  cappedL1: (y, theta) => Math.min(y, theta),
  lsp: (y, theta) => Math.log(1 + y / theta),
  mcp: (y, theta) => (y <= theta ? y - y ** 2 / (2 * theta) : theta / 2),
  scad: (y, theta) =>
    y <= 1 ? y : y <= theta ? (2 * theta * y - y ** 2 - 1) / (2 * (theta - 1)) : (theta + 1) / 2,
};

test.each(Object.keys(KAPPA))(
  'shrinkSingularValues with %s is never worse than a grid search',
  (kind) => {
    for (const theta of kind === 'scad' ? [2.5, 4] : [0.5, 3]) {
      // Two of these make a denominator zero.
      for (const lambda of [0, 0.3, 1, 7, theta, Math.abs(theta - 1)]) {
        const s = Float64Array.from({ length: 23 }, (_, k) => k / 2);
        shrinkSingularValues(s, { lambda, penalty: { kind, theta } }).forEach((y, k) => {
          const cost = (x) => (x - s[k]) ** 2 / 2 + lambda * KAPPA[kind](x, theta);
          let best = Infinity;
          for (let point = 0; point <= 24_000; point++) best = Math.min(best, cost(point / 2000));
          expect(cost(y) - best).toBeLessThanOrEqual(1e-9);
        });
      }
    }
  },
);

test('shrinkSingularValues with the nuclear and the truncated norm', () => {
  expect([...shrinkSingularValues([5, 3, 1], { lambda: 2 })]).toEqual([3, 1, 0]);
  expect([
    ...shrinkSingularValues([3, 5, 1], { lambda: 2, penalty: { kind: 'tnn', theta: 1 } }),
  ]).toEqual([1, 5, 0]);
  expectError(
    () => shrinkSingularValues([1], { lambda: 1, penalty: { kind: 'scad', theta: 2 } }),
    'INVALID_OPTION',
    'above 2',
  );
  expectError(() => shrinkSingularValues([-1], { lambda: 1 }), 'INVALID_INPUT', 's[0]');
});
