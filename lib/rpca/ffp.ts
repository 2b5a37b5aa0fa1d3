// Minimise |S|_1 + lambda sum log(1 + s_i(C) / theta) subject to U C V' + S = data, with orthonormal U
// and V. At a fixed rank, lambda is 0.

import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  diagonal,
  norm,
  scaleColumns,
  times,
  timesTranspose,
  transposeTimes,
} from '../linalg/dense.js';
import { rankAtLargestGap, usualMaxRank } from '../linalg/estimate-rank.js';
import { penaltyFunction, proximalMap } from '../linalg/penalty.js';
import { polar, type Svd, thinSvd, truncateSvd } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { positive } from '../method/option.js';
import { PENG } from '../method/sources.js';
import { growthOption, Lagrangian, muOption } from '../optim/lagrangian.js';
import { type SplitProblem, startSplit } from '../optim/split-problem.js';
import {
  errorBound,
  FIRST_MU,
  startingFit,
  maxRankOption,
  rankOption,
  startingSvd,
  Tall,
} from './factored.js';
import {
  corruptInput,
  finishSplit,
  type Split,
  SPLIT_RETURNS,
  type SplitOutcome,
  zeroSplit,
} from './split.js';

const limits = { tolerance: 1e-3, maxIterations: 1000 };
const ROUGH =
  "The default `tolerance` is the paper's, which suits video; lower it to recover a matrix to more digits.";

function* ffpSteps(
  problem: SplitProblem,
  start: Svd,
  lagrangian: Lagrangian,
  random: Random,
  shrinkCore: (core: Matrix, mu: number) => Matrix,
): Steps<Split> {
  const target = new Tall(problem.target);
  // A direction that has been cut is replaced at random. Kept, it would come back to fit the errors.
  const [spareU, spareV] = [start.u, start.v].map(({ rows, cols }) =>
    random.normalMatrix(rows, cols, rows ** -0.5),
  );
  for (let [u, core] = [start.u, diagonal(start.s)]; ;) {
    const v = polar(times(target.transposeTimes(u), core), spareV);
    const projected = target.times(v);
    u = polar(timesTranspose(projected, core), spareU);
    core = shrinkCore(transposeTimes(u, projected), lagrangian.mu);
    const fit = target.factors(u, timesTranspose(v, core));
    if (!(yield lagrangian.step(fit, norm(core.data)))) return finishSplit(problem, fit);
  }
}

/** Splits a large matrix into a part of known rank and sparse corruption, in linear time. */
export const fixedRankFfp = defineIterativeMethod({
  name: 'fixedRankFfp',
  summary: 'The fastest split at a known rank: each step is linear in the rows and in the columns.',
  citation: `${PENG}, Algorithm 1`,
  returns: SPLIT_RETURNS,
  notes: [
    ROUGH,
    "The paper's first penalty, 1e-4, suits only pixels from 0 to 255. Its update of V leaves out the core.",
  ],
  inputs: [corruptInput],
  options: {
    rank: rankOption,
    mu: muOption.auto(FIRST_MU),
    growth: growthOption.default(1.5),
  },
  limits,
  *steps([data], { rank, mu: given, growth, tolerance }, { random }): Steps<SplitOutcome> {
    const problem = startSplit(data);
    if (problem.maxAbs === 0) return zeroSplit(problem);
    const start = startingSvd(problem, rank, random);
    const fit = startingFit(problem, start);
    const mu = given ?? 1 / errorBound(problem, fit);
    const split = yield* ffpSteps(
      problem,
      start,
      new Lagrangian(problem, { mu, growth, tolerance, start: fit }),
      random,
      (core) => core,
    );
    return { ...split, parameters: { rank: start.s.length, mu } };
  },
});

/** The same split where only a bound on the rank is known. */
export const unfixedRankFfp = defineIterativeMethod({
  name: 'unfixedRankFfp',
  summary:
    'The split of `fixedRankFfp`, with a logarithmic penalty that finds the rank below a bound.',
  citation: `${PENG}, equation 10 and Algorithm 1`,
  returns: SPLIT_RETURNS,
  notes: [
    ROUGH,
    'The first step largely fixes the rank, so the default `lambda` presumes a visible gap in the spectrum. Too large a `lambda` gives rank 0.',
    "The paper's settings, for pixels from 0 to 255, are `theta: 1`, `mu: 1e-4` and a `lambda` from 100 to 500. Its shrinkage has a 2 under the root where a 4 belongs.",
  ],
  inputs: [corruptInput],
  options: {
    maxRank: maxRankOption,
    lambda: positive('The weight of the sum of log(1 + s / theta) over the singular values.')
      .inDataUnits()
      .auto('such that the first step cuts at the largest gap'),
    theta: positive('The singular value at which the penalty starts to flatten.')
      .inDataUnits()
      .auto('1e-5 |data|_2'),
    mu: muOption.auto(FIRST_MU),
    growth: growthOption.default(1.5),
  },
  limits,
  *steps([data], options, { random }): Steps<SplitOutcome> {
    const problem = startSplit(data);
    if (problem.maxAbs === 0) return zeroSplit(problem);
    const { maxRank = usualMaxRank(data), growth, tolerance } = options;
    const count = Math.min(maxRank + 1, data.rows, data.cols);
    const rough = startingSvd(problem, count, random);
    const gap = rankAtLargestGap(rough.s);
    const first = startingFit(problem, truncateSvd(rough, gap));
    const { theta = 1e-5 * rough.s[0], mu = 1 / errorBound(problem, first) } = options;
    const lagrangian = new Lagrangian(problem, { mu, growth, tolerance, start: first });
    const start = new Tall(problem.target).leading(count, random);
    const cut = Math.sqrt(start.s[gap - 1] * Math.max(start.s.at(gap) ?? 0, theta));
    const { lambda = (mu * cut ** 2) / (2 * Math.log1p(cut / theta)) } = options;

    const penalty = penaltyFunction({ kind: 'lsp', theta });
    const split = yield* ffpSteps(
      problem,
      truncateSvd(start, maxRank),
      lagrangian,
      random,

      (core, level) => {
        const { u, s: values, v } = thinSvd(core);
        return timesTranspose(scaleColumns(u, proximalMap(penalty, values, lambda / level)), v);
      },
    );
    return { ...split, parameters: { maxRank, lambda, theta, mu } };
  },
});
