import { Matrix } from '../../lib/core/matrix.js';
import { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import { Tensor } from '../../lib/core/tensor.js';
import { asColumn, gram, norm, rowGram, scaled, times } from '../../lib/linalg/dense.js';
import { squaredDistances } from '../../lib/linalg/distance.js';
import { neighborGraph } from '../../lib/optim/graph.js';
import {
  robustCmvu,
  robustKernelLearning,
  robustPsdCompletion,
  robustSdp,
  robustSymmetricNmf,
  sdpSparsePca,
} from '../../lib/psd/index.js';
import { addNoise, mapEntries, randomPatterns } from '../problems/generators.js';
import { countRises, relativeError, rmse } from '../problems/measures.js';
import { noisyWithOutliers, sampledGram } from '../problems/semidefinite.js';
import { atLeast, atMost, exactly, type Experiment, meanOf, reported } from './experiment.js';

export const experiments: Experiment[] = [
  {
    name: 'robustSdp, 200 measurements of which 15% are wrong',
    run(random) {
      const [truth, constraints] = [
        rowGram(random.normalMatrix(15, 2)),
        random.normalMatrix(200, 225),
      ];
      const targets = times(constraints, asColumn(truth.data)).data.map(
        (value) => value + (random.uniform() < 0.15 ? 100 * Math.sign(random.normal()) : 0),
      );
      const fit = robustSdp(new Tensor([200, 15, 15], constraints.data), targets, {
        rank: 2,
        lambda: 0.01,
      });
      const sparse = constraints
        .toArray()
        .map((row) => SparseMatrix.fromObserved(new Matrix(15, 15, Float64Array.from(row))));
      return [
        atMost('error', relativeError(fit.lowRank, truth), 0.01),
        exactly('rises of the objective', countRises(fit.history), 0),
        atMost(
          'error from sparse constraints',
          relativeError(robustSdp(sparse, targets, { rank: 2 }).lowRank, truth),
          0.01,
        ),
      ];
    },
  },
  {
    name: 'robustPsdCompletion, Table 3: RMSE at size 500',
    run(random) {
      const { observed, error } = sampledGram(
        random,
        random.normalMatrix(500, 5),
        noisyWithOutliers(random, Math.sqrt(0.1), 0.05),
      );
      return [
        atMost('l1', error(robustPsdCompletion(observed, { rank: 5 })), 0.15, 0.246),
        atMost('mcp', error(robustPsdCompletion(observed, { rank: 5, loss: 'mcp' })), 0.14, 0.126),
      ];
    },
  },
  {
    name: 'robustPsdCompletion, 40% outliers: RMSE',
    slow: true,
    run(random) {
      const { observed, error } = sampledGram(
        random,
        random.normalMatrix(200, 5),
        noisyWithOutliers(random, 0.1, 0.4),
      );
      const plain = error(robustPsdCompletion(observed, { rank: 5 }));
      const fits = (['mcp', 'lsp', 'geman', 'laplace'] as const).map((loss) =>
        robustPsdCompletion(observed, { rank: 5, loss }),
      );
      return [
        reported('l1', plain),
        ...fits.map((fit) => atMost(fit.parameters.loss, error(fit), Math.min(0.075, 0.8 * plain))),
        exactly(
          'rises of the objectives',
          fits.reduce((total, { history }) => total + countRises(history), 0),
          0,
        ),
      ];
    },
  },
  {
    name: 'robustKernelLearning, a tenth of the links flipped, mean of 3',
    run(random) {
      const error = meanOf(3, () => {
        const data = mapEntries(
          random.normalMatrix(150, 5),
          (x, i, j) => x + (j === 0 && i % 2 ? 4 : 0),
        );
        const [train, test] = randomPatterns(random, 150, 150, [900, 5000]).map((pattern) => {
          const { rowIndex, colIndex } = pattern.toTriplets();
          return pattern.withValues(
            pattern.values.map((_, p) => Number(rowIndex[p] % 2 === colIndex[p] % 2)),
          );
        });
        const links = train.withValues(
          train.values.map((link) => (random.uniform() < 0.1 ? 1 - link : link)),
        );
        return rmse(robustKernelLearning(data, links).lowRank.sample(test), test.values);
      });
      return [atMost('RMSE', error, 0.16)];
    },
  },
  {
    name: 'robustCmvu, 5% of the distances wrong, 7 draws',
    run(random) {
      const errors = new Float64Array(7)
        .map(() => {
          const points = random.normalMatrix(100, 3);
          const [truth, graph] = [squaredDistances(points), neighborGraph(points, 20)];
          const piles = Matrix.generate(100, 100, (i, j) =>
            i < j && graph.get(i, j) ? random.uniform() : NaN,
          );
          const distances = mapEntries(truth, (squares, i, j) =>
            piles.get(i, j) < 0.8 ? squares + (random.uniform() < 0.05 ? 10 : 0) : NaN,
          );
          const { factor } = robustCmvu(addNoise(random, points, 0.3), {
            rank: 3,
            distances,
            labels: points.column(0).map(Math.sign),
          });
          const [found, wanted] = [squaredDistances(factor), truth].map(({ data }) =>
            data.filter((_, p) => piles.data[p] >= 0.8),
          );
          return rmse(found, wanted);
        })
        .sort();
      return [
        atMost('median RMSE of the held squared distances', errors[3], 0.01),
        reported('the worst', errors[6]),
      ];
    },
  },
  {
    name: 'sdpSparsePca, five of 40 variables',
    run(random) {
      const strengths = random.normalMatrix(100, 1, 2).data;
      const data = mapEntries(
        random.normalMatrix(100, 40),
        (x, i, j) => x + (j < 5 ? strengths[i] / Math.sqrt(5) : 0),
      );
      const { component, factor } = sdpSparsePca(scaled(gram(data), 0.01), { gamma: 5 });
      return [
        exactly(
          'variables that are wrongly in or out',
          component.filter((loading, j) => (loading !== 0) !== j < 5).length,
          0,
        ),
        atLeast(
          'cosine with the truth',
          component.subarray(0, 5).reduce((total, loading) => total + loading / Math.sqrt(5), 0),
          0.96,
        ),
        atMost('distance of the norm from 1', Math.abs(norm(factor.data) - 1), 1e-12),
      ];
    },
  },
  {
    name: 'robustSymmetricNmf, 5% outliers',
    run(random) {
      const { observed, error } = sampledGram(
        random,
        Matrix.generate(200, 5, () => random.gamma(1)),
        (entry) => entry + (random.uniform() < 0.05 ? 10 : 0),
      );
      const fit = robustSymmetricNmf(observed, { rank: 5 });
      return [
        atMost('RMSE', error(fit), 0.02),
        atLeast('least entry of the factor', Math.min(...fit.factor.data), 0),
      ];
    },
  },
];
