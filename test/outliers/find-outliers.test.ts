import { dirname } from 'node:path';
import { expect, test } from 'vitest';
import { addNoise, gaussianProduct, mapEntries } from '../../bench/problems/generators.js';
import {
  areaUnderCurve,
  facesAndPatches,
  PATCHES,
  planeAndCloud,
} from '../../bench/problems/outliers.js';
import { Random } from '../../lib/core/random.js';
import { findOutliers } from '../../lib/index.js';
import { pickRows } from '../../lib/linalg/dense.js';
import { randomWalkOutliers } from '../../lib/outliers/index.js';
import { requireData } from '../support/files.js';

const lowRank = (random, rows, cols, noise) =>
  addNoise(random, gaussianProduct(random, rows, cols, 3), noise);
const count = (flags) => flags.filter(Boolean).length;

test.each([
  ['white noise', (random) => random.normalMatrix(500, 10)],
  ['few samples', (random) => random.normalMatrix(12, 3)],
  ['wide noise', (random) => random.normalMatrix(60, 500)],
  ['a wide subspace', (random) => lowRank(random, 60, 500, 0.1)],
  ['an exact subspace', (random) => lowRank(random, 200, 30, 0)],
  ['a rank past the most', (random) => gaussianProduct(random, 300, 100, 30)],
  [
    'rare and discrete columns',
    (random) =>
      mapEntries(lowRank(random, 500, 10, 0.3), (x, i, j) =>
        j === 1 ? Number(i % 10 === 0) : j === 2 ? i % 3 : x,
      ),
  ],
])('%s has few outliers or none', (_, make) => {
  expect(count(findOutliers(make(new Random(1))).flags)).toBeLessThanOrEqual(1);
});

test.each([
  ['a shifted group', 400, [1000, 20], (x, j) => x + 2 * Math.sin(j * j)],
  ['a shifted group in many dimensions', 30, [100, 1000], (x, j) => x + 0.4 * Math.sin(j * j)],
  ['a tight cluster', 200, [500, 20], (x) => 4 + 0.01 * x],
  ['a cloud in many dimensions', 40, [100, 1000], (x, j, random) => 2 * random.normal()],
  ['a few vast samples', 5, [300, 10], (x, j, random) => 1e12 * random.normal()],
])('it finds %s', (_, outliers, [rows, cols], spoil) => {
  const random = new Random(2);
  const { flags } = findOutliers(
    mapEntries(lowRank(random, rows, cols, 0.3), (x, i, j) =>
      i < outliers ? spoil(x, j, random) : x,
    ),
  );
  expect(count(flags.subarray(0, outliers))).toBe(outliers);
  expect(count(flags.subarray(outliers))).toBeLessThanOrEqual(2);
});

test('it tells the two kinds of distance apart', () => {
  const data = lowRank(new Random(3), 300, 30, 0.001);
  data.row(0).set(data.row(0).map((x) => 30 * x));
  data.row(1)[0] += 0.1;
  const { within, from } = findOutliers(data).distances;
  expect([within[0] > 1, within[1] > 1, from[1] > 1]).toEqual([true, false, true]);
});

test("the columns' units do not hide an outlier", () => {
  const data = mapEntries(
    lowRank(new Random(4), 1000, 8, 0.1),
    (x, i, j) => (x + (i < 100 && j === 0 ? 3 : 0)) * 10 ** (j - 3),
  );
  expect(areaUnderCurve(findOutliers(data).scores, 100)).toBe(1);
});

test('it takes more samples than a square matrix of them could hold', () => {
  const { flags } = findOutliers(planeAndCloud(new Random(5), 20_000, { rows: 100_000 }).data);
  expect(count(flags.subarray(0, 20_000))).toBe(20_000);
  expect(count(flags.subarray(20_000))).toBeLessThan(100);
});

test('copies of an outlier do not vouch for each other', () => {
  const random = new Random(6);
  const data = mapEntries(lowRank(random, 60, 200, 0.05), (x, i) =>
    i === 0 ? random.normal() : x,
  );
  const { visits } = randomWalkOutliers(pickRows(data, [0, 0, ...Array(60).keys()]));
  expect(Math.max(...visits.subarray(0, 3))).toBeLessThan(0.05);
});

test('among faces it walks, and finds the patches', async (context) => {
  const subjects = await facesAndPatches(new Random(7), dirname(requireData(context, 'yale-b')));
  for (const data of subjects.slice(0, 6)) {
    const fit = findOutliers(data);
    expect(fit.method).toBe('randomWalkOutliers');
    expect(
      Math.min(areaUnderCurve(fit.scores, PATCHES), areaUnderCurve(fit.score(data), PATCHES)),
    ).toBeGreaterThan(0.95);
  }
});
