// From ratings to comparisons, as triples of a row, a winner and a loser.

import { allocate } from '../core/memory.js';
import type { Random } from '../core/random.js';
import type { Ratings } from '../core/ratings.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { choice, integer, type Resolved } from '../method/option.js';
import { indicesWhere } from '../optim/coverage.js';
import { dealEntries } from '../optim/deal.js';
import { Comparisons } from './comparisons.js';

export const pairingOptions = {
  pairs: choice(
    "Which pairs of a row's ratings to compare: `random` ones that differ, `all` that do, those with the `widest` gaps, or each rated column against `unseen` ones.",
    ['random', 'all', 'widest', 'unseen'],
  ).auto('`random`, or `unseen` where all ratings are equal'),
  perRating: integer('How many pairs a row gets for each of its ratings.', 1).auto(
    '10, or 1 for `widest`',
  ),
};
export type Pairing = Resolved<typeof pairingOptions>;

const [HELD_PARTS, MOST_HELD] = [10, 200_000];

/** Places in the list of entries, or -1 - column for a column with no entry. */
type Visit = (winner: number, loser: number) => void;

/** `places` are a row's entries, from the highest rating. */
function visitWidest(places: Int32Array, values: Float64Array, count: number, visit: Visit): void {
  const gapsFrom = (least: number, each?: Visit): number => {
    let found = 0;
    for (let a = 0, b = 0; a < places.length; a++) {
      while (b < places.length && values[places[a]] - values[places[b]] <= least) b++;
      found += places.length - b;
      for (let k = b; each && k < places.length; k++) each(places[a], places[k]);
    }
    return found;
  };
  let [low, high] = [0, values[places[0]] - values[places[places.length - 1]]];
  for (let step = 0; step < 40; step++) {
    if (gapsFrom((low + high) / 2) > count) low = (low + high) / 2;
    else high = (low + high) / 2;
  }
  let ties = count - gapsFrom(high, visit);
  gapsFrom(
    low,
    (winner, loser) => values[winner] - values[loser] <= high && ties-- > 0 && visit(winner, loser),
  );
}

function visitRow(
  { rowStart, colIndex, values, cols }: SparseMatrix,
  row: number,
  { pairs, perRating }: Pairing,
  random: Random,
  visit: Visit,
): void {
  const [first, size] = [rowStart[row], rowStart[row + 1] - rowStart[row]];
  const wanted = size * (perRating ?? 1);
  if (pairs === 'unseen') {
    const seen = new Set(colIndex.subarray(first, first + size));
    for (let k = 0; k < wanted; k++) {
      const other = random.index(cols);
      if (!seen.has(other)) visit(first + (k % size), -1 - other);
    }
  } else if (pairs === 'random' && wanted < (size * (size - 1)) / 2) {
    for (let k = 0; k < wanted; k++) {
      const [a, b] = [first + (k % size), first + random.index(size)];
      if (values[a] !== values[b])
        visit(values[a] > values[b] ? a : b, values[a] > values[b] ? b : a);
    }
  } else if (size > 1) {
    const places = new Int32Array(size)
      .map((_, k) => first + k)
      .sort((a, b) => values[b] - values[a]);
    visitWidest(places, values, pairs === 'widest' ? wanted : Infinity, visit);
  }
}

export interface Paired {
  /** Shuffled, with the `held` comparisons last. Each of those has a rating that the rest never see. */
  triples: Int32Array;
  held: number;
  /** Comparisons of which the rest know nothing. */
  judged: Int32Array;
  /** Where each row has an entry. */
  seen: SparseMatrix;
  parameters: Partial<Pairing>;
}

function shuffleTriples(triples: Int32Array, random: Random): void {
  // With the draws made first, the cache misses of the swaps overlap.
  const others = new Int32Array(1024);
  for (let at = triples.length / 3 - 1; at > 0;) {
    const count = Math.min(others.length, at);
    for (let k = 0; k < count; k++) others[k] = 3 * random.index(at + 1 - k);
    for (let k = 0; k < count; k++, at--) {
      for (let part = 0; part < 3; part++) {
        const index = triples[3 * at + part];
        triples[3 * at + part] = triples[others[k] + part];
        triples[others[k] + part] = index;
      }
    }
  }
}

/** Among the held ratings alone: a pair with a known rating would reward a fit to its noise. */
function heldPairs(matrix: SparseMatrix, piles: Uint16Array, random: Random): Int32Array {
  const { rowIndex, colIndex, values } = matrix.toTriplets();
  const places = indicesWhere(new Int32Array(piles), (pile) => pile === 0);
  const held = SparseMatrix.fromTriplets(
    matrix.rows,
    matrix.cols,
    places.map((p) => rowIndex[p]),
    places.map((p) => colIndex[p]),
    Float64Array.from(places, (p) => values[p]),
  );
  const triples: number[] = [];
  for (let row = 0; row < held.rows; row++)
    visitRow(held, row, { pairs: 'random', perRating: 10 }, random, (winner, loser) =>
      triples.push(row, held.colIndex[winner], held.colIndex[loser]),
    );
  return Int32Array.from(triples);
}

function pairRatings({ matrix }: Ratings, given: Pairing, random: Random): Paired {
  const { rows, rowStart, colIndex, values } = matrix;
  const {
    pairs = values.every((value) => value === values[0]) ? 'unseen' : 'random',
    perRating = pairs === 'widest' ? 1 : 10,
  } = given;
  let most = 0;
  for (let row = 0; row < rows; row++) {
    const size = rowStart[row + 1] - rowStart[row];
    most += pairs === 'all' ? (size * (size - 1)) / 2 : size * perRating;
  }
  const triples = allocate(Int32Array, 3 * most, `${most} comparisons`);
  const piles = dealEntries(
    values.length,
    Math.min(Math.max(HELD_PARTS, Math.ceil(values.length / MOST_HELD)), 1000),
    random,
  );
  let [front, back] = [0, triples.length];
  for (let row = 0; row < rows; row++) {
    visitRow(matrix, row, { pairs, perRating }, random, (winner, loser) => {
      const at = piles[winner] === 0 || piles[loser] === 0 ? (back -= 3) : (front += 3) - 3;
      triples[at] = row;
      triples[at + 1] = colIndex[winner];
      triples[at + 2] = loser < 0 ? -1 - loser : colIndex[loser];
    });
  }
  const kept = triples.copyWithin(front, back).subarray(0, front + triples.length - back);
  for (const part of [kept.subarray(0, front), kept.subarray(front)]) shuffleTriples(part, random);
  return {
    triples: kept,
    held: (kept.length - front) / 3,
    judged: pairs === 'unseen' ? kept.subarray(front) : heldPairs(matrix, piles, random),
    seen: matrix,
    parameters: { pairs, perRating },
  };
}

export function pairUp(data: Comparisons | Ratings, options: Pairing, random: Random): Paired {
  if (!(data instanceof Comparisons)) return pairRatings(data, options, random);
  const [triples, { count }] = [data.triples.slice(), data];
  shuffleTriples(triples, random);
  const ends = new Int32Array(2 * count);
  const [rows, cols] = [
    ends.map((_, k) => triples[3 * (k >> 1)]),
    ends.map((_, k) => triples[3 * (k >> 1) + 1 + (k % 2)]),
  ];
  const seen = SparseMatrix.fromTriplets(
    data.rowIds.size,
    data.colIds.size,
    rows,
    cols,
    new Float64Array(2 * count),
    { duplicates: 'last' },
  );
  const held = Math.min(Math.floor(count / HELD_PARTS), MOST_HELD);
  return {
    triples,
    held,
    judged: triples.subarray(3 * (count - held)),
    seen,
    parameters: {},
  };
}
