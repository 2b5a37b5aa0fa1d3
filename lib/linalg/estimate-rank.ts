import type { Shape } from '../core/matrix.js';
import { Random } from '../core/random.js';
import { defineMethod } from '../method/define.js';
import { seedOption } from '../method/driver.js';
import { rank } from '../method/option.js';
import { PENG } from '../method/sources.js';
import { operatorInput } from './operator.js';
import { leadingSvd } from './partial-svd.js';

/** How many of some falling singular values come before their sharpest drop. */
export function rankAtLargestGap(s: Float64Array): number {
  if (!(s[0] > 0)) return 0;
  // Ratios between values at the level of rounding mean nothing.
  const floor = 1e-13 * s[0];
  const gap = (count: number): number => s[count - 1] / Math.max(s[count], floor);
  let best = 1;
  for (let count = 2; count < s.length; count++) if (gap(count) > gap(best)) best = count;
  return best;
}

export const USUAL_MAX_RANK = 'half the shorter side, at most 20';

/** The smallest singular values of square noise have large ratios of their own, hence half. */
export function usualMaxRank({ rows, cols }: Shape): number {
  return Math.min(20, Math.ceil(Math.min(rows, cols) / 2));
}

/** Suggests a rank: the number of singular values before the sharpest drop. */
export const estimateRankByGap = defineMethod({
  name: 'estimateRankByGap',
  summary: 'Suggests a rank: where the ratio of one singular value to the next is largest.',
  citation: PENG,
  returns: 'A number, which is 0 only for a matrix of zeros.',
  notes: ['It presumes a visible gap, and always names one. The paper gives no rule for "sharp".'],
  inputs: [operatorInput('a')],
  options: {
    maxRank: rank('The highest rank to consider.').auto(USUAL_MAX_RANK),
    seed: seedOption,
  },
  solve([a], { maxRank, seed }): number {
    const shorter = Math.min(a.rows, a.cols);
    if (shorter === 0) return 0;
    const count = Math.min((maxRank ?? usualMaxRank(a)) + 1, shorter);
    return rankAtLargestGap(leadingSvd(a, count, 1e-4, new Random(seed)).s);
  },
});
