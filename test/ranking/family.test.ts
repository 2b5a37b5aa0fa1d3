import { expect, test } from 'vitest';
import * as offThread from '../../lib/async/index.js';
import { Random } from '../../lib/core/random.js';
import { Ratings } from '../../lib/index.js';
import { altSvm, Comparisons, convexRanking, rankingMetrics } from '../../lib/ranking/index.js';
import { pairUp } from '../../lib/ranking/pairing.js';
import { expectError } from '../support/checks.js';

const ratings = Ratings.from(Array(5).fill('ann'), ['a', 'b', 'c', 'd', 'e'], [5, 4, 4, 2, 1]);
const named = (options, data = ratings) => {
  const { triples } = pairUp(data, options, new Random(1));
  return Array.from(
    { length: triples.length / 3 },
    (_, k) => data.colIds.at(triples[3 * k + 1]) + data.colIds.at(triples[3 * k + 2]),
  ).sort();
};

test('ratings become the pairs that were asked for', () => {
  expect(named({ pairs: 'all' })).toEqual(['ab', 'ac', 'ad', 'ae', 'bd', 'be', 'cd', 'ce', 'de']);
  const widest = named({ pairs: 'widest' });
  expect([widest.length, ['ad', 'ae', 'be', 'ce'].every((pair) => widest.includes(pair))]).toEqual([
    5,
    true,
  ]);
  expect(new Set(named({}, Ratings.from(['ann', 'bob'], ['a', 'b'], [1, 1])))).toEqual(
    new Set(['ab', 'ba']),
  );
});

test.each(Object.entries({ altSvm, convexRanking }))(
  '%s follows the majority of contradictory comparisons, and recommends by it',
  async (_, method) => {
    const votes = [
      'ann a b',
      'ann a b',
      'ann b a',
      'ann b c',
      'bob a b',
      'bob a b',
      'bob b c',
      'bob a d',
      'bob d c',
      'bob c e',
      'bob d e',
    ].map((line) => line.split(' '));
    const data = Comparisons.from(...[0, 1, 2].map((k) => votes.map((vote) => vote[k])));
    const model = await offThread[method.name](data, { lambda: 0.3 });
    expect(model.predict('ann', 'a').value).toBeGreaterThan(model.predict('ann', 'b').value);
    expect(model.recommend('ann').map(({ id }) => id)).toEqual(['d', 'e']);
    expect([model.recommend('new', 1)[0], model.predict('ann', 'new')]).toMatchObject([
      { id: 'a', known: false },
      { value: 0, known: false },
    ]);
  },
);

test('bad comparisons are named', () => {
  expectError(() => Comparisons.from(['ann'], ['a'], ['a']), 'INVALID_INPUT', 'both its winner');
  expectError(() => Comparisons.from(['ann'], ['a', 'b'], ['c']), 'SHAPE_MISMATCH', 'winnerIds');
  expectError(() => altSvm(Comparisons.from([], [], [])), 'INVALID_INPUT', 'no comparisons');
});

test('the metrics are those of their definitions', () => {
  const scores = { a: 1, b: 3, c: 2, d: 2, e: 0 };
  const model = {
    predictMany: (_, ids) => ({ values: Float64Array.from(ids, (id) => scores[id]) }),
    recommend: () => [{ id: 'b' }, { id: 'd' }],
  };
  const { pairwiseAccuracy, ndcg, precision } = rankingMetrics(model, ratings, {
    k: 2,
    relevant: 4,
  });
  expect([pairwiseAccuracy, precision]).toEqual([5.5 / 9, 0.5]);
  expect(ndcg).toBeCloseTo((15 + 15 / Math.log2(3)) / (31 + 15 / Math.log2(3)));
});
