import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { timesTranspose } from '../../lib/linalg/dense.js';
import { pcp, pseudoBayesRpca } from '../../lib/rpca/index.js';
import { addNoise, corrupt, gaussianProduct, hide } from '../problems/generators.js';
import { relativeError } from '../problems/measures.js';
import { atLeast, atMost, type Experiment, reported } from './experiment.js';

function typeA(random: Random, size: number, rank: number, share: number) {
  const truth = gaussianProduct(random, size, size, rank);
  const data = corrupt(random, truth, share, 10);
  return {
    data,
    error: ({ lowRank }: ReturnType<typeof pcp | typeof pseudoBayesRpca>) =>
      relativeError(lowRank, truth),
  };
}

export const experiments: Experiment[] = [
  {
    name: 'pseudoBayesRpca, 50 x 50, rank 8, 30% corrupt',
    run(random) {
      const { data, error } = typeA(random, 50, 8, 0.3);
      const fit = pseudoBayesRpca(data);
      return [
        atMost('error', error(fit), 1e-3),
        atMost(
          'distance from the answer for the transpose',
          relativeError(pseudoBayesRpca(data.transpose()).lowRank.transpose(), fit.lowRank),
          1e-3,
        ),
        atMost(
          'error without symmetry',
          error(pseudoBayesRpca(data, { symmetric: false, maxIterations: 300 })),
          0.2,
        ),
        atLeast('error of pcp', error(pcp(data)), 0.1),
      ];
    },
  },
  {
    name: 'pseudoBayesRpca, variants',
    run(random) {
      const [gappy, easy] = [typeA(random, 50, 4, 0.15), typeA(random, 40, 4, 0.1)];
      const noisy = addNoise(random, easy.data, 0.1);
      return [
        atMost(
          'error with 20% missing',
          gappy.error(pseudoBayesRpca(hide(random, gappy.data, 0.2))),
          1e-3,
        ),
        atMost(
          'error without symmetry, 10% corrupt',
          easy.error(pseudoBayesRpca(easy.data, { symmetric: false, maxIterations: 300 })),
          1e-2,
        ),
        atMost(
          "error with noise, over pcp's",
          easy.error(pseudoBayesRpca(noisy, { noise: 0.1, tolerance: 1e-4 })) /
            easy.error(pcp(noisy)),
          1,
        ),
      ];
    },
  },
  {
    name: 'pseudoBayesRpca, 100 x 100, rank 20, 30% corrupt',
    slow: true,
    run(random) {
      const { data, error } = typeA(random, 100, 20, 0.3);
      const uniform = (): Matrix => Matrix.generate(100, 20, () => random.uniform());
      const typeB = timesTranspose(uniform(), uniform());
      const half = typeA(random, 100, 5, 0.5);
      return [
        atMost('error', error(pseudoBayesRpca(data)), 1e-3),
        atLeast('error of pcp', error(pcp(data)), 0.1),
        atMost(
          'error with uniform factors',
          relativeError(pseudoBayesRpca(corrupt(random, typeB, 0.3, 10)).lowRank, typeB),
          1e-3,
        ),
        reported(
          'error at rank 5, 50% corrupt',
          half.error(pseudoBayesRpca(half.data, { maxIterations: 300 })),
        ),
      ];
    },
  },
];
