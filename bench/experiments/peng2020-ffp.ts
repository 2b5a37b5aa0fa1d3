import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { estimateRankByGap } from '../../lib/linalg/index.js';
import { fixedRankFfp, unfixedRankFfp } from '../../lib/rpca/index.js';
import { corrupt, gaussianProduct, mapEntries } from '../problems/generators.js';
import { relativeError } from '../problems/measures.js';
import { atMost, exactly, type Experiment, reported } from './experiment.js';

function twoScenes(random: Random): { truth: Matrix; data: Matrix } {
  const pixel = (): number => 255 * random.uniform();
  const scenes = Matrix.generate(1000, 2, pixel);
  const truth = Matrix.generate(1000, 200, (i, j) => scenes.get(i, Number(j >= 100)));
  return { truth, data: mapEntries(truth, (entry) => (random.uniform() < 0.1 ? pixel() : entry)) };
}

export const experiments: Experiment[] = [
  {
    name: 'A video of two scenes',
    run(random) {
      const { truth, data } = twoScenes(random);
      const fixed = fixedRankFfp(data, { rank: 2 });
      const asPrinted = { maxRank: 5, lambda: 300, theta: 1, mu: 1e-4 };
      const [printed, untuned] = [
        unfixedRankFfp(data, asPrinted),
        unfixedRankFfp(data, { maxRank: 5 }),
      ];
      return [
        exactly('estimateRankByGap', estimateRankByGap(data), 2),
        atMost('fixedRankFfp: error', relativeError(fixed.lowRank, truth), 1e-3),
        atMost('fixedRankFfp: steps', fixed.iterations, 30, 24),
        exactly("unfixedRankFfp, the paper's settings: rank", printed.lowRank.rank, 2),
        atMost(
          "unfixedRankFfp, the paper's settings: error",
          relativeError(printed.lowRank, truth),
          1e-3,
        ),
        reported(
          'the same on pixels from 0 to 1: rank',
          unfixedRankFfp(
            mapEntries(data, (x) => x / 255),
            asPrinted,
          ).lowRank.rank,
        ),
        exactly('unfixedRankFfp, defaults: rank', untuned.lowRank.rank, 2),
        atMost('unfixedRankFfp, defaults: error', relativeError(untuned.lowRank, truth), 1e-3),
      ];
    },
  },
  {
    name: 'A corrupt Gaussian product',
    run(random) {
      const truth = gaussianProduct(random, 400, 300, 5);
      const data = corrupt(random, truth, 0.1);
      const unfixed = unfixedRankFfp(data, { maxRank: 10, tolerance: 1e-7 }).lowRank;
      return [
        exactly('estimateRankByGap', estimateRankByGap(data), 5),
        atMost(
          'fixedRankFfp: error',
          relativeError(fixedRankFfp(data, { rank: 5, tolerance: 1e-7 }).lowRank, truth),
          1e-5,
        ),
        exactly('unfixedRankFfp: rank', unfixed.rank, 5),
        atMost('unfixedRankFfp: error', relativeError(unfixed, truth), 1e-5),
      ];
    },
  },
];
