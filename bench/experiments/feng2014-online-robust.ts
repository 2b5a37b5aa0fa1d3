import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { addScaled, scaled, times, timesTranspose } from '../../lib/linalg/dense.js';
import { orPca } from '../../lib/rpca/index.js';
import { corrupt } from '../problems/generators.js';
import { expressedVariance, spectralNormOf } from '../problems/measures.js';
import { atLeast, type Experiment, type Figure, reported } from './experiment.js';

/** The thesis's settings for samples of this length. */
const asPrinted = (length: number) => ({ threshold: length ** -0.5, forgetting: 1 });

function stationary(
  random: Random,
  rank: number,
  share: number,
  bound?: number,
  paper?: number,
): Figure[] {
  const [loadings, scores] = [400, 1000].map((rows) =>
    random.normalMatrix(rows, rank, 1000 ** -0.25),
  );
  const data = corrupt(random, timesTranspose(scores, loadings), share, 1000);
  return Object.entries({ "the thesis's settings": asPrinted(400), defaults: {} }).map(
    ([name, options]) => {
      const stream = orPca({ rank, ...options });
      stream.updateMany(data);
      const [label, value] = [
        `expressed variance, ${100 * share}% corrupt, ${name}`,
        expressedVariance(stream.components, loadings),
      ];
      return bound === undefined
        ? reported(label, value, paper)
        : atLeast(label, value, bound, paper);
    },
  );
}

export const experiments: Experiment[] = [
  {
    name: 'orPca, Figure 4.1: 1000 samples of rank 10',
    run: (random) => [
      ...stationary(random, 10, 0.1, 0.99, 1),
      ...stationary(random, 10, 0.3, 0.96),
    ],
  },
  {
    name: 'orPca, Figure 4.1: rank 80',
    slow: true,
    run: (random) => [
      ...stationary(random, 80, 0.1, 0.85),
      ...stationary(random, 80, 0.3, undefined, 0.8),
    ],
  },
  {
    name: 'orPca, a subspace that turns by 0.01 a sample',
    run(random) {
      const noise = random.normalMatrix(100, 100);
      const skew = addScaled(1, noise, -1, noise.transpose());
      const step = scaled(skew, 0.01 / spectralNormOf(skew));
      // The exponential, to second order.
      const turn = addScaled(
        1,
        addScaled(1, Matrix.identity(100), 1, step),
        0.5,
        times(step, step),
      );
      const streams = [{ ...asPrinted(100), forgetting: 0.95 }, {}, asPrinted(100)].map((options) =>
        orPca({ rank: 5, ...options }),
      );
      let loadings = random.normalMatrix(100, 5, 0.178);
      for (let k = 0; k < 1000; k++) {
        loadings = times(turn, loadings);
        const sample = corrupt(
          random,
          times(loadings, random.normalMatrix(5, 1, 0.178)),
          0.1,
          1000,
        );
        for (const stream of streams) stream.update(sample.data);
      }
      const [forgetful, untuned, printed] = streams.map(({ components }) =>
        expressedVariance(components, loadings),
      );
      return [
        atLeast('expressed variance, forgetting 0.95', forgetful, 0.9),
        reported('with defaults', untuned),
        reported('with no forgetting', printed),
      ];
    },
  },
];
