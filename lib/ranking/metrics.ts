import { isRecord } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import type { Id } from '../core/ids.js';
import { type Given, integer, numeric, resolveOptions } from '../method/option.js';
import { largestPlaces } from '../optim/largest.js';
import { checkRated, type Rated } from './comparisons.js';

/** A RankingModel, or the model of `complete`. */
export interface Ranker {
  predictMany(rowIds: ArrayLike<Id>, colIds: ArrayLike<Id>): { values: Float64Array };
  recommend(rowId: Id, count: number): { id: string | number }[];
}

export interface RankingMetrics {
  /** The share of all pairs of a row's different test ratings that are in order; a tie counts half. */
  pairwiseAccuracy: number;
  /** Of the first k of each row's test columns, with the gain 2^rating - 1; the mean over rows. */
  ndcg: number;
  /** The share of each row's k recommendations that are relevant in the test; the mean over rows that have any. */
  precision: number;
}

const options = {
  k: integer('The length of a list.', 1).default(10),
  relevant: numeric(
    'The least rating that is relevant.',
    'a number',
    (x) => !Number.isNaN(x),
  ).default(-Infinity),
};

/** How well a model orders held-out ratings. A figure with nothing to measure is NaN. */
export function rankingMetrics(
  model: Ranker,
  test: Rated,
  given?: Given<typeof options>,
): RankingMetrics {
  if (
    !isRecord(model) ||
    typeof model.predictMany !== 'function' ||
    typeof model.recommend !== 'function'
  )
    throw unexpected('model', 'a RankingModel or a CompletionModel', model);
  const { matrix, rowIds, colIds } = checkRated('test', test);
  const { k, relevant } = resolveOptions('rankingMetrics', options, given);
  const totals = { right: 0, pairs: 0, ndcg: 0, ranked: 0, precision: 0, asked: 0 };
  for (let row = 0; row < matrix.rows; row++) {
    const [from, to] = [matrix.rowStart[row], matrix.rowStart[row + 1]];
    const [ratings, ids] = [
      matrix.values.subarray(from, to),
      Array.from(matrix.colIndex.subarray(from, to), (col) => colIds.at(col)),
    ];
    const scores = model.predictMany(
      ids.map(() => rowIds.at(row)),
      ids,
    ).values;
    for (let a = 0; a < ids.length; a++) {
      for (let b = 0; b < ids.length; b++) {
        if (ratings[a] <= ratings[b]) continue;
        totals.right += (1 + Math.sign(scores[a] - scores[b])) / 2;
        totals.pairs++;
      }
    }
    const gainBy = (keys: Float64Array): number =>
      largestPlaces(ids.length, k, (place) => keys[place]).reduce(
        (total, place, rank) => total + (2 ** ratings[place] - 1) / Math.log2(rank + 2),
        0,
      );
    if (gainBy(ratings) > 0)
      [totals.ndcg, totals.ranked] = [
        totals.ndcg + gainBy(scores) / gainBy(ratings),
        totals.ranked + 1,
      ];

    const wanted = new Set(ids.filter((_, place) => ratings[place] >= relevant).map(String));
    if (wanted.size === 0) continue;
    totals.precision +=
      model.recommend(rowIds.at(row), k).filter(({ id }) => wanted.has(String(id))).length / k;
    totals.asked++;
  }
  return {
    pairwiseAccuracy: totals.right / totals.pairs,
    ndcg: totals.ndcg / totals.ranked,
    precision: totals.precision / totals.asked,
  };
}
