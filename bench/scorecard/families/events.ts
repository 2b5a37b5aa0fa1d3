import { complete } from '../../../lib/index.js';
import { readRatings } from '../../../lib/io/index.js';
import { average } from '../../../lib/linalg/dense.js';
import { endingIn, type Family, type Measure, timed } from '../family.js';
import { ndcg } from '../rankings.js';

const DEPTH = 10;
const NDCG: Measure = { title: `NDCG@${DEPTH}`, better: 'higher' };
const [TRAIN, TEST] = ['.train.csv.gz', '.test.csv.gz'];

async function itemsByUser(path: string): Promise<[user: string, items: Set<string>][]> {
  const { matrix, rowIds, colIds } = await readRatings(path);
  return Array.from({ length: matrix.rows }, (_, row) => {
    const cols = matrix.colIndex.subarray(matrix.rowStart[row], matrix.rowStart[row + 1]);
    return [String(rowIds.at(row)), new Set(Array.from(cols, (col) => String(colIds.at(col))))];
  });
}

export const events: Family = {
  folder: 'events',
  title: 'Events',
  about: `A random fifth of each user's items is held out. \`complete\` fits the values of the rest, and \`recommend\` ranks the items that the user has not seen; any held-out
item is a hit. That model predicts how an item would be rated, which is a poor guide to whether it will be chosen. \`EASE\` and \`implicitAls\` are NumPy versions,
tuned on a validation split. The seconds include the ranking.`,
  setIn: endingIn(TRAIN),
  quick: [],
  async run(set) {
    const train = await readRatings(set.path);
    const test = await itemsByUser(set.path.slice(0, -TRAIN.length) + TEST);
    const [lists, seconds] = timed(() => {
      const model = complete(train);
      return test.map(([user]) => model.recommend(user, DEPTH).map(({ id }) => String(id)));
    });
    const score = average(Float64Array.from(test, ([, hits], k) => ndcg(lists[k], hits, DEPTH)));
    return [{ name: set.name, measure: NDCG, score, seconds, ...set.recorded() }];
  },
};
