// Minimise |data - P X'|_1 + lambda |X|^2 / 2 with an orthonormal P.

import type { Matrix } from '../core/matrix.js';
import { norm, scaled, takeColumns, timesTranspose } from '../linalg/dense.js';
import { rankAtLargestGap, usualMaxRank } from '../linalg/estimate-rank.js';
import { thinSvd } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { boolean, choice, nonNegative, type Resolved } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { growthOption, Lagrangian, muOption } from '../optim/lagrangian.js';
import { startSplit } from '../optim/split-problem.js';
import {
  errorBound,
  FIRST_MU,
  startingFit,
  maxRankOption,
  rankOption,
  startingSvd,
  Tall,
} from './factored.js';
import { corruptInput, finishSplit, SPLIT_RETURNS, type SplitOutcome, zeroSplit } from './split.js';

const options = {
  lambda: nonNegative('The ridge on the low-rank part.').inDataUnits(-1).auto('1e-3 / max |data|'),
  mu: muOption.auto(FIRST_MU),
  growth: growthOption.default(1.3),
  nonNegative: boolean('Keep every entry of the low-rank part from falling below 0.').default(
    false,
  ),
};
const limits = { tolerance: 1e-5, maxIterations: 2000 };

/** From this start the gross errors are out at once, and spare components soon begin to take them up. */
const CUT_STEP = 2;

type Cut = (s: Float64Array) => number;

function rankAtLargestDifference(s: Float64Array): number {
  const drops = s.subarray(1).map((next, k) => s[k] - next);
  return drops.indexOf(Math.max(...drops)) + 1;
}

const CUTS = { ratio: rankAtLargestGap, difference: rankAtLargestDifference };

function* romfSteps(
  data: Matrix,
  rank: number | undefined,
  settings: Resolved<typeof options> & { tolerance: number },
  { random }: Run,
  cut?: Cut,
): Steps<SplitOutcome> {
  const problem = startSplit(data);
  if (problem.maxAbs === 0) return zeroSplit(problem);
  const svd = startingSvd(problem, rank, random);
  const start = startingFit(problem, svd);
  const {
    lambda = 1e-3 / problem.maxAbs,
    mu = 1 / errorBound(problem, start),
    growth,
    tolerance,
    nonNegative,
  } = settings;
  let basis = svd.u;
  const lagrangian = new Lagrangian(problem, { mu, growth, tolerance, nonNegative, start });
  const target = new Tall(problem.target);

  for (let coefficients = target.transposeTimes(basis), step = 1; ; step++) {
    const { u, s, v } = thinSvd(target.times(coefficients));
    basis = timesTranspose(u, v);
    if (cut && step === CUT_STEP) {
      const kept = cut(s);
      if (kept > 0 && s[kept - 1] >= 1.1 * s[kept]) basis = takeColumns(u, kept);
    }
    coefficients = scaled(target.transposeTimes(basis), lagrangian.mu / (lambda + lagrangian.mu));
    const fit = target.factors(basis, coefficients);
    if (!(yield { ...lagrangian.step(fit, norm(coefficients.data)), rank: basis.cols }))
      return {
        ...finishSplit(problem, fit),
        parameters: { lambda, mu, ...(!cut && { rank: basis.cols }) },
      };
  }
}

/** Least absolute errors at a known rank, with an orthonormal basis. */
export const romf = defineIterativeMethod({
  name: 'romf',
  summary:
    'Robust orthogonal matrix factorisation: a fast split at a known rank, optionally non-negative.',
  citation: `${KIM}, Algorithm 5`,
  returns: SPLIT_RETURNS,
  notes: [
    "It starts from the leading singular vectors of the clipped data, where the thesis starts from 0, and its residual is that of `pcp`. The thesis's first penalty, 0.5 / max |data|, lets the fit lock on to gross errors where there are gaps.",
  ],
  inputs: [corruptInput],
  options: { rank: rankOption, ...options },
  limits,
  steps: ([data], settings, run) => romfSteps(data, settings.rank, settings, run),
});

/** ROMF where only a bound on the rank is known. */
export const romfRankEstimate = defineIterativeMethod({
  name: 'romfRankEstimate',
  summary: '`romf` from a bound on the rank, which it cuts at a gap once the gross errors are out.',
  citation: `${KIM}, Algorithm 6`,
  returns: SPLIT_RETURNS,
  notes: [
    'The thesis looks for a gap at every late step, which would keep lowering the rank. Here it looks once, and cuts only at a drop of a tenth or more. About three times the true rank is a good bound.',
  ],
  inputs: [corruptInput],
  options: {
    maxRank: maxRankOption,
    gap: choice(
      'Cut at the largest ratio of singular values, or as in the thesis at their largest difference.',
      ['ratio', 'difference'],
    ).default('ratio'),
    ...options,
  },
  limits,
  *steps([data], settings, run): Steps<SplitOutcome> {
    const { maxRank = usualMaxRank(data), gap } = settings;
    const split = yield* romfSteps(data, maxRank, settings, run, CUTS[gap]);
    return { ...split, parameters: { ...split.parameters, maxRank } };
  },
});
