import type { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { pickRows, rowGram, rowRange, times, transposed } from '../../lib/linalg/dense.js';
import { svd } from '../../lib/linalg/index.js';
import { dhrPca, findOutliers, kernelDhrPca, onlineRpca } from '../../lib/outliers/index.js';
import { expressedVariance, subspaceAngle } from '../problems/measures.js';
import { spikeAndLine } from '../problems/outliers.js';
import { atLeast, atMost, type Experiment, meanOf, reported } from './experiment.js';

const plainPca = (data: Matrix): Matrix => rowRange(transposed(svd(data).v), 1);

function streamed(
  random: Random,
  share: number,
  weighting: 'equal' | 'inverse',
  isStarted = true,
): number {
  const { spike, data } = spikeAndLine(random, {
    rows: 10_000,
    share,
    strength: 2,
    noise: 0.1,
    reach: 20,
  });
  const start = isStarted ? plainPca(rowRange(data, 40, data.rows - 40)) : undefined;
  const stream = onlineRpca({ rank: 1, weighting, start });
  stream.updateMany(pickRows(data, random.permutation(data.rows)));
  return expressedVariance(stream.components, spike);
}

export const experiments: Experiment[] = [
  ...[
    [0.2, 0.75],
    [0.4, 0.65],
  ].map(([share, bound]): Experiment => ({
    name: `dhrPca, Figure 2.1: ${100 * share}% outliers, mean of 20`,
    run(random) {
      const draws = Array.from({ length: 20 }, () => spikeAndLine(random, { share }));
      const mean = (fit: (data: Matrix) => Matrix): number =>
        draws.reduce((sum, { data, spike }) => sum + expressedVariance(fit(data), spike), 0) /
        draws.length;
      return [
        atLeast(
          'expressed variance',
          mean((data) => dhrPca(data, { rank: 1, share }).components),
          bound,
        ),
        atLeast(
          'of findOutliers',
          mean((data) => rowRange(findOutliers(data).components, 1)),
          bound,
        ),
        atMost('of plain PCA', mean(plainPca), 0.1),
      ];
    },
  })),
  {
    name: 'dhrPca and kernelDhrPca, identities',
    run(random) {
      const { data } = spikeAndLine(random, {});
      const options = { rank: 1, share: 0.2, centre: false };
      const printed = { ...options, refit: false };
      const axis = transposed(dhrPca(data, printed).components);
      const stacked = pickRows(
        data,
        Array.from({ length: 300 }, (_, i) => i % 100),
      );
      const radians = (components: Matrix): number =>
        (subspaceAngle(axis, transposed(components)) * Math.PI) / 180;
      return [
        atMost(
          'angle to the answer for three copies',
          radians(dhrPca(stacked, printed).components),
          1e-8,
        ),
        atMost(
          'angle to that of a linear kernel',
          radians(times(kernelDhrPca(rowGram(data), options).components, data)),
          1e-8,
        ),
      ];
    },
  },
  {
    name: 'onlineRpca, Figure 3.1, mean of 3',
    slow: true,
    run: (random) => [
      atLeast(
        'expressed variance, 45% outliers',
        meanOf(3, () => streamed(random, 0.45, 'equal')),
        0.997,
      ),
      reported(
        'with no start given',
        meanOf(3, () => streamed(random, 0.45, 'equal', false)),
      ),
      atLeast(
        'printed weights, 10% outliers',
        meanOf(3, () => streamed(random, 0.1, 'inverse')),
        0.98,
      ),
      reported(
        'printed weights, 30% outliers',
        meanOf(3, () => streamed(random, 0.3, 'inverse')),
        0.95,
      ),
    ],
  },
];
