import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { sumAbs, timesTranspose } from '../../lib/linalg/dense.js';
import {
  factEn,
  l1ArgApprox,
  l1ArgDual,
  romf,
  romfRankEstimate,
  svgLowRank,
} from '../../lib/rpca/index.js';
import {
  addNoise,
  corrupt,
  flip,
  gaussianProduct,
  hide,
  mapEntries,
} from '../problems/generators.js';
import { meanAbsoluteError as mae, relativeAbsoluteError } from '../problems/measures.js';
import { atMost, exactly, type Experiment, reported } from './experiment.js';

/** Noise of deviation 0.01; then in a share of the columns, that share of the entries is replaced. */
function spoil(random: Random, truth: Matrix, share: number, size: number): Matrix {
  const order = random.permutation(truth.cols);
  return mapEntries(addNoise(random, truth, 0.01), (entry, _, j) =>
    order[j] < share * truth.cols && random.uniform() < share
      ? size * (2 * random.uniform() - 1)
      : entry,
  );
}

function uniformProblem(
  random: Random,
  size: number,
  rank: number,
): { truth: Matrix; data: Matrix } {
  const factor = (): Matrix => Matrix.generate(size, rank, () => 2 * random.uniform() - 1);
  const truth = timesTranspose(factor(), factor());
  return { truth, data: spoil(random, truth, 0.25, 10) };
}

export const experiments: Experiment[] = [
  {
    name: 'svgLowRank, Figure 3.5a: rank 3, 60% corrupt',
    run(random) {
      const truth = gaussianProduct(random, 150, 150, 3);
      const data = flip(random, addNoise(random, truth, Math.sqrt(1e-5)), 0.6, 10);
      return [atMost('MAE', mae(svgLowRank(data, { rank: 3 }).lowRank, truth), 0.005)];
    },
  },
  {
    name: 'l1ArgApprox, 200 x 200, rank 16',
    run(random) {
      const { truth, data } = uniformProblem(random, 200, 16);
      const fit = l1ArgApprox(data, { rank: 16, maxIterations: 60 });
      const chained = l1ArgDual(data, { rank: 16, maxIterations: 60, approximateFirst: true });
      return [
        atMost('MAE', mae(fit.lowRank, truth), 0.02, 0.0104),
        atMost(
          'MAE with 20% missing',
          mae(l1ArgApprox(hide(random, data, 0.2), { rank: 16, maxIterations: 60 }).lowRank, truth),
          0.03,
          0.008,
        ),
        atMost(
          'objective of A+D over its own',
          sumAbs(chained.sparse.data) / sumAbs(fit.sparse.data),
          1,
        ),
      ];
    },
  },
  {
    name: 'l1ArgDual, 200 x 200, rank 16',
    run(random) {
      const { truth, data } = uniformProblem(random, 200, 16);
      const [full, gappy] = [data, hide(random, data, 0.2)].map((given) =>
        l1ArgDual(given, { rank: 16 }),
      );
      return [
        atMost('MAE', mae(full.lowRank, truth), 0.006),
        atMost('MAE with 20% missing', mae(gappy.lowRank, truth), 0.006, 0.0048),
        atMost('most rounds', Math.max(full.iterations, gappy.iterations), 60),
      ];
    },
  },
  {
    name: 'l1ArgDual, Table 4.2: 500 x 500, rank 40',
    run(random) {
      const { truth, data } = uniformProblem(random, 500, 40);
      return [atMost('E1', 500 * mae(l1ArgDual(data, { rank: 40 }).lowRank, truth), 2.8, 2.583)];
    },
  },
  {
    name: 'romf and factEn, Table 4.9: rank 24, 20% missing',
    run(random) {
      const truth = gaussianProduct(random, 300, 300, 24);
      const data = hide(random, spoil(random, truth, 0.2, 40), 0.2);
      const fit = romf(data, { rank: 24 });
      return [
        atMost('romf: MAE', mae(fit.lowRank, truth), 0.0052, 0.00471),
        atMost('romf: steps', fit.iterations, 60),
        atMost('factEn: MAE', mae(factEn(data, { rank: 24 }).lowRank, truth), 0.0052),
      ];
    },
  },
  {
    name: 'romfRankEstimate, rank 10 from 30',
    run(random) {
      const truth = gaussianProduct(random, 200, 200, 10);
      const data = spoil(random, truth, 0.2, 20);
      return (['ratio', 'difference'] as const).flatMap((gap) => {
        const { lowRank } = romfRankEstimate(data, { maxRank: 30, gap });
        return [
          exactly(`rank, by ${gap}`, lowRank.rank, 10),
          atMost(`MAE, by ${gap}`, mae(lowRank, truth), 0.005),
        ];
      });
    },
  },
  {
    name: 'factEn, Figures 5.1 and 5.3',
    run(random) {
      const small = gaussianProduct(random, 100, 100, 5);
      const heavy = [0, 1, 2].map(() => {
        const truth = gaussianProduct(random, 200, 200, 20);
        return { truth, data: corrupt(random, addNoise(random, truth, 0.01), 0.3, 15) };
      });
      const heavyError = (ridge: number): number =>
        heavy.reduce((sum, { truth, data }) => {
          const largest = data.data.reduce((most, x) => Math.max(most, Math.abs(x)), 0);
          return (
            sum +
            mae(factEn(data, { rank: 20, ridge: ridge / largest }).lowRank, truth) / heavy.length
          );
        }, 0);
      const ones = Matrix.generate(20, 20, () => 1);
      const shrunk = factEn(ones, {
        rank: 2,
        lambda: 10,
        ridge: 2,
        mu: 0.5,
        growth: 1.02,
        tolerance: 1e-10,
      });
      return [
        atMost(
          'relative l1 error, 20% corrupt',
          relativeAbsoluteError(
            factEn(corrupt(random, small, 0.2, 15), { rank: 5 }).lowRank,
            small,
          ),
          5e-4,
        ),
        atMost(
          'distance from the exact elastic net',
          mae(
            shrunk.lowRank,
            mapEntries(ones, () => 0.25),
          ),
          1e-4,
        ),
        atMost('MAE of three draws with a ridge of 1, 30% corrupt', heavyError(1), 0.013),
        reported('the same with no ridge', heavyError(0)),
      ];
    },
  },
];
