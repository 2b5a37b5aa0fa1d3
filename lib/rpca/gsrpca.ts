// Minimise sum s_i(V)^p + lambda sum |S_ij|^q subject to U V' + S = data, with an orthonormal U.

import type { Matrix } from '../core/matrix.js';
import { type EntryPenalty, shrinker } from '../core/shrinkage.js';
import { norm, scaleColumns, timesTranspose } from '../linalg/dense.js';
import { countAbove } from '../linalg/low-rank.js';
import { polar, thinSvd } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Report, Steps } from '../method/driver.js';
import { numeric, positive, rank as rankBound } from '../method/option.js';
import { growthOption, Lagrangian, type Schedule } from '../optim/lagrangian.js';
import { type SplitProblem, startSplit } from '../optim/split-problem.js';
import { startingSvd, Tall } from './factored.js';
import { corruptInput, finishSplit, type Split, usualLambda, zeroSplit } from './split.js';

const exponent = (summary: string) =>
  numeric(summary, 'a number above 0, up to 1', (x) => x > 0 && x <= 1);
const powerPenalty = (shape: number): EntryPenalty =>
  shape === 1 ? { kind: 'absolute' } : { kind: 'power', shape };

function sumOfPowers(values: Float64Array, power: number): number {
  let total = 0;
  for (let p = 0; p < values.length; p++)
    if (values[p] !== 0) total += Math.abs(values[p]) ** power;
  return total;
}

export interface Outcome extends Split {
  objective: number;
  parameters: object;
}

function* trial(
  problem: SplitProblem,
  start: Matrix,
  schedule: Schedule & { lambda: number },
  p: number,
  q: number,
): Steps<Outcome> {
  const lagrangian = new Lagrangian(problem, {
    ...schedule,
    penalty: powerPenalty(q),
    dualFirst: true,
  });
  const target = new Tall(problem.target);
  for (let u = start; ;) {
    const { u: axes, s, v: turn } = thinSvd(target.transposeTimes(u));
    const values = s.map(shrinker(powerPenalty(p), 1 / lagrangian.mu));
    const v = timesTranspose(scaleColumns(axes, values), turn);
    u = polar(target.times(v), u);
    const fit = target.factors(u, v);
    if (yield { ...lagrangian.step(fit, norm(values)), rank: countAbove(values, 0) }) continue;
    const split = finishSplit(problem, fit);
    const objective = sumOfPowers(values, p) + schedule.lambda * sumOfPowers(split.sparse.data, q);
    return { ...split, objective, parameters: { lambda: schedule.lambda, mu: schedule.mu } };
  }
}

/** Steps every trial that has not converged, and returns the one of least objective. */
function* bestOf(trials: readonly Steps<Outcome>[], tolerance: number): Steps<Outcome> {
  const isDone = ({ residual, provisional }: Report): boolean =>
    residual <= tolerance && !provisional;
  const advance = (steps: Steps<Outcome>): Report => steps.next(true).value as Report;
  let reports = trials.map(advance);
  while (yield reports.find((report) => !isDone(report)) ?? reports[0])
    reports = reports.map((report, k) => (isDone(report) ? report : advance(trials[k])));
  return trials
    .map((steps) => steps.next(false).value as Outcome)
    .reduce((a, b) => (b.objective < (1 - 1e-3) * a.objective ? b : a));
}

/** Robust PCA with Schatten-p and l_q penalties. */
export const gsrpca = defineIterativeMethod({
  name: 'gsrpca',
  summary:
    'A split with concave Schatten-p and l_q penalties, which shrink large values less than `pcp`.',
  citation: 'Papamakarios, Panagakis and Zafeiriou (2014), Algorithm 3.1',
  returns: '`{ lowRank, sparse, objective, undetermined }`.',
  notes: [
    "The sparse part moves first, as in section 3.2; in the listing's order the low-rank part absorbs the errors.",
    "The paper's first penalty fails where the low-rank part is as large as the errors. So by default it also runs from a small one, and keeps the lower objective.",
    'With p = q = 1, give a `rank` above the true one. With p < 1, a `rank` far above it can leave weak spurious components.',
    "The paper's projection of new samples is not robust; `transform` on the result of `robustPca` is.",
  ],
  inputs: [corruptInput],
  options: {
    rank: rankBound('The most components.').auto('as for `fixedRankFfp`'),
    p: exponent('The power of the singular values.').default(0.5),
    q: exponent('The power of the errors.').auto('`p`'),
    lambda: positive('The weight of the sparse part.').auto(
      'that of `pcp`, for data whose largest entry is 1',
    ),
    mu: positive("The first penalty, in the data's unit to the power p - 2.").auto(
      'both 1 / (4 mean |data|) and 1.25 / |data|_2, for data whose largest entry is 1',
    ),
    growth: growthOption.default(1.2),
  },
  limits: { tolerance: 1e-7, maxIterations: 1000 },
  *steps([data], { rank, p, q = p, growth, tolerance, ...given }, { random }): Steps<Outcome> {
    const problem = startSplit(data);
    const { maxAbs: unit, observed, sumAbs } = problem;
    if (unit === 0) return { ...zeroSplit(problem), objective: 0 };
    const { u } = startingSvd(problem, rank, random);
    const lambda = given.lambda ?? usualLambda(problem) * unit ** (p - q);
    const usual = [
      observed / (4 * sumAbs),
      1.25 / new Tall(problem.target).leading(1, random).s[0],
    ];
    const trials = (
      given.mu === undefined ? usual.map((mu) => mu * unit ** (p - 1)) : [given.mu]
    ).map((mu, k) =>
      trial(k === 0 ? problem : startSplit(data), u, { mu, growth, tolerance, lambda }, p, q),
    );
    const best = yield* bestOf(trials, tolerance);
    return { ...best, parameters: { ...best.parameters, rank: u.cols, q } };
  },
});
