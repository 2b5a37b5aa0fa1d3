import { takeColumns, timesTranspose } from '../../lib/linalg/dense.js';
import { orthogonalIteration, powerFactorization, svd } from '../../lib/linalg/index.js';
import { LowRank } from '../../lib/linalg/low-rank.js';
import { pcp } from '../../lib/rpca/index.js';
import { corrupt, gaussianProduct, hide, withSingularValues } from '../problems/generators.js';
import { relativeError, subspaceAngle } from '../problems/measures.js';
import { atLeast, atMost, type Experiment } from './experiment.js';

export const experiments: Experiment[] = [
  {
    name: 'powerFactorization and orthogonalIteration',
    run(random) {
      const spectrum = [5, 4, 3, ...Array.from({ length: 37 }, (_, k) => 1.5 * 0.9 ** k)];
      const a = withSingularValues(random, 60, 40, spectrum);
      const { u, s, v } = svd(a);
      const best = new LowRank(takeColumns(u, 3), s.slice(0, 3), takeColumns(v, 3));
      const { lowRank } = powerFactorization(a, { rank: 3, maxIterations: 20, tolerance: 0 });
      const { vectors } = orthogonalIteration(timesTranspose(a, a), { rank: 3, tolerance: 1e-13 });
      return [
        atMost('distance to the truncated SVD after 20 steps', relativeError(lowRank, best), 1e-9),
        atMost('angle to the leading eigenvectors, degrees', subspaceAngle(best.u, vectors), 1e-9),
      ];
    },
  },
  {
    name: 'pcp, 10% of the entries corrupt',
    run(random) {
      const truth = gaussianProduct(random, 100, 100, 5);
      const data = corrupt(random, truth, 0.1);
      const variants = ['inexactAlm', 'admm', 'exactAlm'] as const;
      const fits = variants.map((variant) => pcp(data, { variant }));
      const withGaps = hide(random, data, 0.2);
      return [
        ...variants.map((variant, k) =>
          atMost(`error, ${variant}`, relativeError(fits[k].lowRank, truth), 1e-5),
        ),
        atLeast("exactAlm's SVDs beyond admm's", fits[2].iterations - fits[1].iterations, 1),
        ...variants.map((variant) =>
          atMost(
            `error with 20% missing, ${variant}`,
            relativeError(pcp(withGaps, { variant }).lowRank, truth),
            1e-5,
          ),
        ),
      ];
    },
  },
];
