// The hard cases, for every method behind robustPca.

import { describe, expect, test } from 'vitest';
import {
  addNoise,
  corrupt,
  gaussianProduct,
  hide,
  mapEntries,
} from '../../bench/problems/generators.js';
import { relativeError } from '../../bench/problems/measures.js';
import { Random } from '../../lib/core/random.js';
import { shrinker } from '../../lib/core/shrinkage.js';
import { Matrix, multiply, robustPca } from '../../lib/index.js';
import { scaled } from '../../lib/linalg/dense.js';
import { thinQr } from '../../lib/linalg/qr.js';
import { limitRows } from '../../lib/rpca/incoherence.js';
import {
  compressivePcp,
  informedRpca,
  l1ArgApprox,
  pcps,
  pseudoBayesRpca,
  romf,
  stablePcp,
} from '../../lib/rpca/index.js';
import { METHODS } from '../../lib/rpca/methods.js';
import { expectClose, expectError, maxAbs } from '../support/checks.js';

const random = new Random(3);
const truth = gaussianProduct(random, 60, 45, 2);
const data = corrupt(random, truth, 0.05);
const needsMore = ['pcps', 'compressivePcp'];

describe.each(Object.keys(METHODS).filter((name) => !needsMore.includes(name)))('%s', (method) => {
  const solve = (given, options = {}) => robustPca(given, { method, ...options });
  // Its steps are slow, and its own experiments have gaps and a transpose.
  const unlessSlow = test.skipIf(method === 'pseudoBayesRpca');

  unlessSlow('recovers a matrix with gaps and no options, in either orientation', () => {
    const gappy = hide(new Random(4), data, 0.1);
    const [tall, wide] = [solve(gappy), solve(gappy.transpose())];
    expect([tall.converged, wide.converged]).toEqual([true, true]);
    // Sign gradients stall short of the answer, as their reference entry says.
    expect(relativeError(tall.lowRank, truth)).toBeLessThan(method === 'l1ArgApprox' ? 0.1 : 1e-2);
    expect(relativeError(wide.lowRank.transpose(), tall.lowRank)).toBeLessThan(1e-5);
    expect(tall.sparse.data.filter((x, p) => x !== 0 && Number.isNaN(gappy.data[p]))).toHaveLength(
      0,
    );
  });

  test.each([2, 12])('finds rank 1 and no errors in %i identical frames', (count) => {
    const frames = Matrix.generate(count, 40, (_, j) => 100 + 50 * Math.sin(j));
    const { lowRank, sparse } = solve(frames);
    expect(lowRank.rank).toBe(1);
    expect(maxAbs(sparse.data)).toBeLessThan(0.5);
  });

  test('takes tiny shapes, and lists an empty row', () => {
    for (const [rows, cols] of [
      [1, 1],
      [1, 7],
      [7, 1],
      [2, 30],
      [3, 3],
    ]) {
      const { lowRank, sparse } = solve(new Random(2).normalMatrix(rows, cols), {
        maxIterations: 30,
      });
      expect(maxAbs(lowRank.toDense().data) + maxAbs(sparse.data)).toBeLessThan(100);
    }
    const gappy = mapEntries(data, (x, i) => (i === 7 ? NaN : x));
    expect([...solve(gappy, { maxIterations: 3 }).undetermined.rows]).toEqual([7]);
  });

  unlessSlow('forms no square of the long side', () => {
    const long = Matrix.generate(3, 70_000, (i, j) => (i + 1) * Math.sin(j));
    for (const given of [long, long.transpose()])
      expect(solve(given, { maxIterations: 2 }).lowRank.rows).toBe(given.rows);
  });
});

test('the options choose the method', () => {
  const prior = addNoise(random, truth, 0.05);
  const colFeatures = multiply(truth, random.normalMatrix(60, 6), { transposeA: true });
  const fits = [{}, { rank: 2 }, { prior }, { colFeatures, rank: 2 }].map((options) =>
    robustPca(data, options),
  );
  expect(fits.map(({ method, lowRank }) => [method, lowRank.rank])).toEqual([
    ['pcp', 2],
    ['irlsRpca', 2],
    ['pcps', 2],
    ['pcps', 2],
  ]);
  for (const { lowRank } of fits) expect(relativeError(lowRank, truth)).toBeLessThan(1e-5);
});

test('a prior of one sample is repeated', () => {
  const scene = Array.from({ length: 45 }, (_, j) => j + 1);
  const whole = Matrix.generate(60, 45, (_, j) => scene[j]);
  const video = corrupt(random, whole, 0.3);
  expect(pcps(video, { prior: scene })).toEqual(pcps(video, { prior: whole }));
  expect(
    relativeError(
      pcps(video.transpose(), { prior: scene.map((x) => [x]) }).lowRank.transpose(),
      whole,
    ),
  ).toBeLessThan(1e-5);
});

test('side information that does not fit is named', () => {
  expectError(() => pcps(data), 'INVALID_OPTION', 'prior, rowFeatures or colFeatures');
  expectError(() => pcps(data, { prior: [1, 2] }), 'SHAPE_MISMATCH', 'prior must be 60 x 45');
  expectError(
    () => pcps(data, { rowFeatures: new Matrix(45, 2) }),
    'SHAPE_MISMATCH',
    'rowFeatures',
  );
  expectError(() => pcps(data, { colFeatures: new Matrix(45, 2) }), 'INVALID_OPTION', 'not zero');
  expectError(
    () => informedRpca(data, { rowFeatures: truth, rank: 3 }),
    'INVALID_OPTION',
    'from 1 to 2',
  );
  expectError(
    () => compressivePcp(data, { projector: (x) => scaled(x, 2) }),
    'INVALID_OPTION',
    'orthogonal projection',
  );
  expectError(
    () => compressivePcp(data, { projector: { kept: [[1]] } }),
    'SHAPE_MISMATCH',
    'projector.kept',
  );
  expectError(() => pseudoBayesRpca(new Matrix(3000, 20)), 'TOO_LARGE', 'symmetric: false');
});

test('compressivePcp takes a function, and stablePcp with no noise is exact', () => {
  const projector = (x) => mapEntries(x, (entry, i, j) => ((i * i + 3 * j) % 7 > 0 ? entry : 0));
  expect(relativeError(compressivePcp(data, { projector }).lowRank, truth)).toBeLessThan(1e-5);
  expect(relativeError(stablePcp(data, { noise: 0 }).lowRank, truth)).toBeLessThan(1e-5);
});

test('romf can be held above 0', () => {
  const dipping = mapEntries(gaussianProduct(random, 40, 30, 2), (x) => Math.max(x + 1, 0));
  const least = (nonNegative) =>
    Math.min(...romf(dipping, { rank: 3, nonNegative }).lowRank.toDense().data);
  expect(least(false)).toBeLessThan(-0.5);
  expect(least(true)).toBeGreaterThan(-1e-2);
});

test('the rectified steps do not depend on how the start is factored', () => {
  const [left, right] = [random.normalMatrix(60, 2), random.normalMatrix(45, 2)];
  const skewed = {
    left: mapEntries(left, (x, _, k) => x / 1000 ** k),
    right: mapEntries(right, (x, _, k) => x * 1000 ** k),
  };
  const [plain, other] = [{ left, right }, skewed].map(
    (start) => l1ArgApprox(data, { start, maxIterations: 1 }).lowRank,
  );
  expect(relativeError(other, plain)).toBeLessThan(1e-8);
});

test("Dykstra's projection is the nearest feasible point, and informedRpca recovers with it", () => {
  const [basis, factor] = [thinQr(random.normalMatrix(30, 6)).q, random.normalMatrix(6, 2)];
  const longest = (a) =>
    Math.max(
      ...multiply(basis, a)
        .toArray()
        .map((row) => Math.hypot(...row)),
    );
  const radius = 0.6 * longest(factor);
  const nearest = limitRows(factor, basis, radius);
  expect(longest(nearest)).toBeLessThan(radius * (1 + 1e-6));
  expectClose(limitRows(factor, basis, 2 * radius), factor);
  for (let k = 0; k < 200; k++) {
    const other = addNoise(random, nearest, 0.05);
    const feasible = scaled(other, radius / longest(other));
    expect(relativeError(feasible, factor)).toBeGreaterThan(relativeError(nearest, factor));
  }
  for (const rowFeatures of [truth, undefined]) {
    const error = (incoherence) =>
      relativeError(
        informedRpca(data, { rowFeatures, rank: 2, incoherence, maxIterations: 400 }).lowRank,
        truth,
      );
    expect([error(10) < 1e-4, error(0.1) > 0.1]).toEqual([true, true]);
  }
});

test('the proximal maps have their known values', () => {
  expectClose(
    [1.4, 1.6, -3].map(shrinker({ kind: 'power', shape: 0.5 }, 1)),
    [0, 1.129545, -2.695453],
    1e-6,
    1,
  );
  expectClose(
    [1.38, 1.4, 2, -3].map(shrinker({ kind: 'geman', shape: 0.05 }, 1)),
    [0, 1.37539053, 1.98796134, -2.99460604],
    1e-7,
    1,
  );
});
