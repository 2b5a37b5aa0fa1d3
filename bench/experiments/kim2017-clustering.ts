import {
  clustEn,
  clusteringAccuracy,
  groupLowRankClustering,
  groupSparseClustering,
  incrementalLsr,
  kernelScalableClustering,
  scalableLowRankClustering,
  svgSubspaceClustering,
} from '../../lib/clustering/index.js';
import { Matrix } from '../../lib/core/matrix.js';
import {
  addScaled,
  diagonalOf,
  maxAbs,
  rowGram,
  shiftDiagonal,
  times,
  unitRows,
} from '../../lib/linalg/dense.js';
import { solvePositiveDefinite } from '../../lib/linalg/index.js';
import { LowRank } from '../../lib/linalg/low-rank.js';
import { solveElasticNet } from '../../lib/optim/elastic-net.js';
import { addNoise, mapEntries } from '../problems/generators.js';
import { relativeError } from '../problems/measures.js';
import { shuffled, union } from '../problems/unions.js';
import { atLeast, atMost, exactly, type Experiment, meanOf, reported } from './experiment.js';

const gap = (a: Matrix, b: Matrix): number => maxAbs(addScaled(1, a, -1, b).data);

export const experiments: Experiment[] = [
  {
    name: 'svgSubspaceClustering',
    run(random) {
      const { data, labels } = union(random, 30, 5, 5, 30, 0.1);
      const fit = svgSubspaceClustering(data, { clusters: 5, lambda: 0.01 });
      return [
        atLeast('accuracy', clusteringAccuracy(fit.labels, labels), 0.97),
        atMost(
          'coefficients per sample',
          fit.coefficients.data.filter(Boolean).length / data.rows,
          7,
        ),
        exactly('largest on the diagonal', maxAbs(diagonalOf(fit.coefficients)), 0),
      ];
    },
  },
  {
    name: 'clustEn, a tenth of the entries corrupt',
    run(random) {
      const { data, labels } = union(random, 50, 4, 3, 25);
      const clean = unitRows(data);
      const fit = clustEn(
        mapEntries(
          clean,
          (entry) => entry + (random.uniform() < 0.1 ? 2 * random.uniform() - 1 : 0),
        ),
        { clusters: 4 },
      );
      return [
        atMost('error of the cleaned data', relativeError(fit.cleaned, clean), 0.02),
        atLeast('accuracy', clusteringAccuracy(fit.labels, labels), 0.98),
      ];
    },
  },
  {
    name: 'groupSparseClustering and groupLowRankClustering, after Table 6.1, mean of 4',
    run(random) {
      const accuracy = (
        method: (data: Matrix, options: object) => { labels: Int32Array },
        options = {},
      ): number =>
        meanOf(4, () => {
          const { data, labels } = union(random, 50, 5, 10, 30, 0.3);
          return clusteringAccuracy(method(data, { clusters: 5, ...options }).labels, labels);
        });
      return [
        atLeast('sparse', accuracy(groupSparseClustering), 0.87, 0.8905),
        reported(
          'with no ridge',
          accuracy(groupSparseClustering, { ridge: 0, lambda: 0.5 }),
          0.8331,
        ),
        atLeast('low-rank', accuracy(groupLowRankClustering), 0.92, 0.9161),
        reported(
          'with no ridge',
          accuracy(groupLowRankClustering, { ridge: 0, lambda: 5 }),
          0.8655,
        ),
      ];
    },
  },
  {
    name: 'groupSparseClustering and groupLowRankClustering, identities',
    run(random) {
      const twins = unitRows(union(random, 20, 2, 4, 15, 0.05).data);
      twins.row(1).set(twins.row(0).map((entry) => entry + 2e-4 * random.normal()));
      const { coefficients: z } = groupSparseClustering(twins, { ridge: 5, mu: 10, growth: 1 });
      const [products, code] = [rowGram(unitRows(twins)), new Float64Array(twins.rows)];
      solveElasticNet(
        {
          gram: products,
          correlations: products.row(5).with(5, NaN),
          lambda: 0.05,
          ridge: 0.1,
        },
        code,
      );
      const squared = groupSparseClustering(twins, {
        loss: 'square',
        tolerance: 1e-12,
        maxIterations: 20_000,
      }).coefficients.row(5);
      const identity = groupLowRankClustering(Matrix.identity(6), {
        lambda: 0.4,
        ridge: 2,
        mu: 1,
        growth: 1,
        tolerance: 1e-7,
      }).coefficients;
      const clean = unitRows(union(random, 30, 3, 3, 15).data);
      return [
        atMost(
          'gap between the weights on two near samples',
          maxAbs(z.column(0).map((weight, i) => (i < 2 ? 0 : weight - z.get(i, 1)))),
          0.01,
        ),
        atMost(
          'square loss against the elastic net',
          maxAbs(squared.map((weight, j) => weight - code[j])),
          1e-8,
        ),
        atMost(
          'the identity, against 0.3 of it',
          gap(identity, shiftDiagonal(new Matrix(6, 6), 0.3)),
          1e-4,
        ),
        atMost(
          'clean data, against the projection',
          gap(
            groupLowRankClustering(clean, { lambda: 0.1, ridge: 0.1 }).coefficients,
            rowGram(LowRank.fromDense(clean).u),
          ),
          1e-4,
        ),
      ];
    },
  },
  {
    name: 'incrementalLsr',
    run(random) {
      const [data, stream] = [unitRows(random.normalMatrix(60, 20)), incrementalLsr()];
      for (let i = 0; i < data.rows; i++) stream.update(data.row(i));
      return [
        atMost(
          'against the batch formula',
          gap(
            stream.coefficients,
            solvePositiveDefinite(shiftDiagonal(rowGram(data), 0.1), rowGram(data)),
          ),
          1e-10,
        ),
      ];
    },
  },
  {
    name: 'scalableLowRankClustering, Table 7.2: 15,000 samples',
    run(random) {
      const { data, labels } = shuffled(random, union(random, 50, 5, 5, 3000, 0.1));
      return [{ summarySize: 25 }, {}].map((options, k) =>
        atLeast(
          k ? 'with defaults' : 'accuracy',
          clusteringAccuracy(
            scalableLowRankClustering(data, { clusters: 5, ...options }).labels,
            labels,
          ),
          0.975,
          0.975,
        ),
      );
    },
  },
  {
    name: 'scalableLowRankClustering, after Table 7.3: a tenth outliers',
    run(random) {
      const powers = (rows: number, cols: number, power: number): Matrix =>
        Matrix.generate(rows, cols, () => random.uniform() ** power);
      const groups = Array.from({ length: 5 }, () => times(powers(50, 5, 2), powers(5, 100, 4)));
      const data = addNoise(
        random,
        Matrix.generate(250, 100, (i, j) =>
          i < 25 ? 50 * random.uniform() - 25 : groups[i % 5].get(Math.floor(i / 5), j),
        ),
        0.01,
      );
      const fit = scalableLowRankClustering(data, {
        clusters: 5,
        theta: 0.7,
        outlierTheta: 0.13,
        summarySize: 50,
        lambda: 0.1,
      });
      return [
        atLeast('outliers flagged', fit.outliers.filter((row) => row < 25).length / 25, 0.7),
        atLeast(
          'accuracy on the rest',
          clusteringAccuracy(
            fit.labels.subarray(25),
            fit.labels.subarray(25).map((_, i) => i % 5),
          ),
          0.98,
          0.997,
        ),
      ];
    },
  },
  {
    name: 'kernelScalableClustering, two circles',
    run(random) {
      const labels = new Int32Array(2000).map((_, i) => i % 2);
      const angles = Float64Array.from(labels, () => 2 * Math.PI * random.uniform());
      const data = addNoise(
        random,
        Matrix.generate(
          2000,
          2,
          (i, axis) => (1 + 2 * labels[i]) * Math.cos(angles[i] - (axis * Math.PI) / 2),
        ),
        0.05,
      );
      const fit = kernelScalableClustering(data, { clusters: 2, sigma: 0.7 });
      return [
        atLeast('accuracy', clusteringAccuracy(fit.labels, labels), 0.98),
        atLeast('of predict', clusteringAccuracy(fit.predict(data), labels), 0.98),
        reported(
          'of the linear method',
          clusteringAccuracy(scalableLowRankClustering(data, { clusters: 2 }).labels, labels),
        ),
      ];
    },
  },
];
