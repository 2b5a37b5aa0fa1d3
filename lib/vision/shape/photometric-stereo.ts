import { LowRankError } from '../../core/errors.js';
import type { Matrix, MatrixLike } from '../../core/matrix.js';
import { Tensor } from '../../core/tensor.js';
import { asRow, filled } from '../../linalg/dense.js';
import type { Convergence } from '../../method/driver.js';
import { defineFrontDoor } from '../../method/front-door.js';
import { dataOption } from '../../method/input.js';
import {
  checkLights,
  l1PhotometricStereo,
  refinePhotometricLights,
  sblPhotometricStereo,
} from './calibrated.js';
import { factorPhotometricStereo } from './factor-stereo.js';
import { integrateNormals } from './integrate-normals.js';
import { imagesInput, litMask, type Surface, SURFACE_RETURNS } from './photographs.js';
import { checkPlane, Region } from './region.js';
import { uncalibratedPhotometricStereo } from './uncalibrated.js';

const WITH_LIGHTS = { sblPhotometricStereo, l1PhotometricStereo, refinePhotometricLights };
const METHODS = { ...WITH_LIGHTS, uncalibratedPhotometricStereo, factorPhotometricStereo };

type Solved = Surface &
  Convergence & { depth?: Tensor; parameters: Readonly<Record<string, unknown>> };
export type StereoResult = Solved & { depth: Tensor; mask: Tensor; method: string };

/** Normals, albedo and depth from photographs under different lights. */
export const photometricStereo = defineFrontDoor({
  name: 'photometricStereo',
  summary:
    'Normals, albedo and depth from photographs of a still object under different lights, with no tuning.',
  returns: `${SURFACE_RETURNS} with its \`depth\`, the \`mask\` of that, and the \`method\` that ran.`,
  inputs: [imagesInput],
  options: {
    lights: dataOption<Matrix, MatrixLike>(
      'Towards the light of each image: x right, y up, z to the camera.',
      'a row of x, y and z per image',
      checkLights,
    ).auto('unknown'),
  },
  methods: METHODS,
  defaults: {
    among: ['sblPhotometricStereo', 'uncalibratedPhotometricStereo'],
    rule: '`sblPhotometricStereo` given `lights`, and else `uncalibratedPhotometricStereo`',
  },
  solve([video], { named, candidates, own: { lights }, forwarded }): StereoResult {
    const method = named
      ? candidates[0]
      : lights
        ? 'sblPhotometricStereo'
        : 'uncalibratedPhotometricStereo';
    if (Object.hasOwn(WITH_LIGHTS, method) !== (lights !== undefined))
      throw new LowRankError(
        'INVALID_OPTION',
        `${method} ${lights ? 'finds the lights itself, so leave out' : 'needs'} the option lights`,
      );
    const images = new Tensor(video.shape, video.frames.data);
    const solved = (METHODS[method] as (...args: unknown[]) => Solved)(
      images,
      ...(lights ? [lights] : []),
      forwarded,
    );
    const region = Region.of(
      video.height,
      video.width,
      forwarded.mask === undefined ? litMask(video) : checkPlane('mask', forwarded.mask),
    );
    const mask = region.paint(asRow(filled(region.size, 1)));
    return {
      ...solved,
      depth: solved.depth ?? integrateNormals(solved.normals, { mask }).depth,
      mask,
      method,
    };
  },
});
