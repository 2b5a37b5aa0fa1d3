// Principal component pursuit: minimise |L|_* + lambda |S|_1 subject to L + S = data.

import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import { ratio, sum, sumSquares as squaredNorm } from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import { DenseOperator } from '../linalg/operator.js';
import { spectralNorm } from '../linalg/partial-svd.js';
import { type Route, Thresholder } from '../linalg/thresholder.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { denseInput } from '../method/input.js';
import { choice, numeric, positive } from '../method/option.js';
import { finishSplit, type Split, type SplitProblem, startSplit } from './split.js';

export interface PcpOutcome extends Split {
  /** |L|_* + lambda |data - L|_1 over the observed entries. */
  objective: number;
  /** How many steps took each route to the thresholded singular values. */
  routes: Record<Route, number>;
  parameters: { lambda: number; mu: number; dualTolerance: number };
}

/** Past this growth of the penalty, the multiplier is lost in rounding. */
const MAX_GROWTH = 1e15;
const MAX_INNER_STEPS = 200;

function isRepeated({ rows, cols, data }: Matrix): boolean {
  return (
    (rows > 1 && data.every((entry, p) => entry === data[p % cols])) ||
    (cols > 1 && data.every((entry, p) => entry === data[p - (p % cols)]))
  );
}

function defaultLambda({ data, observed, maxAbs, sumSquares }: SplitProblem): number {
  const usual = 1 / Math.sqrt((observed / data.data.length) * Math.max(data.rows, data.cols));
  // Copies of one sample hold no corruption, and this is the weight at which PCP agrees.
  return isRepeated(data) ? Math.max(usual, ratio(2 * maxAbs, Math.sqrt(sumSquares))) : usual;
}

/** Beside corruption that dwarfs it, all of the low-rank part would pass for a small residual. */
function errorScale(norm: number, singularValues: Float64Array, tolerance: number): number {
  const resolvable = (1e-14 * norm) / tolerance;
  return Math.min(norm, Math.max(100 * Math.sqrt(squaredNorm(singularValues)), resolvable));
}

/** Splits a matrix into a low-rank part and sparse corruption, with the rank unknown. */
export const pcp = defineIterativeMethod({
  name: 'pcp',
  summary: 'Principal component pursuit: splits a matrix into low-rank plus sparse, at any rank.',
  citation:
    'Vidal et al., Generalized Principal Component Analysis, chapter 3, Algorithm 3.8 and equation 3.71',
  returns: '`{ lowRank, sparse, objective, routes, undetermined }`.',
  notes: [
    'It minimises |L|_* + lambda |S|_1 subject to L + S = data on the observed entries. The residual is |data - L - S| over |data|, or over 100 |L| where the corruption is so large that this is less.',
    "`admm` and `exactAlm` are the chapter's, with a constant penalty. Each iteration is one thresholding, so those of `exactAlm` count its inner steps.",
    '`inexactAlm` grows the penalty, and is several times faster. A growing penalty forces the residual to 0 even far from the optimum, so here it grows, and the method stops, only while the dual residual is under `dualTolerance`. On a real video the objective ends within about 1e-3 of its minimum; lower `dualTolerance` to get closer.',
    'Where all samples are identical, the default `lambda` rises until none of them is called corrupt.',
  ],
  inputs: [denseInput('data', { missing: true })],
  options: {
    lambda: positive('The weight of the sparse part.').auto(
      '1 / sqrt(p max(rows, cols)), for the observed share p',
    ),
    variant: choice('The solver.', ['inexactAlm', 'admm', 'exactAlm']).default('inexactAlm'),
    mu: positive('The penalty, or for `inexactAlm` its first value.')
      .inDataUnits(-1)
      .auto('1.25 / |data|_2 for `inexactAlm`, else 1 / (4 mean |data|)'),
    growth: numeric(
      'The factor by which `inexactAlm` raises the penalty.',
      'a number from 1 to 100',
      (growth) => growth >= 1 && growth <= 100,
    ).default(1.5),
    dualTolerance: positive("The largest change in S, relative to the multiplier's.").auto(
      '0.1, or 0.02 with missing entries',
    ),
  },
  limits: { tolerance: 1e-7, maxIterations: 3000 },

  *steps([data], options, { random }): Steps<PcpOutcome> {
    const { variant, tolerance } = options;
    const problem = startSplit(data);
    const { target, observed, maxAbs, sumAbs, missing } = problem;
    const norm = Math.sqrt(problem.sumSquares);
    const lambda = options.lambda ?? defaultLambda(problem);
    const dualTolerance = options.dualTolerance ?? (missing > 0 ? 0.02 : 0.1);
    const routes = { gram: 0, partial: 0, full: 0 };
    if (norm === 0) {
      const split = finishSplit(problem, LowRank.zero(data.rows, data.cols));
      return {
        ...split,
        objective: 0,
        routes,
        parameters: { lambda, mu: options.mu ?? 1, dualTolerance },
      };
    }

    let mu = options.mu ?? observed / (4 * sumAbs);
    if (variant === 'inexactAlm') {
      const largest = spectralNorm(new DenseOperator(target), 1e-2, random);
      mu = options.mu ?? 1.25 / largest;
      // The multiplier starts at the largest multiple of the data that is dual feasible.
      const multiple = 1 / Math.max(largest, maxAbs / lambda);
      backend().combine(1, target.data, multiple / mu, target.data, target.data);
    }
    const parameters = { lambda, mu, dualTolerance };
    const thresholder = new Thresholder(data, random);

    for (let scale = norm, dual = 0, change = Infinity, inner = 1; ; inner++) {
      const shrunk = thresholder.apply(target, 1 / mu, 0.1 * tolerance * scale);
      scale = errorScale(norm, shrunk.values, tolerance);
      routes[shrunk.route]++;
      const settled =
        variant !== 'exactAlm' || change <= 0.1 * tolerance * scale || inner >= MAX_INNER_STEPS;
      const grows =
        variant === 'inexactAlm' && dual <= dualTolerance && mu < MAX_GROWTH * parameters.mu;
      const growth = grows ? options.growth : 1;
      const sums = backend().splitStep(problem, shrunk, {
        threshold: lambda / mu,
        dualStep: settled ? 1 : 0,
        carry: 1 / growth,
      });
      mu *= growth;
      change = Math.sqrt(sums.changeSquares);
      dual = change <= 1e-14 * norm ? 0 : change / Math.sqrt(sums.multiplierSquares);
      if (settled) [inner, change] = [0, Infinity];

      const objective = sum(shrunk.values) + lambda * sums.absoluteError;
      const residual = Math.sqrt(sums.residualSquares) / scale;
      const provisional = !settled || dual > dualTolerance;
      if (yield { residual, objective, rank: shrunk.values.length, provisional }) continue;
      const lowRank = LowRank.fromFactors(shrunk.left, shrunk.right);
      return { ...finishSplit(problem, lowRank), objective, routes, parameters };
    }
  },
});
