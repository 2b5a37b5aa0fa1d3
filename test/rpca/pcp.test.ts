import { expect, test } from 'vitest';
import { corrupt, gaussianProduct, hide, mapEntries } from '../../bench/problems/generators.js';
import { relativeError } from '../../bench/problems/measures.js';
import { Random } from '../../lib/core/random.js';
import { Matrix, robustPca } from '../../lib/index.js';
import { readMatrix } from '../../lib/io/index.js';
import { pcp } from '../../lib/rpca/index.js';
import { expectClose, expectError, expectOrthonormal, maxAbs } from '../support/checks.js';
import { requireData } from '../support/files.js';

function problem(rows, cols, rank, share) {
  const random = new Random(9);
  const truth = gaussianProduct(random, rows, cols, rank);
  return { random, truth, data: corrupt(random, truth, share) };
}

test('the parts add up to the data, and the objective is theirs', () => {
  const { data } = problem(150, 60, 3, 0.05);
  const { lowRank, sparse, objective, parameters } = pcp(data);
  expectClose(
    mapEntries(sparse, (x, i, j) => x + lowRank.get(i, j)),
    data,
    1e-6,
  );
  expectOrthonormal(lowRank.u);
  const total = (values) => values.reduce((sum, x) => sum + Math.abs(x), 0);
  expectClose([objective], [total(lowRank.s) + parameters.lambda * total(sparse.data)], 1e-6);
});

test.each([
  [600, 30],
  [300, 280],
])('%i x %i: any scale and either orientation take the same steps', (rows, cols) => {
  const { data } = problem(rows, cols, 2, 0.05);
  const plain = robustPca(data);
  for (const scale of [255, 1e-8, 1e8]) {
    const scaled = robustPca(mapEntries(data, (x) => x * scale).transpose());
    expect(scaled.iterations).toBe(plain.iterations);
    expectClose(mapEntries(scaled.sparse, (x) => x / scale).transpose(), plain.sparse, 1e-7);
  }
});

test('a large square matrix of low rank takes the partial route', () => {
  const { truth, data } = problem(500, 500, 5, 0.1);
  const { lowRank, routes } = pcp(data);
  expect(routes.partial).toBeGreaterThan(routes.gram + routes.full);
  expect(relativeError(lowRank, truth)).toBeLessThan(1e-5);
});

test('a tolerance beyond the Gram route is met by the full SVD', () => {
  const { truth, data } = problem(90, 30, 1, 0.02);
  const { lowRank, routes, converged } = pcp(data, { tolerance: 1e-13 });
  expect([converged, routes.full > 0]).toEqual([true, true]);
  expect(relativeError(lowRank, truth)).toBeLessThan(1e-10);
});

test.each([2, 3, 40])('%i identical frames have rank 1 and no foreground', (frames) => {
  const random = new Random(1);
  const frame = Array.from({ length: 500 }, () => 255 * random.uniform() ** 8);
  const video = Matrix.generate(frames, 500, (_, j) => frame[j]);
  for (const data of [video, video.transpose()]) {
    const { lowRank, sparse, converged } = robustPca(data);
    expect([converged, lowRank.rank, maxAbs(sparse.data)]).toEqual([true, 1, 0]);
  }
});

test.each([
  [1, 1],
  [1, 9],
  [9, 1],
  [2, 500],
  [3, 3],
])('a %i x %i matrix is split', (rows, cols) => {
  const data = new Random(2).normalMatrix(rows, cols);
  const { lowRank, sparse, converged } = pcp(data);
  expect(converged).toBe(true);
  expectClose(
    mapEntries(sparse, (x, i, j) => x + lowRank.get(i, j)),
    data,
    1e-5,
  );
});

test.each([1e4, 1e8])('errors of size %d do not hide the low-rank part', (size) => {
  const { random, truth } = problem(100, 100, 3, 0);
  const { lowRank, converged } = robustPca(corrupt(random, truth, 0.05, size));
  expect([converged, relativeError(lowRank, truth) < 1e-4]).toEqual([true, true]);
});

test('gaps are filled, are not called corrupt, and empty rows are listed', () => {
  const { random, truth, data } = problem(200, 200, 3, 0.05);
  const gappy = hide(random, data, 0.6);
  const fit = robustPca(gappy);
  expect(relativeError(fit.lowRank, truth)).toBeLessThan(1e-5);
  expect(fit.sparse.data.filter((x, p) => x !== 0 && Number.isNaN(gappy.data[p]))).toHaveLength(0);
  gappy.row(7).fill(NaN);
  expect(robustPca(gappy).undetermined).toEqual({
    rows: Int32Array.of(7),
    cols: new Int32Array(0),
  });
});

test.each([
  ['90% missing', (random, data) => hide(random, data, 0.9)],
  [
    'missing in bands',
    (_, data) => mapEntries(data, (x, i, j) => (Math.abs(i - j) > 70 ? NaN : x)),
  ],
])('with %s, convergence means the optimum', (_, mask) => {
  const { random, data } = problem(240, 240, 1, 0.02);
  const gappy = mask(random, data);
  const fit = pcp(gappy);
  const reference = pcp(gappy, { variant: 'admm', tolerance: 1e-6, maxIterations: 1500 });
  expect(fit.converged).toBe(true);
  expect(fit.objective / reference.objective).toBeLessThan(1 + 1e-3);
});

test('bad input is named', () => {
  expectError(() => robustPca([[NaN, NaN]]), 'INVALID_INPUT', 'no observed entries');
  expectError(() => robustPca([]), 'INVALID_INPUT', '0 x 0');
  expectError(() => robustPca([[1e200, 1]]), 'INVALID_INPUT', 'rescale');
  expectError(() => robustPca([[1]], { method: 'pca' }), 'INVALID_OPTION', "Did you mean 'pcp'?");
});

test('the escalator video reaches the objective of the usual inexact ALM', async (context) => {
  const frames = await readMatrix(requireData(context, 'i2r-escalator/frames.npy'));
  const { objective, converged } = pcp(frames);
  expect(converged).toBe(true);
  expect(objective / 255).toBeLessThan(1921.46 * (1 + 1e-4));
});
