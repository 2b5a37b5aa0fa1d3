import { Matrix } from '../../lib/core/matrix.js';
import { estimateRankByGap } from '../../lib/linalg/index.js';
import { corrupt, gaussianProduct } from '../problems/generators.js';
import { exactly, type Experiment } from './experiment.js';

export const experiments: Experiment[] = [
  {
    name: 'estimateRankByGap',
    run(random) {
      const pixel = (): number => 255 * random.uniform();
      const scenes = Matrix.generate(1000, 2, pixel);
      const video = Matrix.generate(1000, 200, (i, j) =>
        random.uniform() < 0.1 ? pixel() : scenes.get(i, Number(j >= 100)),
      );
      const gaussian = corrupt(random, gaussianProduct(random, 400, 300, 5), 0.1);
      return [
        exactly('rank of a video of two scenes', estimateRankByGap(video), 2),
        exactly('rank of a corrupt Gaussian product', estimateRankByGap(gaussian), 5),
      ];
    },
  },
];
