import type { Random } from '../../lib/core/random.js';
import { Matrix } from '../../lib/core/matrix.js';
import { cross, stretched, unit } from '../../lib/vision/geometry/vectors.js';
import {
  l1PhotometricStereo,
  photometricStereo,
  refinePhotometricLights,
  sblPhotometricStereo,
} from '../../lib/vision/index.js';
import { degrees, meanAngle, normalError, readScene, shinyBall } from '../problems/surfaces.js';
import { mapTensor } from '../problems/tensors.js';
import { atMost, type Experiment, reported } from './experiment.js';

/** The mean angles of SBL, least absolute errors and least squares, over five draws. */
function errors(random: Random, count: number, shadow: number, noisy: number): number[] {
  const totals = [0, 0, 0];
  for (let draw = 0; draw < 5; draw++) {
    const scene = shinyBall(random, count, shadow);
    const images = mapTensor(
      scene.images,
      (value) => value + (random.uniform() < noisy ? Math.sqrt(0.1) * random.normal() : 0),
    );
    const options = { mask: scene.mask, shadow: 0, lambda: 1e-6, tolerance: 1e-6 };
    const fits = [
      sblPhotometricStereo(images, scene.lights, options),
      ...[1e-6, 1e3].map((lambda) =>
        l1PhotometricStereo(images, scene.lights, { ...options, lambda }),
      ),
    ];
    fits.forEach(({ normals }, k) => (totals[k] += normalError(normals, scene) / 5));
  }
  return totals;
}

export const experiments: Experiment[] = [
  {
    name: 'sblPhotometricStereo and l1PhotometricStereo, Tables 1, 3 and 4: degrees',
    run(random) {
      const [clean, some, half, unmasked, few] = [
        [40, NaN, 0],
        [40, NaN, 0.3],
        [40, NaN, 0.5],
        [40, 0, 0],
        [5, 0, 0],
      ].map(([count, shadow, noisy]) => errors(random, count, shadow, noisy));
      return [
        atMost('40 images: SBL', clean[0], 0.004, 0.0039),
        atMost('l1', clean[1], 0.06, 0.019),
        reported('least squares', clean[2], 1.6),
        atMost('30% noisy: SBL', some[0], Math.min(0.1, some[1] / 2), 0.068),
        atMost('l1', some[1], 0.45, 0.29),
        atMost('50% noisy: SBL', half[0], 0.8, 0.58),
        atMost('shadows not masked: SBL', unmasked[0], unmasked[1], 0.53),
        atMost('l1', unmasked[1], unmasked[2], 1.2),
        reported('5 images: SBL', few[0], 5.2),
        reported('least squares', few[2], 12.1),
      ];
    },
  },
  {
    name: 'refinePhotometricLights, Table 5: lights 5 degrees off',
    run(random) {
      const scene = shinyBall(random, 40, NaN);
      const rough = Matrix.from(
        scene.lights.toArray().map((light) => {
          const aside = stretched(
            unit(cross(light, random.normalMatrix(1, 3).data)),
            Math.tan(degrees(5)),
          );
          return unit(light.map((entry, axis) => entry + aside[axis]));
        }),
      );
      const options = { mask: scene.mask, shadow: 0, lambda: 1e-2 };
      const fit = refinePhotometricLights(scene.images, rough, { ...options, rounds: 1 });
      return [
        atMost('lights after a round', meanAngle(fit.lights, scene.lights), 2, 4.3),
        atMost(
          'normals, against those before',
          normalError(fit.normals, scene),
          normalError(sblPhotometricStereo(scene.images, rough, options).normals, scene),
          4.6,
        ),
      ];
    },
  },
  ...Object.entries({ 'diligent-cat': 6.8, 'bunny-specular': 3.9 }).map(
    ([data, bound]): Experiment => ({
      name: `photometricStereo, ${data}`,
      data,
      async run(_, path) {
        const scene = await readScene(path);
        const { images, lights, mask } = scene;
        return [
          atMost(
            'mean angle',
            normalError(photometricStereo(images, { lights, mask }).normals, scene),
            bound,
          ),
        ];
      },
    }),
  ),
];
