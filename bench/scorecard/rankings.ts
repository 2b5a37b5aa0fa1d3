// Scores for an order of items, of which some are hits.

import { areaUnderCurve } from '../problems/outliers.js';

/** A tie counts half. */
export function rocAuc(scores: Float64Array, hits: Float64Array): number {
  const found = scores.filter((_, k) => hits[k] !== 0);
  const all = Float64Array.from([...found, ...scores.filter((_, k) => hits[k] === 0)]);
  const reversed = all.map((score) => -score);
  return (areaUnderCurve(all, found.length) + 1 - areaUnderCurve(reversed, found.length)) / 2;
}

export const highestFirst = (scores: Float64Array): number[] =>
  [...scores.keys()].sort((a, b) => scores[b] - scores[a]);

/** Tied items are taken together, since a sparse part ties most cells at zero. */
export function averagePrecision(scores: Float64Array, hits: Float64Array): number {
  const order = highestFirst(scores);
  let [total, found, counted] = [0, 0, 0];
  order.forEach((item, place) => {
    found += hits[item];
    if (scores[order[place + 1]] === scores[item]) return;
    total += ((found - counted) * found) / (place + 1);
    counted = found;
  });
  return total / found;
}

export function ndcg(ranked: readonly string[], hits: ReadonlySet<string>, depth: number): number {
  let [gained, ideal] = [0, 0];
  for (let place = 0; place < depth; place++) {
    const gain = 1 / Math.log2(place + 2);
    if (hits.has(ranked[place])) gained += gain;
    if (place < hits.size) ideal += gain;
  }
  return gained / ideal;
}
