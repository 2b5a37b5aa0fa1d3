// Minimise |L|_* + lambda |S|_1 subject to P(L + S) = P(data), for an orthogonal projection P.

import type { Matrix } from '../core/matrix.js';
import { addScaled } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { denseInput } from '../method/input.js';
import { positive } from '../method/option.js';
import { VIDAL } from '../method/sources.js';
import { startSplit } from '../optim/split-problem.js';
import { requireProjection, projectorOption } from './projector.js';
import { SLACK_NOTE, slackSteps } from './slack.js';
import { type SplitOutcome, usualLambda, zeroSplit } from './split.js';

/** Recovers both parts from a projection of their sum. */
export const compressivePcp = defineIterativeMethod({
  name: 'compressivePcp',
  summary: '`pcp` for a matrix that is known only through an orthogonal projection of it.',
  citation: `${VIDAL}, equation 3.72`,
  returns: '`{ lowRank, sparse, undetermined }`, of the matrix before it was projected.',
  notes: [SLACK_NOTE, 'Only the plain form of `projector` can go to `lowrank/async`.'],
  inputs: [denseInput('data')],
  options: {
    projector: projectorOption,
    lambda: positive('The weight of the sparse part.').auto('1 / sqrt(max(rows, cols))'),
  },
  limits: { tolerance: 1e-7, maxIterations: 3000 },
  *steps([data], { projector, tolerance, ...given }, { random }): Steps<SplitOutcome> {
    const problem = startSplit(projector(data).clone());
    requireProjection(projector, data, random);
    if (problem.maxAbs === 0) return zeroSplit(problem);
    const lambda = given.lambda ?? usualLambda(problem);
    const unmeasured = (slack: Matrix): void =>
      void addScaled(1, slack, -1, projector(slack), slack);
    return {
      ...(yield* slackSteps(problem, unmeasured, { lambda, tolerance }, random)),
      parameters: { lambda },
    };
  },
});
