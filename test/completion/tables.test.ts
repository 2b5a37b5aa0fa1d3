// `complete` on tables as people have them.

import { expect, test } from 'vitest';
import { addNoise, gaussianProduct, hide, mapEntries } from '../../bench/problems/generators.js';
import { localSubspaces, timeSeries } from '../../lib/completion/index.js';
import { Random } from '../../lib/core/random.js';
import { complete, Matrix } from '../../lib/index.js';
import { rowRange } from '../../lib/linalg/dense.js';
import { clusteredTable, invoices, scoreGaps } from '../support/tables.js';

function expectHonest(model, gappy, truth) {
  const score = scoreGaps(model, gappy, truth);
  expect(Math.abs(Math.log(model.validation.error / score.rmse))).toBeLessThan(Math.log(1.4));
  expect(Math.abs(score.coverage - 0.905)).toBeLessThan(0.055);
  return score;
}

function drifting(random, rows, cols) {
  const levels = new Float64Array(cols);
  return Matrix.generate(rows, cols, (_, j) => (levels[j] = 0.97 * levels[j] + random.normal()));
}

test('groups of rows get subspaces of their own', () => {
  const { truth, gappy } = clusteredTable(1, 800);
  const model = complete(gappy);
  const single = complete(gappy, { method: 'localSubspaces', components: 1 });
  expect(model.method).toBe('localSubspaces');
  expect(expectHonest(model, gappy, truth).rmse).toBeLessThan(
    0.6 * scoreGaps(single, gappy, truth).rmse,
  );
  expect(model.validation.candidates.reduce((total, { weight }) => total + weight, 0)).toBeCloseTo(
    1,
    9,
  );
});

test('a wide table is filled in blocks of related columns', () => {
  const random = new Random(2);
  const sources = random.normalMatrix(150, 16);
  const truth = addNoise(
    random,
    Matrix.generate(150, 160, (i, j) => sources.get(i, (7 * j) % 16)),
    0.1,
  );
  const gappy = hide(random, truth, 0.2);
  const { values, variances } = localSubspaces(gappy, { components: 1 });
  const errors = truth.data
    .map((x, p) => values.data[p] - x)
    .filter((_, p) => Number.isNaN(gappy.data[p]));
  expect(Math.hypot(...errors) / Math.sqrt(errors.length)).toBeLessThan(0.2);
  expect(gappy.data.every((x, p) => Number.isNaN(x) === variances.data[p] > 0)).toBe(true);
});

test.each([
  ['scattered', () => (random) => random.uniform() < 0.2, 0.85],
  ['runs', (blocks) => (_, i, j) => blocks[Math.floor(i / 8) * 4 + j], 1.5],
  ['slices', (blocks) => (_, i) => blocks[Math.floor(i / 3)], 1.05],
])('a series with %s gaps is filled from the rows around them', (shape, makeRule, bound) => {
  const random = new Random(3);
  const truth = drifting(random, 2400, 4);
  const isGap = makeRule(Array.from({ length: 1200 }, () => random.uniform() < 0.1));
  const gappy = mapEntries(truth, (x, i, j) => (isGap(random, i, j) ? NaN : x));
  const model = complete(gappy);
  const commonest = model.validation.gaps.toSorted((a, b) => b.share - a.share)[0];
  expect([model.method, commonest.shape]).toEqual(['timeSeries', shape]);
  const { rmse, known } = expectHonest(model, gappy, truth);
  expect([rmse < bound, known]).toEqual([true, 1]);
});

test('series in the rows of a wide table are found too', () => {
  const random = new Random(4);
  const truth = drifting(random, 300, 5).transpose();
  const gappy = hide(random, truth, 0.2);
  expect(complete(gappy)).toMatchObject({ method: 'timeSeries', parameters: { transpose: true } });
  expect(timeSeries(gappy, { transpose: true }).values.rows).toBe(5);
});

test('blank rows of a table with no order are not known, and their error is not hidden', () => {
  const random = new Random(5);
  const truth = addNoise(random, gaussianProduct(random, 600, 8, 2), 0.1);
  const gappy = mapEntries(truth, (x, i) => (i % 7 === 0 ? NaN : x));
  const model = complete(gappy);
  expect(expectHonest(model, gappy, truth).known).toBe(0);
  expect(model.warnings.join()).toMatch('no better than a plain mean');
});

test('constants and totals are exact, in the table and in rows that are added', () => {
  const { truth, gappy } = invoices(400);
  const model = complete(rowRange(gappy, 300))
    .foldIn(rowRange(gappy, 60, 300))
    .foldIn(rowRange(gappy, 40, 360));
  const seenParts = (p) =>
    gappy
      .row(Math.floor(p / 5))
      .slice(0, 3)
      .filter(Number.isFinite).length;
  const fixed = scoreGaps(
    model,
    gappy,
    truth,
    (p) => p % 5 === 4 || (p % 5 < 3 && seenParts(p) === 2),
  );
  expect([fixed.rmse < 1e-9, fixed.widest < 1e-6]).toEqual([true, true]);
  const open = (p) => p % 5 < 3 && seenParts(p) < 2;
  // The amounts have a spread of about 4, and a step of 1.
  expect(scoreGaps(model, gappy, truth, (p) => open(p) && p >= 1500).rmse).toBeLessThan(1.1);
  for (let i = 0; i < 400; i++) {
    const [a, b, total] = [0, 1, 2].map((j) => gappy.get(i, j) || model.predict(i, j).value);
    expect(a + b).toBeCloseTo(total, 9);
  }
});

test('rows that are added get the local subspaces too', () => {
  const { truth, gappy } = clusteredTable(6, 700);
  const isNew = (p) => p >= 500 * 8;
  const added = scoreGaps(
    complete(rowRange(gappy, 500)).foldIn(rowRange(gappy, 200, 500)),
    gappy,
    truth,
    isNew,
  );
  expect(added.rmse).toBeLessThan(1.3 * scoreGaps(complete(gappy), gappy, truth, isNew).rmse);
  expect(Math.abs(added.coverage - 0.905)).toBeLessThan(0.055);
});

test('map coordinates are filled to within their noise', () => {
  const random = new Random(7);
  const truth = mapEntries(
    addNoise(random, gaussianProduct(random, 400, 8, 2), 0.05),
    (x, _, j) => 30 * x + (j < 2 ? 5.4e6 : 0),
  );
  const gappy = hide(random, truth, 0.15);
  expect(expectHonest(complete(gappy), gappy, truth).rmse).toBeLessThan(3);
});

test('a table that is mostly zeros gets error bars within its range', () => {
  const random = new Random(8);
  const weather = random.normalMatrix(500, 1).data;
  const truth = Matrix.generate(500, 12, (i) =>
    Math.round(10 * Math.max(weather[i] + 0.6 * random.normal() - 1, 0) ** 1.5),
  );
  const gappy = hide(random, truth, 0.2);
  expect(expectHonest(complete(gappy), gappy, truth).widest).toBeLessThan(
    Math.max(...truth.data) / 2,
  );
});

test('so does a table of rare events', () => {
  const random = new Random(12);
  const truth = Matrix.generate(1500, 16, (_, j) =>
    random.uniform() < 0.5 * 0.7 ** j ? 1 + random.index(3) : 0,
  );
  const gappy = hide(random, truth, 0.2);
  const model = complete(gappy);
  const { widest, rmse } = scoreGaps(model, gappy, truth);
  expect([widest < 3, rmse < 1.05 * model.validation.baselineError]).toEqual([true, true]);
});

test('blocks that share fewer columns than the rank are not known', () => {
  const random = new Random(9);
  const truth = addNoise(random, gaussianProduct(random, 120, 30, 3), 0.1);
  const knownWith = (shared) => {
    const gappy = mapEntries(truth, (x, i, j) => (j < shared || i < 60 === j < 18 ? x : NaN));
    return scoreGaps(complete(gappy), gappy, truth).known;
  };
  expect([knownWith(1), knownWith(6)]).toEqual([0, 1]);
});

test('a column with one entry is not taken for a constant', () => {
  const random = new Random(10);
  const table = mapEntries(addNoise(random, gaussianProduct(random, 100, 6, 2), 0.1), (x, i, j) =>
    j === 2 && i > 0 ? NaN : x,
  );
  const { sd, known } = complete(table).predict(5, 2);
  expect([sd > 0.5, known]).toEqual([true, false]);
});

test.each([6, 10, 20])(
  'with only %i rows, the means of the columns do not give the held entries away',
  (rows) => {
    const random = new Random(rows);
    const truth = mapEntries(
      addNoise(random, gaussianProduct(random, rows, 400, 1), 1),
      (x, _, j) => x + 3 * Math.sin(j * j),
    );
    const gappy = hide(random, truth, 0.15);
    expectHonest(complete(gappy), gappy, truth);
  },
);

test('what it chose can be named', () => {
  for (const { gappy } of [invoices(100), clusteredTable(11, 100)]) {
    const { method, parameters } = complete(gappy);
    expect(complete(gappy, { method, ...parameters }).method).toBe(method);
  }
});
