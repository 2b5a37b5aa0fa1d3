import { Matrix } from '../../lib/core/matrix.js';
import { addScaled, norm } from '../../lib/linalg/dense.js';
import { compressivePcp, irlsRpca, pcp, stablePcp } from '../../lib/rpca/index.js';
import { addNoise, affine, corrupt, gaussianProduct, hide } from '../problems/generators.js';
import { countRises, relativeError } from '../problems/measures.js';
import { atLeast, atMost, exactly, type Experiment, reported } from './experiment.js';

export const experiments: Experiment[] = [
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
  {
    name: 'stablePcp, the same with noise of 0.1',
    run(random) {
      const truth = gaussianProduct(random, 100, 100, 5);
      const data = addNoise(random, corrupt(random, truth, 0.1), 0.1);
      const [{ lowRank, sparse }, untuned] = [stablePcp(data, { noise: 0.1 }), stablePcp(data)];
      const rest = addScaled(1, addScaled(1, data, -1, sparse), -1, lowRank.toDense());
      return [
        atMost('error', relativeError(lowRank, truth), 0.04),
        atMost('rank', lowRank.rank, 25),
        atMost("the residual's distance from its bound", Math.abs(norm(rest.data) / 10 - 1), 0.01),
        reported('rank of pcp', pcp(data).lowRank.rank),
        atMost('error with the noise estimated', relativeError(untuned.lowRank, truth), 0.04),
      ];
    },
  },
  {
    name: 'compressivePcp, the same from 75% of its DCT',
    run(random) {
      const truth = gaussianProduct(random, 100, 100, 5);
      const kept = Matrix.generate(100, 100, () => Number(random.uniform() < 0.75));
      const signs = Matrix.generate(100, 100, () => Math.sign(random.normal()));
      const { lowRank } = compressivePcp(corrupt(random, truth, 0.1), {
        projector: { kept, signs },
      });
      return [atMost('error', relativeError(lowRank, truth), 1e-5)];
    },
  },
  {
    name: 'irlsRpca, 10% of the entries corrupt',
    run(random) {
      const { truth } = affine(random, 100, 100, 3);
      const data = corrupt(random, truth, 0.1);
      const fits = (['cauchy', 'gemanMcClure', 'huber', 'l1'] as const).map((loss) =>
        irlsRpca(data, { rank: 3, scale: 1, loss, maxIterations: 40 }),
      );
      return [
        atMost('error at scale 1', relativeError(fits[0].lowRank, truth), 0.015),
        atMost(
          'error at scale 0.1',
          relativeError(irlsRpca(data, { rank: 3, scale: 0.1 }).lowRank, truth),
          1e-3,
        ),
        atMost('error with no options', relativeError(irlsRpca(data).lowRank, truth), 1e-5),
        ...fits
          .slice(1)
          .map(({ lowRank, parameters }) =>
            reported(`error, ${parameters.loss}`, relativeError(lowRank, truth)),
          ),
        exactly(
          'steps that raised their loss',
          fits.reduce((sum, { history }) => sum + countRises(history), 0),
          0,
        ),
      ];
    },
  },
];
