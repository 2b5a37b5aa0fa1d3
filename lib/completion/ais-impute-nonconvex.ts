// DC(AIS-Impute): minimise |P(X - O)|^2 / 2 + lambda r(X) by linearising the concave penalty r.

import { backend } from '../backend/index.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { ratio, sum } from '../linalg/dense.js';
import { rankAtLargestGap } from '../linalg/estimate-rank.js';
import type { LowRank } from '../linalg/low-rank.js';
import { type PenaltyChoice, penaltyChoiceOption, penaltyFunction } from '../linalg/penalty.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { observedInput } from '../method/input.js';
import { acceleratedSolver, accelerationOptions } from './ais-impute.js';
import { observedShare } from './entries.js';
import { spectralOptions, spectralPlan } from './nuclear-norm.js';
import { NUCLEAR_NORM, proximalGradient, type SpectralPenalty } from './proximal-gradient.js';
import { solveCompletion, withParameters } from './solve.js';
import type { Setting } from './tuning.js';

const KINDS = ['lsp', 'cappedL1', 'mcp', 'tnn'] as const;
type Chosen = Required<PenaltyChoice<(typeof KINDS)[number]>>;

/** The penalty's slope at singular value number k, over its slope at 0. */
function relativeSlope({ kind, theta }: Chosen, s: number, k: number): number {
  if (kind === 'tnn') return Number(k >= theta);
  if (kind === 'cappedL1') return Number(s < theta);
  return kind === 'lsp' ? theta / (s + theta) : Math.max(0, 1 - s / theta);
}

/** `shrinkage` is what the convex fit, with singular values `s`, took off each of them. */
function defaultTheta(kind: Chosen['kind'], s: Float64Array, shrinkage: number): number {
  if (kind === 'tnn')
    return rankAtLargestGap(Float64Array.of(...s.map((value) => value + shrinkage), shrinkage));
  // The slope of each then halves at about half the shrinkage.
  return kind === 'mcp' ? shrinkage : shrinkage / 2;
}

/** The weighted nuclear norm that touches the penalty at `s`. Past the rank, values count as 0. */
function linearise(penalty: Chosen, s: Float64Array): SpectralPenalty {
  const weight = (k: number): number => relativeSlope(penalty, k < s.length ? s[k] : 0, k);
  return {
    value: (values) => sum(values.map((value, k) => weight(k) * value)),
    shrink: (values, level) => values.map((value, k) => Math.max(value - level * weight(k), 0)),
  };
}

/** Completion that leaves the large singular values unshrunk. */
export const aisImputeNonconvex = defineIterativeMethod({
  name: 'aisImputeNonconvex',
  summary: 'Completion with a concave penalty, which leaves the large singular values unshrunk.',
  citation: 'Yao and Kwok (2018), section 3.7',
  returns: '`{ lowRank, objective, undetermined }`.',
  notes: [
    'Each iteration linearises the penalty and solves the weighted problem as `aisImpute` does. The first is the convex fit.',
    'Every penalty is scaled to slope 1 at 0, so `lambda` is the threshold on a new singular value for all of them: `lsp` is theta log(1 + s / theta), and the others are those of `shrinkSingularValues`.',
    'The paper gives no `theta`. The convex fit takes lambda over the observed share off each value: by default theta is that for `mcp`, half of it for `lsp` and `cappedL1`, and for `tnn` the rank at the largest gap of the convex fit.',
    "`tnn` goes through its weights, like the others, not through the paper's subspace form.",
  ],
  inputs: [observedInput('observed')],
  options: {
    ...spectralOptions,
    penalty: penaltyChoiceOption('The penalty on each singular value.', KINDS).default({
      kind: 'lsp',
    }),
    ...accelerationOptions,
  },
  limits: { tolerance: 1e-4, maxIterations: 1000 },
  *steps([data], options, run) {
    const { kind, theta } = options.penalty;
    const solver = { ...acceleratedSolver(options, run.random), loss: 'square' as const };

    function* fit(
      observed: SparseMatrix,
      { lambda, rank: maxRank }: Setting,
      start: LowRank | undefined,
    ): Steps<{ lowRank: LowRank; objective: number; penalty: Chosen }> {
      const solve = (penalty: SpectralPenalty, from: LowRank | undefined, decay: number) =>
        run.drive(
          proximalGradient(
            observed,
            { ...solver, penalty, lambda, maxRank, decay, start: from },
            run.random,
          ),
          'subproblem',
        );
      let inner = solve(NUCLEAR_NORM, start, options.decay);
      const penalty = {
        kind,
        theta:
          theta ?? defaultTheta(kind, inner.lowRank.s, lambda / (observedShare(observed) || 1)),
      };
      const kappa = penaltyFunction(penalty);
      const weight = kind === 'lsp' ? lambda * penalty.theta : lambda;

      for (let before = Infinity; ;) {
        const { lowRank } = inner;
        const misfit = backend().loss('square', lowRank.sample(observed), observed.values, null);
        const objective = misfit + weight * sum(lowRank.s.map((s, k) => kappa.value(s, k)));
        const residual =
          before === Infinity
            ? 1
            : ratio(Math.abs(before - objective), Math.max(before, objective));
        if (!(yield { residual, objective, rank: lowRank.rank, provisional: !inner.converged }))
          return { lowRank, objective, penalty };
        before = objective;
        inner = solve(linearise(penalty, lowRank.s), lowRank, 0);
      }
    }

    const solved = yield* solveCompletion(
      data,
      { ...spectralPlan(options, 'square', run), fit },
      run,
    );
    const { penalty, parameters, ...result } = withParameters(solved, 'lambda');
    return { ...result, parameters: { ...parameters, penalty } };
  },
});
