import type { Random } from '../../lib/core/random.js';
import { factorPhotometricStereo, uncalibratedPhotometricStereo } from '../../lib/vision/index.js';
import { depthError, hills, readScene, reliefError, someImages } from '../problems/surfaces.js';
import { mapTensor } from '../problems/tensors.js';
import { atMost, type Experiment, reported } from './experiment.js';

const DRAWS = 4;

/** The mean depth errors of the start and of the joint solver. */
function errors(
  random: Random,
  count: number,
  noise: number,
  shine = 0,
  zeroed = 0,
  options = {},
): number[] {
  const totals = [0, 0];
  for (let draw = 0; draw < DRAWS; draw++) {
    const scene = hills(random, count, noise, shine);
    const images = mapTensor(scene.images, (value) => (random.uniform() < zeroed ? 0 : value));
    [factorPhotometricStereo(images), uncalibratedPhotometricStereo(images, options)].forEach(
      ({ depth }, k) => (totals[k] += depthError(depth, scene.depth) / DRAWS),
    );
  }
  return totals;
}

export const experiments: Experiment[] = [
  {
    name: 'uncalibratedPhotometricStereo, 4 images: depth error in per cent',
    run(random) {
      const [clean, noisy] = [errors(random, 4, 0), errors(random, 4, 0.01)];
      return [
        atMost('no noise', clean[1], 0.3),
        atMost('noise of 0.01: the start', noisy[0], 3),
        atMost('the joint solver', noisy[1], Math.min(1, 0.6 * noisy[0])),
      ];
    },
  },
  {
    name: 'uncalibratedPhotometricStereo, harder cases',
    slow: true,
    run(random) {
      const [shiny, many] = [errors(random, 4, 0.01, 0.2), errors(random, 15, 0.03)];
      return [
        atMost('4 images, noise of 0.03', errors(random, 4, 0.03)[1], 3.5),
        atMost('4 shiny images, against the start', shiny[1], shiny[0]),
        atMost('15 images, against the start', many[1], many[0]),
        atMost('6 images, 15% of the values zeroed', errors(random, 6, 0.01, 0, 0.15)[1], 1.5),
        reported(
          'the same without completion',
          errors(random, 6, 0.01, 0, 0.15, { complete: false, refit: false })[1],
        ),
      ];
    },
  },
  ...[6, 20].map((count): Experiment => ({
    name: `uncalibratedPhotometricStereo, ${count} random images of diligent-cat, ${DRAWS} draws: degrees after the best bas-relief map`,
    data: 'diligent-cat',
    slow: true,
    async run(random, path) {
      const cat = await readScene(path);
      const draws = Array.from({ length: DRAWS }, () => {
        const scene = someImages(cat, random.permutation(cat.lights.rows).subarray(0, count));
        return [factorPhotometricStereo, uncalibratedPhotometricStereo].map((method) =>
          reliefError(method(scene.images, { mask: scene.mask }).normals, scene),
        );
      });
      const [start, joint] = [0, 1].map((k) =>
        draws.reduce((total, draw) => total + draw[k] / DRAWS, 0),
      );
      return [
        reported('factorPhotometricStereo', start),
        atMost('the joint solver', joint, start),
        reported('draws that it wins', draws.filter(([a, b]) => b < a).length),
      ];
    },
  })),
];
