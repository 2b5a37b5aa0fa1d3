import { expect, test } from 'vitest';
import { gaussianProduct, hide } from '../../bench/problems/generators.js';
import { scoreModel } from '../../lib/completion/model/score.js';
import { Random } from '../../lib/core/random.js';
import { complete, Matrix, Ratings } from '../../lib/index.js';
import { rowRange } from '../../lib/linalg/dense.js';
import { expectClose, expectError } from '../support/checks.js';
import { starRatings } from '../support/ratings.js';

const { train, where } = starRatings();
const model = complete(train);

test('ids match by their text, and strangers are flagged and less certain', () => {
  const known = model.predict('u5', 7);
  expect(model.predict('u5', '7')).toEqual(known);
  for (const [row, col] of [
    ['u5', '007'],
    ['U5', 7],
    ['x', 'y'],
  ]) {
    expect(model.predict(row, col).known).toBe(false);
    expect(model.predict(row, col).sd).toBeGreaterThan(known.sd);
  }
  expectError(() => model.predict(undefined, 7), 'INVALID_INPUT', 'rowId');
});

test('predictMany agrees with predict', () => {
  const { values, sd, known } = model.predictMany(['u1', 'nobody'], Int32Array.of(3, 3));
  expect({ value: values[0], sd: sd[0], known: true }).toEqual(model.predict('u1', 3));
  expect([...known]).toEqual([1, 0]);
  expectError(() => model.predictMany(['u1'], []), 'SHAPE_MISMATCH', 'colIds');
});

test('recommend ranks the unseen columns', () => {
  const row = train.rowIds.indexOf('u9');
  const unseen = train.colIds.labels.filter((_, j) => train.matrix.get(row, j) === undefined);
  const all = model.recommend('u9', 1000);
  expect(all.map(({ id }) => id).sort()).toEqual(unseen.sort());
  expect(all.every(({ value }, k) => k === 0 || value <= all[k - 1].value)).toBe(true);
  expect(all[0]).toEqual({ id: all[0].id, ...model.predict('u9', all[0].id) });
  for (const count of [0, 1, 7]) expect(model.recommend('u9', count)).toEqual(all.slice(0, count));
  expect(model.recommend('nobody').map(({ known }) => known)).toEqual(Array(10).fill(false));
  expectError(() => model.recommend('u9', -1), 'INVALID_INPUT', 'count');
});

test.each(['bayesianMf', 'als', 'aisImpute'])(
  'foldIn comes close to a refit of %s, and leaves old rows alone',
  (method) => {
    const isNew = ([id]) => id.endsWith('0') || id.endsWith('5');
    const held = where((entry) => isNew(entry) && !entry[3]);
    const partial = complete(
      where((entry) => !isNew(entry) && entry[3]),
      { method },
    );
    const before = partial.predict('u1', 2);
    expect(partial.foldIn(where((entry) => isNew(entry) && entry[3]))).toBe(partial);
    const { rmse, unknown, coverage } = scoreModel(partial, held);
    expect([unknown, partial.predict('u1', 2)]).toEqual([0, before]);
    expect(rmse).toBeLessThan(1.05 * scoreModel(complete(train, { method }), held).rmse);
    expect(Math.abs(coverage - 0.9)).toBeLessThan(0.06);
  },
);

test('foldIn recovers new rows of an exact matrix', () => {
  const random = new Random(2);
  const truth = gaussianProduct(random, 60, 40, 3);
  const gappy = hide(random, truth, 0.5);
  const exact = complete(rowRange(gappy, 50)).foldIn(rowRange(gappy, 10, 50));
  expectClose(exact.toDense(), truth, 1e-6);
  expect(exact.recommend(55, 99)).toHaveLength(gappy.row(55).filter(Number.isNaN).length);
  expectError(() => exact.foldIn(new Matrix(1, 39)), 'SHAPE_MISMATCH', 'newRows');
});

test('foldIn says what it cannot use, and a refusal changes nothing', () => {
  const small = complete(starRatings(30, 20).train, { method: 'als', rank: 1, lambda: 3 });
  const state = small.state;
  expectError(
    () => small.foldIn(Ratings.from(['new', 'u1'], [0, 0], [5, 5])),
    'INVALID_INPUT',
    "'u1' is already in the model",
  );
  expectError(() => small.foldIn([[1]]), 'INVALID_INPUT', 'must be Ratings');
  expect(small.state).toBe(state);
  small.foldIn(Ratings.from(['new', 'new', 'lost'], [0, 'x', 'x'], [5, 5, 5]));
  expect(small.warnings).toEqual([expect.stringContaining('left out 2 entries')]);
  expect([small.predict('new', 1).known, small.predict('lost', 1).known]).toEqual([true, false]);
});
