// Each pixel's values are lights x + e, for x = albedo times normal and a sparse e: highlights and shadows.

import { backend } from '../../backend/index.js';
import { LowRankError } from '../../core/errors.js';
import { Matrix, type MatrixLike } from '../../core/matrix.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import {
  average,
  filled,
  rowNorms,
  scaleColumns,
  scaled,
  scaleRows,
  transposed,
  unitRows,
} from '../../linalg/dense.js';
import { thinSvd } from '../../linalg/svd.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Steps } from '../../method/driver.js';
import { checkDense, type Input } from '../../method/input.js';
import { choice, integer, positive } from '../../method/option.js';
import { IKEHATA } from '../../method/sources.js';
import {
  imagesInput,
  photographOptions,
  Photographs,
  type Surface,
  SURFACE_RETURNS,
} from './photographs.js';

/** The paper's prior on x has a variance of 1e6. */
const RIDGE = 1e-6;
export const USUAL_NOISE = 3e-3;
const ROUNDS_PER_STEP = 10;
/** Of the least singular value of the directions, over the largest. */
const COPLANAR = 1e-3;
export const PIXEL_LIMITS = { tolerance: 1e-3, maxIterations: 100 };

export function checkLights(name: string, value: unknown): Matrix {
  const lights = checkDense(name, value);
  if (lights.cols !== 3)
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `${name} must have a row of x, y and z for each image; got ${lights.rows} x ${lights.cols}`,
    );
  const { s } = thinSvd(unitRows(lights));
  if (s.length === 3 && s[2] > COPLANAR * s[0]) return lights;
  throw new LowRankError(
    'INVALID_INPUT',
    `${name} are coplanar: they lie in one plane through the object, so they cannot fix a normal`,
  );
}

const lightsInput: Input<MatrixLike, Matrix> = {
  name: 'lights',
  kind: 'lights',
  expected: 'a row per image, pointing at its light: x right, y up, z to the camera',
  parse: (value) => checkLights('lights', value),
};

interface PixelOutcome {
  /** Three rows. */
  x: Matrix;
  variances: Matrix;
}

/** It works on each pixel over its median, and on lights of mean length 1. */
export function* fitPixels(
  { values, medians }: Photographs,
  lights: Matrix,
  kind: 'sbl' | 'l1',
  lambda: number,
): Steps<PixelOutcome> {
  if (lights.rows !== values.rows)
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `there are ${values.rows} images and ${lights.rows} lights; each image needs one`,
    );
  const strength = average(rowNorms(lights));
  const fit = {
    kind,
    lights: scaled(lights, 1 / strength),
    lambda: kind === 'sbl' ? lambda : lambda / 2,
    ridge: RIDGE,
    rounds: ROUNDS_PER_STEP,
  };
  const standard = scaleColumns(
    values,
    medians.map((median) => 1 / median),
  );
  const [variances, x] = [
    new Matrix(values.rows, values.cols, filled(values.data.length, 1)),
    new Matrix(3, values.cols),
  ];
  while (yield { residual: backend().fitPixels(standard, fit, variances, x) / values.cols });
  return {
    x: scaleColumns(
      x,
      medians.map((median) => median / strength),
    ),
    variances,
  };
}

export type Solved = Surface & { parameters: object };

const STEP_NOTE = `A step is ${ROUNDS_PER_STEP} rounds on every pixel, and the residual is the mean relative change of a pixel. Each pixel is divided by its median first, so \`lambda\` has no unit.`;

/** Normals and albedo under known lights, despite shadows and highlights. */
export const sblPhotometricStereo = defineIterativeMethod({
  name: 'sblPhotometricStereo',
  summary:
    'Normals and albedo under known lights, despite shadows and highlights, by sparse Bayesian learning on each pixel.',
  citation: `${IKEHATA}, equations 8 to 14`,
  returns: `${SURFACE_RETURNS}.`,
  notes: [
    `${STEP_NOTE} The printed update inverts a matrix twice.`,
    "With five images it is little better than least squares; the paper's large gain there did not reproduce.",
  ],
  inputs: [imagesInput, lightsInput],
  options: {
    ...photographOptions,
    lambda: positive('The variance of the noise. For clean renderings take 1e-6.').default(
      USUAL_NOISE,
    ),
  },
  limits: PIXEL_LIMITS,
  *steps([images, lights], options): Steps<Solved> {
    const photographs = new Photographs(images, options);
    return {
      ...photographs.surface(
        (yield* fitPixels(photographs, lights, 'sbl', options.lambda)).x,
        lights,
      ),
      parameters: {},
    };
  },
});

/** The same by least absolute errors. */
export const l1PhotometricStereo = defineIterativeMethod({
  name: 'l1PhotometricStereo',
  summary: 'Normals and albedo under known lights, by least absolute errors on each pixel.',
  citation: `${IKEHATA}, equation 7`,
  returns: `${SURFACE_RETURNS}.`,
  notes: [`The paper names no solver; this is reweighted least squares. ${STEP_NOTE}`],
  inputs: [imagesInput, lightsInput],
  options: {
    ...photographOptions,
    lambda: positive('Errors under half of this count as squares.').default(1e-6),
  },
  limits: { tolerance: 1e-4, maxIterations: 100 },
  *steps([images, lights], options): Steps<Solved> {
    const photographs = new Photographs(images, options);
    return {
      ...photographs.surface(
        (yield* fitPixels(photographs, lights, 'l1', options.lambda)).x,
        lights,
      ),
      parameters: {},
    };
  },
});

/** Better normals and lights, where the lights are a few degrees off. */
export const refinePhotometricLights = defineIterativeMethod({
  name: 'refinePhotometricLights',
  summary: 'Better normals and lights, where the lights are a few degrees off.',
  citation: `${IKEHATA}, section 3.3`,
  returns: `${SURFACE_RETURNS}, whose \`lights\` are the corrected ones.`,
  notes: [
    'The fit of the lights must skip shadows, which the paper does not say, and here each keeps its length. Normals and lights share an ambiguity, so their errors level off above 0.',
  ],
  inputs: [imagesInput, lightsInput],
  options: {
    ...photographOptions,
    solver: choice('For the pixels.', ['sbl', 'l1']).default('sbl'),
    lambda: positive("That solver's.").default(1e-2),
    rounds: integer('How many times to correct the lights.', 1, 100).default(2),
  },
  limits: PIXEL_LIMITS,
  *steps([images, given], { solver, lambda, rounds, ...options }, run): Steps<Solved> {
    const photographs = new Photographs(images, options);
    const lit = SparseMatrix.fromObserved(photographs.values);
    let lights = given;
    for (let round = 0; round < rounds; round++) {
      const { x } = run.drive(fitPixels(photographs, lights, solver, lambda), 'lights');
      const fitted = new Matrix(lights.rows, 3);
      backend().solveRows(lit, { factor: transposed(x), precision: new Matrix(3, 3) }, fitted);
      rowNorms(fitted).forEach((length, k) => length > 0 || fitted.row(k).set(given.row(k)));
      lights = scaleRows(unitRows(fitted), rowNorms(given));
    }
    return {
      ...photographs.surface((yield* fitPixels(photographs, lights, solver, lambda)).x, lights),
      parameters: {},
    };
  },
});
