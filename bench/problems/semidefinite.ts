import type { Random } from '../../lib/core/random.js';
import type { Matrix } from '../../lib/core/matrix.js';
import type { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import { LowRank } from '../../lib/linalg/low-rank.js';
import { rmse } from './measures.js';
import { randomPatterns } from './generators.js';

/** The paper's sampling of factor factor', with `spoil` applied to each entry, and a way to judge a fit on other entries. */
export function sampledGram(
  random: Random,
  factor: Matrix,
  spoil: (entry: number) => number,
): { observed: SparseMatrix; error: (fit: { lowRank: LowRank }) => number } {
  const { rows, cols } = factor;
  const count = Math.round(2 * cols * rows * Math.log(rows));
  const truth = LowRank.fromFactors(factor, factor);
  const [train, test] = randomPatterns(random, rows, rows, [count, Math.min(count, 20_000)]);
  return {
    observed: train.withValues(truth.sample(train).map(spoil)),
    error: ({ lowRank }) => rmse(lowRank.sample(test), truth.sample(test)),
  };
}

/** Noise, and 10 added to or taken from a share of the entries. */
export const noisyWithOutliers =
  (random: Random, noise: number, share: number) =>
  (entry: number): number =>
    entry +
    noise * random.normal() +
    (random.uniform() < share ? 10 * Math.sign(random.normal()) : 0);
