import {
  completeFromSubspace,
  incompletePca,
  incompletePpca,
  pairwisePca,
  partitionAltMin,
  powerFactorizationComplete,
  svtComplete,
} from '../../lib/completion/index.js';
import { Matrix } from '../../lib/core/matrix.js';
import { columnMeans, subtractRow, takeColumns, timesTranspose } from '../../lib/linalg/dense.js';
import { orthogonalIteration, powerFactorization, svd } from '../../lib/linalg/index.js';
import { LowRank } from '../../lib/linalg/low-rank.js';
import {
  addNoise,
  affine,
  gaussianProduct,
  hide,
  withSingularValues,
} from '../problems/generators.js';
import { countRises, relativeError, subspaceAngle } from '../problems/measures.js';
import { atMost, exactly, type Experiment } from './experiment.js';

export const experiments: Experiment[] = [
  {
    name: 'completeFromSubspace and pairwisePca',
    run(random) {
      const { truth, mean, basis } = affine(random, 500, 20, 3);
      const data = hide(random, truth, 0.3);
      const { completed } = completeFromSubspace(data, basis.transpose(), { mean });
      const noisy = addNoise(random, truth, 0.5);
      const plain = takeColumns(svd(subtractRow(noisy, columnMeans(noisy))).v, 3);
      const angle = (from: Matrix, to: Matrix): number =>
        subspaceAngle(to, pairwisePca(from, { rank: 3 }).components.transpose());
      return [
        atMost('error from the true subspace', relativeError(completed, truth), 1e-9),
        atMost('angle of pairwisePca, degrees', angle(data, basis), 8),
        atMost('its angle to PCA with nothing hidden', angle(noisy, plain), 1e-9),
      ];
    },
  },
  {
    name: 'incompletePpca, noise of variance 0.25',
    run(random) {
      const { truth, basis } = affine(random, 500, 20, 3);
      const data = hide(random, addNoise(random, truth, 0.5), 0.3);
      const [em, map] = (['em', 'mapEm'] as const).map((variant) =>
        incompletePpca(data, { rank: 3, variant }),
      );
      return [
        { label: 'noise variance, em', value: em.noiseVariance, atLeast: 0.22, atMost: 0.28 },
        exactly('falls of the likelihood, em', countRises(em.history), 0),
        { label: 'noise variance, mapEm', value: map.noiseVariance, atLeast: 0.13, atMost: 0.19 },
        atMost('angle, em', subspaceAngle(basis, em.components.transpose()), 6),
        atMost('angle, mapEm', subspaceAngle(basis, map.components.transpose()), 6),
      ];
    },
  },
  {
    name: 'svtComplete, 40% seen',
    run(random) {
      const truth = gaussianProduct(random, 100, 100, 3);
      const data = hide(random, truth, 0.6);
      const fits = [{ threshold: 500, step: 3 }, { threshold: 500, step: 1.9 }, {}].flatMap(
        (options) => {
          const { lowRank } = svtComplete(data, options);
          return [
            atMost(
              `error, step ${options.step ?? 'and threshold by default'}`,
              relativeError(lowRank, truth),
              1e-4,
            ),
            exactly('rank', lowRank.rank, 3),
          ];
        },
      );
      return [
        ...fits,
        exactly(
          'converged at step 6',
          Number(svtComplete(data, { threshold: 500, step: 6, maxIterations: 500 }).converged),
          0,
        ),
      ];
    },
  },
  {
    name: 'powerFactorizationComplete and incompletePca, 30% seen',
    run(random) {
      const linear = gaussianProduct(random, 100, 100, 3);
      const { truth } = affine(random, 100, 100, 3);
      const data = hide(random, truth, 0.7);
      const { lowRank } = powerFactorizationComplete(hide(random, linear, 0.7), { rank: 3 });
      return [
        atMost('error, no mean', relativeError(lowRank, linear), 1e-6),
        ...(['alternating', 'joint'] as const).flatMap((variant) => {
          const { components, scores, lowRank } = incompletePca(data, { rank: 3, variant });
          return [
            atMost(`error with a mean, ${variant}`, relativeError(lowRank, truth), 1e-6),
            atMost(
              "|components components' - I|",
              relativeError(timesTranspose(components, components), Matrix.identity(3)),
              1e-12,
            ),
            atMost('mean score', Math.hypot(...columnMeans(scores)), 1e-12),
          ];
        }),
      ];
    },
  },
  {
    name: 'partitionAltMin, 80% seen',
    run(random) {
      const truth = gaussianProduct(random, 600, 600, 2);
      const data = hide(random, truth, 0.2);
      const error = (rounds: number): number =>
        relativeError(partitionAltMin(data, { rank: 2, rounds }).lowRank, truth);
      const thin = partitionAltMin(hide(random, gaussianProduct(random, 100, 100, 2), 0.5), {
        rank: 2,
        rounds: 5,
      });
      return [
        { label: 'error after 2 rounds', value: error(2), atLeast: 2e-4, atMost: 2e-2 },
        atMost('error after 5 rounds', error(5), 1e-4),
        exactly('warnings on thin data', thin.warnings.length, 1),
      ];
    },
  },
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
];
