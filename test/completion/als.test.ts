import { expect, test } from 'vitest';
import {
  gaussianProduct,
  hide,
  mapEntries,
  sampledProblem,
} from '../../bench/problems/generators.js';
import { relativeError } from '../../bench/problems/measures.js';
import { aisImpute, als } from '../../lib/completion/index.js';
import { Random } from '../../lib/core/random.js';
import { SparseMatrix } from '../../lib/index.js';
import { expectClose, expectError } from '../support/checks.js';

const { truth, observed } = sampledProblem(new Random(1), {
  rows: 80,
  cols: 60,
  rank: 3,
  count: 2000,
  noise: 0.2,
});

test('at a rank high enough it solves the nuclear-norm problem', () => {
  const convex = aisImpute(observed, { lambda: 4, refit: false, tolerance: 1e-12 });
  const factored = als(observed, { rank: 3, lambda: 4, tolerance: 1e-8 });
  expectClose([factored.objective / 2], [convex.objective], 1e-9);
  expect(relativeError(factored.lowRank, convex.lowRank)).toBeLessThan(1e-5);
});

test('it finds the rank', () => {
  const { parameters, lowRank } = als(observed);
  expect(parameters.rank).toBe(3);
  expect(relativeError(lowRank, truth)).toBeLessThan(0.08);
});

test('biases cost no rank', () => {
  const random = new Random(2);
  const shifted = mapEntries(
    gaussianProduct(random, 60, 50, 2),
    (x, i, j) => x + 100 + Math.sin(i) + 3 * Math.cos(j),
  );
  const { lowRank, converged } = als(hide(random, shifted, 0.5), {
    rank: 2,
    lambda: 0,
    biases: true,
  });
  expect([converged, relativeError(lowRank, shifted) < 1e-9]).toEqual([true, true]);
});

test('a weight of 0 drops an entry, in each form that weights take', () => {
  const flat = observed.values.map((_, p) => (p % 5 === 0 ? 0 : 2));
  const spoilt = observed.withValues(
    observed.values.map((value, p) => (flat[p] === 0 ? value + 3 : value)),
  );
  const kept = SparseMatrix.fromObserved(
    observed
      .withValues(observed.values.map((value, p) => (flat[p] === 0 ? NaN : value)))
      .toDense(NaN),
  );
  const expected = als(kept, { rank: 3, lambda: 1, tolerance: 1e-8 });
  for (const weights of [
    flat,
    [...flat],
    observed.withValues(flat),
    observed.withValues(flat).toDense(NaN),
  ]) {
    const { lowRank, objective } = als(spoilt, { rank: 3, lambda: 2, weights, tolerance: 1e-8 });
    expect(relativeError(lowRank, expected.lowRank)).toBeLessThan(1e-6);
    expectClose([objective], [2 * expected.objective], 1e-9);
  }
  expect(als(observed, { weights: flat }).parameters.rank).toBe(3);
});

test('bad weights are refused', () => {
  const call = (weights) => () =>
    als(
      [
        [1, 2],
        [3, NaN],
      ],
      { rank: 1, lambda: 1, weights },
    );
  expectError(call([1, 1]), 'SHAPE_MISMATCH', 'length 3');
  expectError(call([1, -1, 1]), 'INVALID_OPTION', 'from 0');
  expectError(
    call([
      [1, NaN],
      [1, 1],
    ]),
    'INVALID_OPTION',
    'every observed entry',
  );
});

test('with gaps in bands, slow progress is not convergence', () => {
  const full = gaussianProduct(new Random(3), 150, 150, 3);
  const banded = mapEntries(full, (x, i, j) => (Math.abs(i - j) > 10 ? NaN : x));
  const { converged, lowRank } = als(banded, { rank: 3, lambda: 0 });
  expect(converged).toBe(relativeError(lowRank, full) < 1e-6);
});
