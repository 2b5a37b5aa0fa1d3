import {
  aisImpute,
  aisImputeNonconvex,
  refitSingularValues,
  softImpute,
} from '../../lib/completion/index.js';
import type { Random } from '../../lib/core/random.js';
import type { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import { times, transposeTimes } from '../../lib/linalg/dense.js';
import type { LowRank } from '../../lib/linalg/low-rank.js';
import { mapEntries, sampledProblem } from '../problems/generators.js';
import { countRises, relativeError, spectralNormOf } from '../problems/measures.js';
import { MOVIELENS, paperProtocol } from '../problems/movielens.js';
import { atLeast, atMost, exactly, type Experiment, type Figure, reported } from './experiment.js';

/** The generator of Table 3. */
function table3(random: Random, size: number) {
  const count = Math.floor(15 * size * Math.log(size));
  return sampledProblem(random, { rows: size, cols: size, rank: 5, count, noise: 0.05 });
}

/** At the optimum, minus the gradient is lambda (u v' + w), with w across u and v and of norm 1 at most. */
function optimality(
  lowRank: LowRank,
  observed: SparseMatrix,
  lambda: number,
  slope: (predicted: number, observed: number) => number,
  bound: number,
): Figure[] {
  const pull = lowRank.sample(observed).map((entry, p) => -slope(entry, observed.values[p]));
  const dense = observed.withValues(pull).toDense();
  const along = transposeTimes(lowRank.u, times(dense, lowRank.v));
  const misfit = mapEntries(along, (entry, i, j) => Math.abs(entry / lambda - Number(i === j)));
  return [
    atMost('|gradient|_2 / lambda - 1', Math.abs(spectralNormOf(dense) / lambda - 1), bound),
    atMost("max |u' gradient v / lambda + I|", Math.max(...misfit.data), bound),
  ];
}

const SIGN_SLOPES = {
  logistic: (x: number, o: number) => -o / (1 + Math.exp(x * o)),
  squaredHinge: (x: number, o: number) => -2 * o * Math.max(0, 1 - x * o),
};

export const experiments: Experiment[] = [
  ...[
    { size: 250, lambda: 1, paper: [0.0165, 0.0098] },
    { size: 1000, lambda: 1.2, paper: [0.0166, 0.0092] },
  ].map(({ size, lambda, paper }) => ({
    name: `aisImpute and refitSingularValues, Table 3, m = ${size}`,
    run(random: Random) {
      const { truth, observed } = table3(random, size);
      const { lowRank } = aisImpute(observed, { lambda, refit: false, tolerance: 1e-6 });
      const before = relativeError(lowRank, truth, observed);
      const after = relativeError(refitSingularValues(lowRank, observed).lowRank, truth, observed);
      return [
        exactly('rank', lowRank.rank, 5, 5),
        atMost('NMSE', before, 0.019, paper[0]),
        atMost('NMSE after the refit', after, 0.011, paper[1]),
        atLeast('gain from the refit', 1 - after / before, 0.35, 1 - paper[1] / paper[0]),
      ];
    },
  })),
  {
    name: 'aisImpute against softImpute',
    run(random) {
      const { observed } = table3(random, 250);
      const options = { lambda: 1, refit: false, tolerance: 1e-6 };
      const exact = softImpute(observed, options);
      const paper = aisImpute(observed, { ...options, step: 'fixed', powerIterations: 3 });
      const ours = aisImpute(observed, options);
      return [
        atMost(
          "iterations over softImpute's, the paper's step",
          paper.iterations / exact.iterations,
          0.5,
        ),
        atMost("iterations over softImpute's, defaults", ours.iterations / exact.iterations, 0.5),
        atMost(
          'objective gap to exact thresholding',
          Math.abs(ours.objective / exact.objective - 1),
          1e-5,
        ),
      ];
    },
  },
  {
    name: 'aisImpute, optimality conditions',
    run(random) {
      const { observed } = table3(random, 250);
      const fit = aisImpute(observed, { lambda: 1, refit: false, tolerance: 1e-12 });
      const conditions = optimality(fit.lowRank, observed, 1, (x, o) => x - o, 1e-3);
      return [exactly('converged', Number(fit.converged), 1), ...conditions];
    },
  },
  ...(['logistic', 'squaredHinge'] as const).map((loss) => ({
    name: `aisImpute on signs, ${loss} loss`,
    run(random: Random) {
      const sizes = { rows: 200, cols: 200, rank: 3, count: 12_000, testCount: 20_000, noise: 0 };
      const { observed, test } = sampledProblem(random, sizes);
      const signs = observed.withValues(observed.values.map(Math.sign));
      // The hinge's slope at 0 is four times the logistic's.
      const lambda = loss === 'logistic' ? 5 : 20;
      const { lowRank } = aisImpute(signs, { lambda, loss, refit: false, tolerance: 1e-6 });
      const right = lowRank.sample(test).filter((entry, p) => entry * test.values[p] > 0);
      return [
        atLeast('held-out accuracy', right.length / test.count, 0.93),
        ...optimality(lowRank, signs, lambda, SIGN_SLOPES[loss], 0.01),
      ];
    },
  })),
  {
    name: 'aisImputeNonconvex, Table 8',
    run(random) {
      const { truth, observed } = table3(random, 250);
      const penalties = [
        { kind: 'tnn', theta: 5 },
        { kind: 'cappedL1', theta: 10 },
        { kind: 'mcp', theta: 10 },
        { kind: 'lsp', theta: 1 },
      ] as const;
      return penalties.flatMap((penalty) => {
        const { lowRank, history } = aisImputeNonconvex(observed, {
          lambda: 1,
          penalty,
          tolerance: 1e-6,
        });
        return [
          atMost(
            `NMSE, ${penalty.kind}`,
            relativeError(lowRank, truth, observed),
            0.009,
            penalty.kind === 'mcp' ? undefined : 0.0081,
          ),
          exactly('rises of the objective', countRises(history), 0),
        ];
      });
    },
  },
  {
    name: 'aisImputeNonconvex, Table 8, m = 1000',
    run(random) {
      const { truth, observed } = table3(random, 1000);
      const penalty = { kind: 'cappedL1', theta: 10 } as const;
      const { lowRank } = aisImputeNonconvex(observed, { lambda: 1.2, penalty, tolerance: 1e-6 });
      return [reported('NMSE, cappedL1', relativeError(lowRank, truth, observed), 0.0073)];
    },
  },
  ...[
    {
      name: 'aisImpute',
      solvers: [false, true].map(
        (refit) => (train: SparseMatrix, lambda: number) => aisImpute(train, { lambda, refit }),
      ),
      bound: 0.885,
      paper: 0.88,
    },
    {
      name: 'aisImputeNonconvex',
      solvers: [(train: SparseMatrix, lambda: number) => aisImputeNonconvex(train, { lambda })],
      bound: 0.86,
      paper: 0.85,
    },
  ].map(({ name, solvers, bound, paper }): Experiment => ({
    name: `${name}, MovieLens-100K`,
    slow: true,
    data: MOVIELENS,
    async run(random, path) {
      const lambdas = [20, 17, 14, 12, 10, 8.5, 7];
      const fits = lambdas.flatMap((lambda) =>
        solvers.map((solve) => (train: SparseMatrix) => solve(train, lambda).lowRank),
      );
      return [
        atMost('standardised test RMSE', await paperProtocol(random, path, fits), bound, paper),
      ];
    },
  })),
];
