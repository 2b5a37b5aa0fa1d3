// Principal component pursuit: minimise |L|_* + lambda |S|_1 subject to L + S = data.

import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { norm, ratio, sum } from '../linalg/dense.js';
import { DenseOperator } from '../linalg/operator.js';
import { spectralNorm } from '../linalg/partial-svd.js';
import { type Route, Thresholder } from '../linalg/thresholder.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { choice, positive } from '../method/option.js';
import { VIDAL } from '../method/sources.js';
import { growthOption, Lagrangian } from '../optim/lagrangian.js';
import { type SplitProblem, startSplit } from '../optim/split-problem.js';
import {
  corruptInput,
  finishSplit,
  lambdaOption,
  type Split,
  usualLambda,
  zeroSplit,
} from './split.js';

export interface PcpOutcome extends Split {
  /** |L|_* + lambda |data - L|_1 over the observed entries. */
  objective: number;
  /** How many steps took each route to the thresholded singular values. */
  routes: Record<Route, number>;
  parameters: { lambda: number; mu: number; dualTolerance: number };
}

const MAX_INNER_STEPS = 200;

function isRepeated({ rows, cols, data }: Matrix): boolean {
  return (
    (rows > 1 && data.every((entry, p) => entry === data[p % cols])) ||
    (cols > 1 && data.every((entry, p) => entry === data[p - (p % cols)]))
  );
}

function defaultLambda(problem: SplitProblem): number {
  const usual = usualLambda(problem);
  // Copies of one sample hold no corruption, and this is the weight at which PCP agrees.
  return isRepeated(problem.data)
    ? Math.max(usual, ratio(2 * problem.maxAbs, problem.norm))
    : usual;
}

interface PcpSettings {
  variant: 'inexactAlm' | 'admm' | 'exactAlm';
  growth: number;
  tolerance: number;
  lambda?: number;
  mu?: number;
  dualTolerance?: number;
}

export function* pcpSteps(data: Matrix, options: PcpSettings, random: Random): Steps<PcpOutcome> {
  const { variant, tolerance } = options;
  const problem = startSplit(data);
  const { target, observed, maxAbs, sumAbs, missing } = problem;
  const lambda = options.lambda ?? defaultLambda(problem);
  const dualTolerance = options.dualTolerance ?? (missing > 0 ? 0.02 : 0.1);
  const routes = { gram: 0, partial: 0, full: 0 };
  if (maxAbs === 0)
    return {
      ...zeroSplit(problem),
      objective: 0,
      routes,
      parameters: { lambda, mu: options.mu ?? 1, dualTolerance },
    };

  let mu = options.mu ?? observed / (4 * sumAbs);
  if (variant === 'inexactAlm') {
    const largest = spectralNorm(new DenseOperator(target), 1e-2, random);
    mu = options.mu ?? 1.25 / largest;
    // The multiplier starts at the largest multiple of the data that is dual feasible.
    const multiple = 1 / Math.max(largest, maxAbs / lambda);
    backend().combine(1, target.data, multiple / mu, target.data, target.data);
  }
  const parameters = { lambda, mu, dualTolerance };
  const growth = variant === 'inexactAlm' ? options.growth : 1;
  const lagrangian = new Lagrangian(problem, { ...parameters, growth, tolerance });
  const thresholder = new Thresholder(data, random);

  for (let inner = 1; ; inner++) {
    const slack = variant === 'inexactAlm' ? lagrangian.slack : 0;
    const shrunk = thresholder.apply(target, 1 / lagrangian.mu, lagrangian.accuracy, slack);
    routes[shrunk.route]++;
    const isStill = inner > 1 && Math.sqrt(lagrangian.sums.changeSquares) <= lagrangian.accuracy;
    const settled = variant !== 'exactAlm' || isStill || inner >= MAX_INNER_STEPS;
    if (settled) inner = 0;
    const report = lagrangian.step(shrunk, norm(shrunk.values), settled);
    const objective = sum(shrunk.values) + lambda * lagrangian.sums.absoluteError;
    if (!(yield { ...report, objective, rank: shrunk.values.length }))
      return { ...finishSplit(problem, shrunk), objective, routes, parameters };
  }
}

/** Splits a matrix into a low-rank part and sparse corruption, with the rank unknown. */
export const pcp = defineIterativeMethod({
  name: 'pcp',
  summary: 'Principal component pursuit: splits a matrix into low-rank plus sparse, at any rank.',
  citation: `${VIDAL}, Algorithm 3.8 and equation 3.71`,
  returns: '`{ lowRank, sparse, objective, routes, undetermined }`.',
  notes: [
    'It minimises |L|_* + lambda |S|_1 subject to L + S = data on the observed entries. The residual is |data - L - S| over |data|, or over 100 |L| where the corruption is so large that this is less.',
    "`admm` and `exactAlm` are the chapter's, with a constant penalty. Each iteration is one thresholding, so those of `exactAlm` count its inner steps.",
    '`inexactAlm` grows the penalty, and is several times faster. A growing penalty forces the residual to 0 even far from the optimum, so here it grows, and the method stops, only while the dual residual is under `dualTolerance`. On a real video the objective ends within about 1e-3 of its minimum; lower `dualTolerance` to get closer.',
    'While its residual is large, `inexactAlm` may threshold only roughly, by a few power steps in which the rank at most about doubles.',
    'Where all samples are identical, the default `lambda` rises until none of them is called corrupt.',
  ],
  inputs: [corruptInput],
  options: {
    lambda: lambdaOption,
    variant: choice('The solver.', ['inexactAlm', 'admm', 'exactAlm']).default('inexactAlm'),
    mu: positive('The penalty, or for `inexactAlm` its first value.')
      .inDataUnits(-1)
      .auto('1.25 / |data|_2 for `inexactAlm`, else 1 / (4 mean |data|)'),
    growth: growthOption.default(1.5),
    dualTolerance: positive("The largest change in S, relative to the multiplier's.").auto(
      '0.1, or 0.02 with missing entries',
    ),
  },
  limits: { tolerance: 1e-7, maxIterations: 3000 },
  steps: ([data], options, { random }) => pcpSteps(data, options, random),
});
