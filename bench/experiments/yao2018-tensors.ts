import { aisImputeTensor } from '../../lib/tensor/index.js';
import { gaussianTucker, observe, unseenErrors } from '../problems/tensors.js';
import { atLeast, atMost, exactly, type Experiment } from './experiment.js';

export const experiments: Experiment[] = [
  {
    name: 'aisImputeTensor, Table 11: 125 x 125 x 3',
    run(random) {
      const truth = gaussianTucker(random, [125, 125, 3], [3, 3, 3]);
      const seen = observe(random, truth, (15 * Math.log(125)) / 125, 0.05);
      const fits = [false, true].map((refit) => aisImputeTensor(seen, { lambda: 1.5, refit }));
      const [plain, refitted] = fits.map((fit) => unseenErrors(fit, seen, truth).relative);
      return [
        atMost('NMSE', plain, 0.01, 0.0159),
        atLeast('gain of the refit', 1 - refitted / plain, 0.25, 0.38),
        ...[3, 3, 0].map((rank, mode) =>
          exactly(`rank of mode ${mode}`, fits[0].ranks[mode], rank, rank),
        ),
      ];
    },
  },
];
