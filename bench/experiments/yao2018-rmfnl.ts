import { rmfnl } from '../../lib/completion/index.js';
import type { Random } from '../../lib/core/random.js';
import type { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import { sampledProblem } from '../problems/generators.js';
import { countRises, unseenRmse } from '../problems/measures.js';
import { MOVIELENS, paperProtocol } from '../problems/movielens.js';
import { atLeast, atMost, exactly, type Experiment, reported } from './experiment.js';

/** A share of the entries gets 5 added or taken off. Gives a solver with the paper's settings. */
function problem(random: Random, size: number, entries: number, share: number) {
  const count = Math.floor(entries * size * Math.log(size));
  const { truth, observed } = sampledProblem(random, {
    rows: size,
    cols: size,
    rank: 5,
    count,
    noise: 0.1,
  });
  const data = observed.withValues(
    observed.values.map(
      (value) => value + (random.uniform() < share ? 5 * Math.sign(random.normal()) : 0),
    ),
  );
  return (loss: 'lsp' | 'geman' | 'laplace' | 'mcp' | 'scad' | 'l1') => {
    const { lowRank, history } = rmfnl(data, { rank: 5, lambda: 10 / size, theta: 1, loss });
    return { error: unseenRmse(lowRank, truth, data), history };
  };
}

/** Sets all the ratings of 3% of the items to the lowest or the highest. */
function loveOrHate(random: Random, ratings: SparseMatrix): SparseMatrix {
  const verdicts = Array.from({ length: ratings.cols }, () =>
    random.uniform() < 0.03 ? 1 + 4 * random.index(2) : undefined,
  );
  return ratings.withValues(
    ratings.values.map((value, p) => verdicts[ratings.colIndex[p]] ?? value),
  );
}

export const experiments: Experiment[] = [
  ...([['lsp', 0.11], ['geman', 0.114], ['laplace', 0.111], ['mcp'], ['scad']] as const).map(
    ([loss, paper]): Experiment => ({
      name: `rmfnl, Table 2, m = 250, ${loss}`,
      run(random) {
        const { error, history } = problem(random, 250, 5, 0.05)(loss);
        const concaveStage = history.slice(
          history.findIndex(({ residual }) => residual <= 1e-3) + 1,
        );
        return [
          atMost('RMSE', error, 0.12, paper),
          exactly('rises in the concave stage', countRises(concaveStage), 0),
        ];
      },
    }),
  ),
  {
    name: 'rmfnl, a quarter of the entries corrupt',
    run(random) {
      const solve = problem(random, 250, 10, 0.25);
      return [
        atMost('RMSE, lsp', solve('lsp').error, 0.09),
        atLeast('RMSE, l1', solve('l1').error, 0.09),
      ];
    },
  },
  {
    name: 'rmfnl, Table 2, larger sizes',
    slow: true,
    run: (random) => [
      reported('RMSE, m = 500', problem(random, 500, 5, 0.05)('lsp').error, 0.073),
      reported('RMSE, m = 1000', problem(random, 1000, 5, 0.05)('lsp').error, 0.047),
    ],
  },
  {
    name: 'rmfnl, MovieLens-100K under attack',
    slow: true,
    data: MOVIELENS,
    async run(random, path) {
      const protocol = { runs: 2, attack: (ratings: SparseMatrix) => loveOrHate(random, ratings) };
      const fits = (lambdas: number[]) =>
        [1, 2, 3].flatMap((rank) =>
          lambdas.map(
            (lambda) => (train: SparseMatrix) =>
              rmfnl(train, { rank, lambda, theta: 1, tolerance: 1e-3 }).lowRank,
          ),
        );
      return [
        reported(
          "standardised test RMSE, the paper's lambda",
          await paperProtocol(random, path, fits([20 / (943 + 1682)]), protocol),
          0.885,
        ),
        reported(
          'the same, lambda by validation',
          await paperProtocol(random, path, fits([2, 4]), protocol),
          0.885,
        ),
      ];
    },
  },
];
