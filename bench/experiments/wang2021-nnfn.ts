import { als, nnfn, nnfnProximal } from '../../lib/completion/index.js';
import { NNFN_PENALTY } from '../../lib/completion/nnfn-proximal.js';
import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import { scaled, sumSquares, times } from '../../lib/linalg/dense.js';
import { countAbove } from '../../lib/linalg/low-rank.js';
import { mapEntries, sampledProblem } from '../problems/generators.js';
import { relativeError, unseenRmse } from '../problems/measures.js';
import { MOVIELENS, paperProtocol } from '../problems/movielens.js';
import { atLeast, atMost, exactly, type Experiment, reported } from './experiment.js';

function table2(random: Random, size: number) {
  return sampledProblem(random, {
    rows: size,
    cols: size,
    rank: 5,
    count: Math.floor(10 * size * Math.log(size)),
    noise: 0.1,
  });
}

export const experiments: Experiment[] = [
  ...[
    { size: 500, bound: 0.0215, paper: 0.0196 },
    { size: 1000, bound: 0.02, paper: 0.0182 },
    { size: 2000, bound: 0.019, paper: 0.0177 },
  ].map(({ size, bound, paper }): Experiment => ({
    name: `nnfn, Table 2, m = ${size}`,
    run(random) {
      const { truth, observed } = table2(random, size);
      return [
        atMost(
          'NMSE',
          relativeError(nnfn(observed, { rank: 5, lambda: 0.1 }).lowRank, truth, observed),
          bound,
          paper,
        ),
      ];
    },
  })),
  {
    name: 'nnfn and nnfnProximal at lambda 2',
    run(random) {
      const { truth, observed } = table2(random, 500);
      const factored = nnfn(observed, { rank: 5, lambda: 2 });
      const proximal = nnfnProximal(observed, { lambda: 2, tolerance: 1e-6 });
      const { s } = nnfn(observed, { rank: 10, lambda: 2, tolerance: 1e-7 }).lowRank;
      const capped = nnfnProximal(observed, { lambda: 0.1, maxRank: 5 });
      const shrunk = NNFN_PENALTY.shrink(Float64Array.of(5, 3, 1), 2);
      return [
        atMost('NMSE, factored', relativeError(factored.lowRank, truth, observed), 0.036),
        atLeast(
          'NMSE of ridge factorisation',
          relativeError(als(observed, { rank: 5, lambda: 2 }).lowRank, truth, observed),
          0.036,
        ),
        exactly('rank left of 10', countAbove(s, 1e-3 * s[0]), 5),
        atMost('NMSE, proximal', relativeError(proximal.lowRank, truth, observed), 0.036),
        atMost(
          'gap between the two objectives',
          Math.abs(proximal.objective / factored.objective - 1),
          1e-4,
        ),
        atMost(
          'NMSE, proximal, lambda 0.1 and rank 5',
          relativeError(capped.lowRank, truth, observed),
          0.0215,
          0.0196,
        ),
        atMost(
          'error of the proximal map',
          Math.hypot(shrunk[0] - 4.8973666, shrunk[1] - 1.6324555, shrunk[2]),
          1e-6,
        ),
      ];
    },
  },
  {
    name: 'nnfn with a graph',
    run(random) {
      const shapes = Matrix.generate(
        60,
        3,
        (i, k) =>
          [Math.sin((2 * Math.PI * i) / 59), Math.cos((2 * Math.PI * i) / 59), (2 * i) / 59 - 1][k],
      );
      const raw = times(shapes, random.normalMatrix(3, 80));
      const truth = scaled(raw, Math.sqrt(raw.data.length / sumSquares(raw.data)));
      const observed = SparseMatrix.fromObserved(
        mapEntries(truth, (entry, i) => (i % 3 === 1 ? entry + 0.01 * random.normal() : NaN)),
      );
      const graph = Matrix.generate(60, 60, (i, j) => Number(Math.abs(i - j) === 1));
      const { lowRank } = nnfn(observed, { rank: 3, lambda: 0.01, graph, graphWeight: 0.05 });
      return [atMost('RMSE on unseen rows', unseenRmse(lowRank, truth, observed), 0.06)];
    },
  },
  {
    name: 'nnfn, MovieLens-100K',
    slow: true,
    data: MOVIELENS,
    async run(random, path) {
      const fits = [2, 3, 5].flatMap((rank) =>
        [3, 5, 8, 12].map(
          (lambda) => (train: SparseMatrix) => nnfn(train, { rank, lambda }).lowRank,
        ),
      );
      return [reported('standardised test RMSE', await paperProtocol(random, path, fits))];
    },
  },
];
