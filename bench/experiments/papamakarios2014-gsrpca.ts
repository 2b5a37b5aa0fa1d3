import { sumAbs } from '../../lib/linalg/dense.js';
import { gsrpca } from '../../lib/rpca/index.js';
import { flip, gaussianProduct, unitProduct } from '../problems/generators.js';
import { relativeAbsoluteError } from '../problems/measures.js';
import { atMost, type Experiment, reported } from './experiment.js';

const POWERS = [1, 0.5, 0.1];

export const experiments: Experiment[] = [
  {
    name: 'gsrpca, 200 x 200, rank 10, 30% corrupt',
    run(random) {
      const truth = unitProduct(random, 200, 10);
      const data = flip(random, truth, 0.3);
      const fit = gsrpca(data, {
        rank: 10,
        p: 0.1,
        mu: data.data.length / (4 * sumAbs(data.data)),
      });
      const large = gaussianProduct(random, 200, 200, 10);
      return [
        atMost(
          "error, p = 0.1, from the paper's penalty",
          relativeAbsoluteError(fit.lowRank, truth),
          1e-4,
        ),
        atMost('steps', fit.iterations, 100),
        ...POWERS.map((p) =>
          atMost(
            `error from rank 20, p = ${p}`,
            relativeAbsoluteError(gsrpca(data, { rank: 20, p }).lowRank, truth),
            1e-2,
          ),
        ),
        atMost(
          'error where the errors are no larger than the entries',
          relativeAbsoluteError(gsrpca(flip(random, large, 0.3, 10), { rank: 10 }).lowRank, large),
          1e-4,
        ),
      ];
    },
  },
  {
    name: 'gsrpca, Figure 1: 1000 x 1000, rank 50, 30% corrupt',
    slow: true,
    run(random) {
      const truth = unitProduct(random, 1000, 50);
      const data = flip(random, truth, 0.3);
      return POWERS.map((p) =>
        reported(
          `error, p = ${p}`,
          relativeAbsoluteError(gsrpca(data, { rank: 50, p }).lowRank, truth),
        ),
      );
    },
  },
];
