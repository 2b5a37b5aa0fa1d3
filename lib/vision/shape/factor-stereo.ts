import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import type { Tensor } from '../../core/tensor.js';
import {
  addScaled,
  mapped,
  ratio,
  rowRange,
  scaleColumns,
  scaled,
  sumSquares,
  takeColumns,
  times,
  timesTranspose,
  rowNorms,
  joinColumns,
  average,
} from '../../linalg/dense.js';
import { svdByGram } from '../../linalg/eigh.js';
import { minimumNormSolution } from '../../linalg/solve.js';
import { defineIterativeMethod } from '../../method/define.js';
import { finish, type Steps } from '../../method/driver.js';
import { boolean, nonNegative, type Resolved } from '../../method/option.js';
import { SENGUPTA_STEREO } from '../../method/sources.js';
import { magnitudeQuantile } from '../../optim/robust-scale.js';
import { pcp } from '../../rpca/pcp.js';
import type { Video } from '../video.js';
import { Gradient } from './gradient.js';
import { blurred, integrableMap, usualRelief } from './integrable.js';
import { depthPicture, INTEGRATION_LIMITS, slopesOf } from './integrate-normals.js';
import {
  imagesInput,
  litMask,
  photographOptions,
  Photographs,
  type Surface,
  SURFACE_RETURNS,
} from './photographs.js';

export const factorOptions = {
  ...photographOptions,
  mask: photographOptions.mask.auto('the pixels that are not all but black'),
  smoothing: nonNegative(
    'The width in pixels of the blur before the normals are differenced.',
  ).auto('1, or more for an object of over 10,000 pixels'),
  robust: boolean('Clean the pictures by `pcp` first.').auto(
    'with six pictures or more, of which rank 3 leaves over a fifth',
  ),
};

export type Relief = Surface & { depth: Tensor; parameters: object };

export const RELIEF_NOTE =
  'Unknown lights leave a bas-relief ambiguity: the true depth is a z + b x + c y for some a, b and c, with the normals, the albedo and the lights changed to match. The answer is the one that bulges towards the camera, with a median slope of 0 and of size 0.5.';

/** Photographs whose values are over `unit`, so that they are at most about 1. */
export class UnknownLighting {
  readonly photographs: Photographs;
  readonly gradient: Gradient;
  readonly unit: number;
  readonly values: Matrix;
  /** The same with the shadows as they were. */
  readonly unmasked: Matrix;

  constructor(
    images: Video,
    readonly options: Resolved<typeof factorOptions>,
  ) {
    const masked = { ...options, mask: options.mask ?? litMask(images) };
    this.photographs = new Photographs(images, masked);
    this.gradient = new Gradient(this.photographs.region);
    this.unit = magnitudeQuantile(this.photographs.values.data, 0.999) || 1;
    this.values = scaled(this.photographs.values, 1 / this.unit);
    this.unmasked = scaled(new Photographs(images, { ...masked, shadow: 0 }).values, 1 / this.unit);
  }

  relief(lights: Matrix, normals: Matrix, heights: Float64Array): Relief {
    const strength = average(rowNorms(lights)) || 1;
    const { photographs, unit } = this;
    return {
      ...photographs.surface(scaled(normals, unit * strength), scaled(lights, 1 / strength)),
      depth: depthPicture(photographs.region, heights),
      parameters: {},
    };
  }
}

export interface Factored {
  lights: Matrix;
  /** Three rows, times the albedo. */
  normals: Matrix;
  heights: Float64Array;
  /** The values, with their gaps filled. */
  filled: Matrix;
}

/** Refills the gaps from the best fit of rank 3, again and again. */
function* fillShadows(
  values: Matrix,
  start: Matrix,
): Steps<{ left: Matrix; right: Matrix; filled: Matrix }> {
  const gaps = mapped(values, (value) => Number(Number.isNaN(value)));
  const filled = mapped(start, (value) => value || 0);
  const change = new Matrix(values.rows, values.cols);
  for (;;) {
    const { u, s, v } = svdByGram(filled);
    const rank = Math.min(s.length, 3);
    const [left, right] = [scaleColumns(u, s.slice(0, rank)), takeColumns(v, rank)].map((part) =>
      joinColumns(part, new Matrix(part.rows, 3 - rank)),
    );
    addScaled(1, timesTranspose(left, right, change), -1, filled, change);
    backend().multiplyEntries(change.data, gaps.data, change.data);
    const squares = backend().combine(1, filled.data, 1, change.data, filled.data);
    if (!(yield { residual: Math.sqrt(ratio(sumSquares(change.data), squares)) }))
      return { left, right, filled };
  }
}

/** With fewer pictures, `pcp` takes the shape itself for errors. */
function isShiny(values: Matrix): boolean {
  const { s } = svdByGram(mapped(values, (value) => value || 0));
  return values.rows >= 6 && sumSquares(s.subarray(3)) > 0.2 ** 2 * sumSquares(s);
}

export const FILL_LIMITS = { tolerance: 1e-3, maxIterations: 200 };

export function* factorAndIntegrate({
  photographs: { region },
  gradient,
  values,
  unmasked,
  options,
}: UnknownLighting): Steps<Factored> {
  const { smoothing = Math.max(Math.sqrt(region.size) / 100, 1) } = options;
  const cleaned =
    (options.robust ?? isShiny(unmasked))
      ? pcp(values, { tolerance: 1e-4 }).lowRank.toDense()
      : undefined;
  const { left, right, filled } = yield* fillShadows(cleaned ?? values, cleaned ?? unmasked);
  const integrable = integrableMap(
    region,
    smoothing > 0 ? blurred(region, right, smoothing) : right,
    'forward',
  );
  const level = times(usualRelief(region, timesTranspose(integrable, right)), integrable);
  const map = scaled(
    level,
    1 / (magnitudeQuantile(timesTranspose(rowRange(level, 1, 2), right).data, 0.99) || 1),
  );
  const normals = timesTranspose(map, right);
  const heights = finish(
    gradient.integrate(slopesOf(normals), new Float64Array(region.size)),
    INTEGRATION_LIMITS,
  );
  return {
    lights: times(left, minimumNormSolution(map, Matrix.identity(3))),
    normals,
    heights,
    filled,
  };
}

/** A quick surface under unknown lights. */
export const factorPhotometricStereo = defineIterativeMethod({
  name: 'factorPhotometricStereo',
  summary:
    'A quick surface under unknown lights: factor the pictures at rank 3, and make the normals integrable.',
  citation: `${SENGUPTA_STEREO}, Algorithm 1, after Hayakawa (1994) and Yuille and Snow (1997)`,
  returns: `${SURFACE_RETURNS} with its \`depth\`.`,
  notes: [
    RELIEF_NOTE,
    'The steps fill in the shadows. Without the blur, a little noise ruins the answer.',
  ],
  inputs: [imagesInput],
  options: { ...factorOptions, robust: factorOptions.robust.default(false) },
  limits: FILL_LIMITS,
  *steps([images], options): Steps<Relief> {
    const lighting = new UnknownLighting(images, options);
    const { lights, normals, heights } = yield* factorAndIntegrate(lighting);
    return lighting.relief(lights, normals, heights);
  },
});
