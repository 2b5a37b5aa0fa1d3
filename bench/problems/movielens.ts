import { filterEntries } from '../../lib/completion/entries.js';
import type { Random } from '../../lib/core/random.js';
import type { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import { readRatings } from '../../lib/io/index.js';
import { sum, sumSquares } from '../../lib/linalg/dense.js';
import type { LowRank } from '../../lib/linalg/low-rank.js';
import { rmse } from './measures.js';

export const MOVIELENS = 'movielens-100k/u.data';

interface Protocol {
  runs?: number;
  /** Changes the ratings before they are split. */
  attack?: (ratings: SparseMatrix) => SparseMatrix;
}

/**
 * The papers' protocol: standardise, deal each rating at random into train (50%), validation and
 * test, and keep the fit that validates best. It gives the mean test RMSE over the runs.
 */
export async function paperProtocol(
  random: Random,
  path: string,
  fits: readonly ((train: SparseMatrix) => LowRank)[],
  { runs = 5, attack = (ratings) => ratings }: Protocol = {},
): Promise<number> {
  const { matrix } = await readRatings(path);
  let total = 0;
  for (let run = 0; run < runs; run++) {
    const { values } = attack(matrix);
    const mean = sum(values) / values.length;
    const centred = values.map((value) => value - mean);
    const sd = Math.sqrt(sumSquares(centred) / values.length);
    const ratings = matrix.withValues(centred.map((value) => value / sd));
    const piles = values.map(() => Math.max(random.index(4) - 1, 0));
    const [train, validation, test] = [0, 1, 2].map((pile) =>
      filterEntries(ratings, (p) => piles[p] === pile),
    );
    const scores = fits.map((fit) => {
      const lowRank = fit(train);
      return [validation, test].map((held) => rmse(lowRank.sample(held), held.values));
    });
    total += scores.reduce((best, score) => (score[0] < best[0] ? score : best))[1];
  }
  return total / runs;
}
