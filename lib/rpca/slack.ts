// PCP with a third part: minimise |L|_* + lambda |S|_1 subject to L + S + Z = data, for Z in a convex set.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { addScaled, norm } from '../linalg/dense.js';
import { Thresholder } from '../linalg/thresholder.js';
import type { Steps } from '../method/driver.js';
import { Lagrangian } from '../optim/lagrangian.js';
import type { SplitProblem } from '../optim/split-problem.js';
import { Tall } from './factored.js';
import { finishSplit, type Split } from './split.js';

export const SLACK_NOTE =
  'The chapter states only the problem. The solver is that of `pcp` with one more block, which has no general proof of convergence.';

const GROWTH = 1.5;
/** The penalty grows, and the method stops, only while Z and S move by less than this share of the multiplier. */
const DUAL_TOLERANCE = 0.02;

/** `project` moves a matrix, in place, to the nearest one in the set. */
export function* slackSteps(
  problem: SplitProblem,
  project: (slack: Matrix) => void,
  { lambda, tolerance }: { lambda: number; tolerance: number },
  random: Random,
): Steps<Split> {
  const { data, target } = problem;
  const mu = 1.25 / new Tall(target).leading(1, random).s[0];
  const lagrangian = new Lagrangian(problem, {
    mu,
    growth: GROWTH,
    tolerance,
    lambda,
    dualTolerance: DUAL_TOLERANCE,
  });
  const thresholder = new Thresholder(data, random);
  let [slack, spare] = [new Matrix(data.rows, data.cols), new Matrix(data.rows, data.cols)];
  for (;;) {
    const shrunk = thresholder.apply(
      addScaled(1, target, -1, slack, spare),
      1 / lagrangian.mu,
      lagrangian.accuracy,
    );
    spare.data.set(target.data);
    backend().gemm(-1, shrunk.left, false, shrunk.right, true, 1, spare);
    project(spare);
    lagrangian.otherChange = Math.sqrt(backend().combine(1, spare.data, -1, slack.data, null));
    [slack, spare] = [spare, slack];

    spare.data.set(slack.data);
    backend().gemm(1, shrunk.left, false, shrunk.right, true, 1, spare);
    if (!(yield { ...lagrangian.step(spare, norm(shrunk.values)), rank: shrunk.values.length }))
      return finishSplit(problem, shrunk);
  }
}
