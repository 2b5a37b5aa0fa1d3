import { autoGroupedSparse, clusteringAccuracy } from '../../lib/clustering/index.js';
import { Matrix } from '../../lib/core/matrix.js';
import { maxAbs } from '../../lib/linalg/dense.js';
import { twoViewMotionSegmentation } from '../../lib/vision/index.js';
import { twoViews } from '../problems/unions.js';
import { atLeast, atMost, exactly, type Experiment, meanOf, reported } from './experiment.js';

const alternating = (count: number): Int32Array => new Int32Array(count).map((_, i) => i % 2);

export const experiments: Experiment[] = [
  {
    name: 'autoGroupedSparse against exact optima',
    run() {
      const [design, response] = [
        [
          [1, 0],
          [0, 1],
          [1, 1],
          [1, 2],
          [2, 1],
          [1, -1],
        ],
        [2, 0, 2, -6, -3, 3],
      ];
      const [loose, tight] = [0.1, 3].map((beta) =>
        autoGroupedSparse(design, response, {
          clusters: 2,
          lambda: 0.1,
          beta,
          smoothing: 1e-4,
          tolerance: 0,
        }),
      );
      return [
        atMost('objective above 3.62694', Math.abs(loose.objective - 3.62694), 0.01),
        exactly('accuracy of its groups', clusteringAccuracy(loose.labels, [0, 0, 0, 1, 1, 0]), 1),
        atMost('objective above 15.810', Math.abs(tight.objective - 15.81), 0.01),
        atMost(
          'its models from the lasso',
          maxAbs(tight.rowModels.data.map((weight, p) => weight - [0.35, -2.1][p % 2])),
          0.01,
        ),
      ];
    },
  },
  {
    name: 'autoGroupedSparse on mixed regressions, mean of 8',
    run(random) {
      const accuracy = (
        draw: () => [design: Matrix, models: Matrix],
        noise: number,
        options: object,
      ): number =>
        meanOf(8, () => {
          const [design, models] = draw();
          const labels = alternating(design.rows);
          const response = Array.from(labels, (label, i) =>
            design
              .row(i)
              .reduce((total, x, j) => total + x * models.get(label, j), noise * random.normal()),
          );
          return clusteringAccuracy(
            autoGroupedSparse(design, response, { clusters: 2, maxIterations: 1500, ...options })
              .labels,
            labels,
          );
        });
      const opposite = (): [Matrix, Matrix] => [
        random.normalMatrix(40, 2),
        Matrix.generate(2, 2, (k) => 2 - 4 * k),
      ];
      const toy = (): [Matrix, Matrix] => [
        Matrix.generate(30, 10, () => random.uniform()),
        Matrix.generate(2, 10, () => (random.uniform() < 0.5 ? 0 : random.uniform())),
      ];
      return [
        atLeast(
          'accuracy, opposite models',
          accuracy(opposite, 0.05, { lambda: 0.01, beta: 0.001, smoothing: 1e-3 }),
          0.85,
        ),
        atLeast('with defaults', accuracy(opposite, 0.05, {}), 0.85),
        reported(
          "the thesis's example",
          accuracy(toy, 1, { lambda: 0.1, beta: 0.01, smoothing: 1e-3 }),
        ),
      ];
    },
  },
  {
    name: 'twoViewMotionSegmentation, two mixed bodies, mean of 5',
    slow: true,
    run(random) {
      const accuracy = (each: number, noise: number, options = {}): number =>
        meanOf(5, () => {
          const { first, second, labels } = twoViews(random, 2, each, noise);
          return clusteringAccuracy(
            twoViewMotionSegmentation(first, second, options).labels,
            labels,
          );
        });
      return [
        atLeast('accuracy, 40 exact matches', accuracy(20, 0), 0.98),
        reported('200 matches with noise of 0.001', accuracy(100, 0.001)),
        reported(
          "the thesis's solver, 40 exact matches",
          accuracy(20, 0, { solver: 'grouping', maxIterations: 1000 }),
        ),
      ];
    },
  },
];
