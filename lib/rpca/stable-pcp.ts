// Minimise |L|_* + lambda |S|_1 subject to |data - L - S| <= noise sqrt(observed).

import type { Matrix } from '../core/matrix.js';
import { addScaled, norm } from '../linalg/dense.js';
import { countAbove, type LowRank, toFactors } from '../linalg/low-rank.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { nonNegative } from '../method/option.js';
import { VIDAL } from '../method/sources.js';
import { fitDeviation } from '../optim/robust-scale.js';
import { startSplit } from '../optim/split-problem.js';
import { pcpSteps } from './pcp.js';
import { SLACK_NOTE, slackSteps } from './slack.js';
import { corruptInput, lambdaOption, type SplitOutcome, usualLambda, zeroSplit } from './split.js';

/** PCP spends weak components on the noise. Those that noise as large as the errors could not make are signal. */
function noiseLevel(data: Matrix, fit: LowRank): number {
  const reach = (Math.sqrt(data.rows) + Math.sqrt(data.cols)) / 2;
  for (let rank = Math.min(fit.rank, 1); ;) {
    const deviation = fitDeviation(data, toFactors(fit.truncate(rank)));
    const above = countAbove(fit.s, reach * deviation);
    if (above <= rank) return deviation;
    rank = above;
  }
}

/** Low-rank plus sparse plus small dense noise. */
export const stablePcp = defineIterativeMethod({
  name: 'stablePcp',
  summary:
    '`pcp` for data that also has small noise in every entry, which then goes into neither part.',
  citation: `${VIDAL}, equation 3.70`,
  returns: '`{ lowRank, sparse, undetermined }`. The two parts add up to the data less the noise.',
  notes: [
    SLACK_NOTE,
    "The chapter's epsilon is `noise` times the square root of the number of observed entries.",
  ],
  inputs: [corruptInput],
  options: {
    noise: nonNegative('The standard deviation of the noise.')
      .inDataUnits()
      .auto('from the errors that the strong components of `pcp` leave'),
    lambda: lambdaOption,
  },
  limits: { tolerance: 1e-7, maxIterations: 3000 },
  *steps([data], { tolerance, ...given }, run): Steps<SplitOutcome> {
    const rough = {
      variant: 'inexactAlm',
      growth: 1.5,
      tolerance: 1e-6,
      lambda: given.lambda,
    } as const;
    const noise =
      given.noise ??
      noiseLevel(
        data,
        run.drive(pcpSteps(data, rough, run.random), 'noise', { tolerance: rough.tolerance })
          .lowRank,
      );
    const problem = startSplit(data);
    const lambda = given.lambda ?? usualLambda(problem);
    const radius = noise * Math.sqrt(problem.observed);
    if (problem.norm <= radius) return { ...zeroSplit(problem), parameters: { noise, lambda } };
    const intoBall = (slack: Matrix): void => {
      const size = norm(slack.data);
      if (size > radius) addScaled(radius / size, slack, 0, slack, slack);
    };
    return {
      ...(yield* slackSteps(problem, intoBall, { lambda, tolerance }, run.random)),
      parameters: { noise, lambda },
    };
  },
});
