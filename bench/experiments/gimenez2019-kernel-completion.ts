import {
  featureKernel,
  fourierFeatures,
  graphKernel,
  kkmcex,
  kroneckerFeatures,
  onlineRrmcex,
  rrmcex,
} from '../../lib/completion/index.js';
import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import { sumSquares, times, timesTranspose } from '../../lib/linalg/dense.js';
import { LowRank } from '../../lib/linalg/low-rank.js';
import { mapEntries, randomPatterns } from '../problems/generators.js';
import { relativeError } from '../problems/measures.js';
import { atMost, type Experiment, reported } from './experiment.js';

const nmse = (estimate: Matrix | LowRank, truth: Matrix): number =>
  relativeError(estimate, truth) ** 2;

/** Noisy entries of `truth` from its top-left corner of the given size. */
function observe(
  random: Random,
  truth: Matrix,
  count: number,
  noise: number,
  rows = truth.rows,
  cols = truth.cols,
): SparseMatrix {
  const { rowIndex, colIndex, values } = randomPatterns(random, rows, cols, [
    count,
  ])[0].toTriplets();
  const entries = values.map(
    (_, p) => truth.get(rowIndex[p], colIndex[p]) + noise * random.normal(),
  );
  return SparseMatrix.fromTriplets(truth.rows, truth.cols, rowIndex, colIndex, entries);
}

function graphProblem(random: Random, edgeShare: number) {
  const [rowKernel, colKernel] = [0, 1].map(() => {
    const coins = Matrix.generate(250, 250, () => Number(random.uniform() < edgeShare));
    return graphKernel(
      mapEntries(coins, (_, i, j) => (i === j ? 0 : coins.get(Math.max(i, j), Math.min(i, j)))),
      { eta: 1 },
    );
  });
  const truth = times(times(rowKernel, random.normalMatrix(250, 250)), colKernel);
  const size = Math.sqrt(sumSquares(truth.data)) / 250;
  const sample = (share: number, noisy = false): SparseMatrix =>
    observe(random, truth, share * 62_500, noisy ? size : 0);
  const map = kroneckerFeatures(rowKernel, colKernel, { from: 'kernels', count: 250 });
  return { truth, kernels: { rowKernel, colKernel }, map, sample };
}

function stream(
  random: Random,
  online: ReturnType<typeof onlineRrmcex>,
  observed: SparseMatrix,
  passes: number,
): Matrix {
  const { rowIndex, colIndex, values } = observed.toTriplets();
  for (let pass = 0; pass < passes; pass++) {
    const keys = values.map(() => random.uniform());
    for (const p of [...keys.keys()].sort((a, b) => keys[a] - keys[b]))
      online.update(rowIndex[p], colIndex[p], values[p]);
  }
  return online.toDense();
}

export const experiments: Experiment[] = [
  {
    name: 'kkmcex, rrmcex and onlineRrmcex with linear features',
    run(random) {
      const [x, y] = [random.normalMatrix(60, 4), random.normalMatrix(50, 3)];
      const truth = timesTranspose(times(x, random.normalMatrix(4, 3)), y);
      const kernels = { rowKernel: featureKernel(x), colKernel: featureKernel(y) };
      const corner = (a: Matrix): Matrix =>
        mapEntries(a, (entry, i, j) => (i >= 40 && j >= 35 ? entry : 0));
      const extrapolated = kkmcex(observe(random, truth, 200, 0, 40, 35), {
        ...kernels,
        lambda: 1e-6,
      }).lowRank.toDense();

      const noisy = observe(random, truth, 200, 0.3, 40, 35);
      const map = kroneckerFeatures(x, y);
      const batch = rrmcex(noisy, { ...map, lambda: 20 }).lowRank;
      const online = onlineRrmcex(map.rowFeatures, map.colFeatures, {
        lambda: 20 / 200,
        horizon: 200,
      });
      return [
        atMost(
          'NMSE where neither row nor column was seen',
          nmse(corner(extrapolated), corner(truth)),
          1e-10,
        ),
        atMost(
          'rrmcex against kkmcex',
          relativeError(batch, kkmcex(noisy, { ...kernels, lambda: 20 }).lowRank),
          1e-9,
        ),
        atMost(
          'onlineRrmcex against rrmcex, 200 passes',
          relativeError(stream(random, online, noisy, 200), batch),
          0.02,
        ),
      ];
    },
  },
  {
    name: 'random graphs, edge probability 0.06',
    run(random) {
      const { truth, kernels, map, sample } = graphProblem(random, 0.06);
      const few = sample(0.01);
      const online = onlineRrmcex(map.rowFeatures, map.colFeatures, { lambda: 1e-8 / 6250 });
      return [
        atMost(
          'NMSE of kkmcex, 1% seen',
          nmse(kkmcex(few, { ...kernels, lambda: 1e-8 }).lowRank, truth),
          1e-3,
          0.003,
        ),
        atMost(
          'NMSE of rrmcex, 1% seen',
          nmse(rrmcex(few, { ...map, lambda: 1e-8 }).lowRank, truth),
          1e-3,
        ),
        atMost(
          'NMSE of onlineRrmcex, 10% seen ten times',
          nmse(stream(random, online, sample(0.1), 10), truth),
          1e-3,
          0.0004,
        ),
      ];
    },
  },
  {
    name: "random graphs, the paper's edge probability of 0.03",
    run(random) {
      const { truth, kernels, map, sample } = graphProblem(random, 0.03);
      const noisy = sample(0.03, true);
      return [
        reported(
          'NMSE of kkmcex, 1% seen',
          nmse(kkmcex(sample(0.01), { ...kernels, lambda: 1e-8 }).lowRank, truth),
          0.003,
        ),
        atMost(
          'NMSE of kkmcex, 3% seen',
          nmse(kkmcex(sample(0.03), { ...kernels, lambda: 1e-8 }).lowRank, truth),
          0.3,
        ),
        atMost(
          'the same with noise',
          nmse(kkmcex(noisy, { ...kernels, lambda: 1e-3 }).lowRank, truth),
          0.5,
        ),
        atMost(
          'NMSE of rrmcex, 10% seen',
          nmse(rrmcex(sample(0.1), { ...map, lambda: 1e-4 }).lowRank, truth),
          0.3,
        ),
        atMost(
          'NMSE of rrmcex, 3% seen, with noise',
          nmse(rrmcex(noisy, { ...map, lambda: 1e-3 }).lowRank, truth),
          0.5,
        ),
      ];
    },
  },
  {
    name: 'kroneckerFeatures and fourierFeatures',
    run(random) {
      const [x, y] = [random.normalMatrix(12, 4), random.normalMatrix(9, 3)];
      const [kx, ky] = [featureKernel(x), featureKernel(y)];
      const best = LowRank.fromDense(
        Matrix.generate(
          108,
          108,
          (s, t) => kx.get(s % 12, t % 12) * ky.get(Math.floor(s / 12), Math.floor(t / 12)),
        ),
      ).truncate(5);
      const maps = [
        kroneckerFeatures(x, y, { count: 5 }),
        kroneckerFeatures(kx, ky, { from: 'kernels', count: 5 }),
      ];
      const points = random.normalMatrix(50, 3);
      const sketch = featureKernel(fourierFeatures(points, { count: 2000, eta: 2 })).data;
      const errors = featureKernel(points, { kind: 'gaussian', eta: 2 }).data.map((entry, p) =>
        Math.abs(entry - sketch[p]),
      );
      return [
        ...maps.map(({ rowFeatures, colFeatures }, k) => {
          const features = Matrix.generate(
            108,
            5,
            (s, q) => rowFeatures.get(s % 12, q) * colFeatures.get(Math.floor(s / 12), q),
          );
          return atMost(
            `distance to the best rank 5, from ${['features', 'kernels'][k]}`,
            relativeError(featureKernel(features), best),
            1e-10,
          );
        }),
        atMost('largest error of 2000 Fourier features', Math.max(...errors), 0.15),
      ];
    },
  },
];
