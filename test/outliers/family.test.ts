// What every method of the family must do.

import { describe, expect, test } from 'vitest';
import { addNoise, gaussianProduct, mapEntries } from '../../bench/problems/generators.js';
import { areaUnderCurve } from '../../bench/problems/outliers.js';
import * as offThread from '../../lib/async/index.js';
import { Random } from '../../lib/core/random.js';
import { findOutliers, Matrix, multiply, OutlierModel } from '../../lib/index.js';
import { pickRows, rowGram, rowRange, subtractRow } from '../../lib/linalg/dense.js';
import {
  kernelDhrPca,
  l1Outliers,
  lowLeverageDecomposition,
  mdrPca,
  ransacPca,
  trimmedPca,
} from '../../lib/outliers/index.js';
import { expectClose, expectError, expectOrthonormal, maxAbs } from '../support/checks.js';
import { python } from '../support/files.js';

const random = new Random(8);
const exact = gaussianProduct(random, 150, 40, 2);
const spoil = (a, count) => mapEntries(a, (x, i) => (i < count ? 1.5 * random.normal() : x));

describe.each(Object.keys(findOutliers.declaration.methods))('%s', (method) => {
  // Its theorem is for inliers with no noise.
  const clean = method === 'l1Outliers' ? exact : addNoise(random, exact, 0.02);
  const [old, fresh] = [spoil(rowRange(clean, 120), 10), spoil(rowRange(clean, 30, 120), 10)];
  const solve = (data, options = {}) => findOutliers(data, { method, ...options });
  const flagged = (scores, { threshold }) => scores.filter((score) => score > threshold).length;

  test('finds the outliers among old and new samples, with no options', async () => {
    const fit = await offThread.findOutliers(old, { method });
    expect(fit).toBeInstanceOf(OutlierModel);
    expect([fit.method, fit.converged, fit.components.rows]).toEqual([method, true, 2]);
    expectOrthonormal(fit.components.transpose());
    expect([areaUnderCurve(fit.scores, 10), fit.flags.subarray(0, 10).every(Boolean)]).toEqual([
      1,
      true,
    ]);
    expect(flagged(fit.scores.subarray(10), fit)).toBeLessThanOrEqual(2);

    const scores = fit.score(fresh);
    expect(flagged(scores.subarray(0, 10), fit)).toBe(10);
    expect(flagged(scores.subarray(10), fit)).toBeLessThanOrEqual(2);
    expectClose(
      fit.transform(fresh),
      multiply(subtractRow(fresh, fit.centre), fit.components, { transposeB: true }),
    );
    expectError(() => fit.score([[1, 2]]), 'SHAPE_MISMATCH', '40 columns');
  });

  test('flags few or none of clean data with a constant column and repeated rows', () => {
    const repeated = pickRows(
      clean,
      Array.from({ length: 100 }, (_, i) => i % 80),
    );
    const fit = solve(
      mapEntries(repeated, (x, _, j) => (j === 3 ? 0.5 : x)),
      { maxIterations: 500 },
    );
    expect(maxAbs(fit.scores) + maxAbs(fit.components.data)).toBeLessThan(Infinity);
    expect(flagged(fit.scores, fit)).toBeLessThanOrEqual(2);
  });

  test('takes identical rows and one column, and refuses too few samples', () => {
    for (const data of [Matrix.generate(12, 3, (_, j) => j + 0.1), random.normalMatrix(30, 1)]) {
      const fit = solve(data, { maxIterations: 500 });
      expect(maxAbs(fit.scores) + maxAbs(fit.score(data))).toBeLessThan(Infinity);
      // In one dimension, every sample is as far as it can be from the threshold of l1Outliers.
      if (method !== 'l1Outliers') expect(flagged(fit.scores, fit)).toBeLessThanOrEqual(1);
    }
    expectError(() => solve(rowRange(old, 4)), 'INVALID_INPUT', 'too few samples');
    expectError(
      () => solve(rowRange(old, 6), { rank: 5 }),
      'INVALID_INPUT',
      'at rank 5 takes 7 rows',
    );
  });
});

test('a split scores its own samples as it did in the solve', () => {
  const data = spoil(addNoise(random, exact, 0.05), 10);
  const fit = lowLeverageDecomposition(data, { gamma: 0.25 });
  expectClose(fit.score(data), fit.scores, 1e-3);
});

test('kernelDhrPca projects and scores by kernel values', () => {
  const data = mapEntries(addNoise(random, exact, 0.1), (x, i) => 3 + (i < 5 ? 20 * x : x));
  const kernel = rowGram(data);
  for (const centre of [false, true]) {
    const fit = kernelDhrPca(kernel, { rank: 2, centre });
    expectOrthonormal(multiply(fit.components, data).transpose(), 1e-8);
    expectClose(fit.score(kernel), fit.scores);
    expect(areaUnderCurve(fit.scores, 5)).toBeGreaterThan(0.95);
  }
});

test("mdrPca's certificate holds even after one step", () => {
  const data = random.normalMatrix(40, 6);
  const [early, late] = [1, 10_000].map(
    (maxIterations) => mdrPca(data, { rank: 3, maxIterations }).certificate,
  );
  expect(early.bound[0]).toBeGreaterThan(late.bound[0]);
  expect(Math.min(...late.ratio)).toBeGreaterThan(Math.sqrt(2 / Math.PI));
});

test('what a method cannot do is named', () => {
  const wide = random.normalMatrix(20, 30);
  expectError(() => l1Outliers(wide), 'INVALID_INPUT', 'more samples than columns');
  expectError(
    () => trimmedPca(wide, { distance: 'mahalanobis' }),
    'INVALID_OPTION',
    'more kept samples',
  );
  expect(
    ransacPca(wide, { rank: 1, threshold: 0.1, minInliers: 10, maxIterations: 20 }).converged,
  ).toBe(false);
});

test("on Fisher's irises, the first component follows setosa as in McCoy and Tropp", (context) => {
  const source =
    'from sklearn.datasets import load_iris; print(load_iris().data[np.r_[0:50, 95:100, 145:150]].tolist())';
  const irises = JSON.parse(python(context, source));
  const range = (fit) => {
    const sorted = fit.transform(irises.slice(0, 50)).data.sort();
    return sorted[37] - sorted[12];
  };
  const mdr = mdrPca(irises, { rank: 1 });
  expect(mdr.certificate.ratio[0]).toBeGreaterThan(0.99);
  expect(range(mdr)).toBeGreaterThan(0.33);
  expect(range(mdr)).toBeLessThan(0.45);
  expect(range(lowLeverageDecomposition(irises, { rank: 1 }))).toBeGreaterThan(0.65);
});
