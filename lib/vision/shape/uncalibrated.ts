// minimise |W o (M - XM diag(scales))|^2 / 2 + lambda (the singular values of X past the third), by ADMM, where
//
//     X = [ I       XN ]      XN has the columns (dz/dx, dz/dy, -1) of a surface z,
//         [ lights  XM ]      and each scale is from -1 to 0.

import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import {
  addScaled,
  filled,
  joinColumns,
  mapped,
  norm,
  ones,
  ratio,
  rowGram,
  rowRange,
  scaleColumns,
  scaled,
  takeColumns,
  times,
  timesTranspose,
  transposeTimes,
} from '../../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../../linalg/eigh.js';
import { defineIterativeMethod } from '../../method/define.js';
import { finish, type Steps } from '../../method/driver.js';
import { boolean, integer, positive } from '../../method/option.js';
import { SENGUPTA_STEREO } from '../../method/sources.js';
import { fitPixels, PIXEL_LIMITS, USUAL_NOISE } from './calibrated.js';
import {
  factorAndIntegrate,
  type Factored,
  factorOptions,
  FILL_LIMITS,
  type Relief,
  RELIEF_NOTE,
  UnknownLighting,
} from './factor-stereo.js';
import type { Gradient } from './gradient.js';
import { INTEGRATION_LIMITS, slopesOf } from './integrate-normals.js';
import { imagesInput, SURFACE_RETURNS } from './photographs.js';

const [INNER_STEPS, SCALE_PASSES] = [5, 3];
/** The heights change little in a step, and start from the last. */
const POISSON_LIMITS = { tolerance: 0.05, maxIterations: 10 };
/** With fewer values, a pixel's own fit cannot tell an error, and the surface's slope is the better guess. */
const FEWEST_REFITTED = 5;
const [DARK, BRIGHT] = [0.02, 0.98];

/** Every array has the three columns of the lights first, where the weights are 0. */
class JointSolver {
  readonly x: Matrix;
  readonly scales: Float64Array;
  private readonly copy: Matrix;
  private readonly multiplier: Matrix;
  private readonly pull: Matrix;
  private readonly target: Matrix;
  private readonly spare: Matrix[];
  private readonly dataSquares: Float64Array;

  constructor(
    private readonly data: Matrix,
    private readonly weights: Matrix,
    private readonly gradient: Gradient,
    private readonly start: Factored,
    private readonly lambda: number,
  ) {
    [this.x, this.multiplier, this.pull, this.target] = [0, 1, 2, 3].map(
      () => new Matrix(data.rows + 3, data.cols),
    );
    this.spare = [0, 1].map(() => new Matrix(data.rows, data.cols));
    this.x.data.set(joinColumns(start.lights, scaled(start.filled, -1)).data, 3 * data.cols);
    for (let axis = 0; axis < 3; axis++) this.x.set(axis, axis, 1);
    this.x.row(2).fill(-1, 3);
    this.setSlopes();
    this.copy = this.x.clone();
    this.scales = filled(data.cols, -1);
    this.dataSquares = this.columnDots(data, data);
  }

  /** Linearises the three largest singular values, and takes a few steps on what is then convex. Returns the objective. */
  step(): number {
    const { x, copy, multiplier, pull, target, lambda } = this;
    const leading = largestEigenpairs(symmetricEigen(rowGram(x)), 3);
    times(
      timesTranspose(
        scaleColumns(
          leading.vectors,
          leading.values.map((value) => lambda / Math.sqrt(value)),
        ),
        leading.vectors,
      ),
      x,
      pull,
    );
    for (let step = 0; step < INNER_STEPS; step++) {
      addScaled(1, copy, 1, multiplier, target);
      const slopes = takeColumns(rowRange(target, 2), x.cols - 3, 3);
      finish(this.gradient.integrate(slopes, this.start.heights), POISSON_LIMITS);
      this.setSlopes();
      this.fitPictures(rowRange(target, x.rows - 3, 3), rowRange(x, x.rows - 3, 3));

      addScaled(1, addScaled(1, x, -1, multiplier, target), 1, pull, target);
      const { values, vectors } = symmetricEigen(rowGram(target));
      times(
        timesTranspose(
          scaleColumns(
            vectors,
            values.map((value) => (value > lambda ** 2 ? 1 - lambda / Math.sqrt(value) : 0)),
          ),
          vectors,
        ),
        target,
        copy,
      );
      addScaled(1, addScaled(1, multiplier, 1, copy, multiplier), -1, x, multiplier);
    }
    const [fitted] = this.spare;
    backend().multiplyEntries(
      scaleColumns(rowRange(x, x.rows - 3, 3), this.scales, fitted).data,
      this.weights.data,
      fitted.data,
    );
    const tail = symmetricEigen(rowGram(x))
      .values.subarray(0, -3)
      .reduce((total, value) => total + Math.sqrt(Math.max(value, 0)), 0);
    return backend().combine(1, fitted.data, -1, this.data.data, null) / 2 + lambda * tail;
  }

  private setSlopes(): void {
    const slopes = this.gradient.of(this.start.heights);
    for (const axis of [0, 1]) this.x.row(axis).set(slopes.row(axis), 3);
  }

  /** With weights of 0 and 1, the passes between a column and its scale need only three sums. */
  private fitPictures(target: Matrix, out: Matrix): void {
    const {
      data,
      weights,
      scales,
      dataSquares: mm,
      spare: [seen, part],
    } = this;
    backend().multiplyEntries(target.data, weights.data, seen.data);
    const [mt, tt] = [this.columnDots(data, seen), this.columnDots(seen, seen)];
    const [ofData, ofTarget] = [0, 1].map(() => new Float64Array(scales.length));
    for (let j = 0; j < scales.length; j++) {
      for (let pass = 0; pass < SCALE_PASSES; pass++) {
        const b = 1 / (scales[j] * scales[j] + 1);
        const a = scales[j] * b;
        const squares = a * a * mm[j] + 2 * a * b * mt[j] + b * b * tt[j];
        if (squares > 0) scales[j] = Math.min(Math.max((a * mm[j] + b * mt[j]) / squares, -1), 0);
        ofData[j] = a;
        ofTarget[j] = b - 1;
      }
    }
    addScaled(1, target, 1, scaleColumns(seen, ofTarget, part), out);
    addScaled(1, out, 1, scaleColumns(data, ofData, part), out);
  }

  private columnDots(a: Matrix, b: Matrix): Float64Array {
    const [, products] = this.spare;
    backend().multiplyEntries(a.data, b.data, products.data);
    return transposeTimes(ones(a.rows), products).data;
  }
}

/** A surface and its lights from as few as four pictures. */
export const uncalibratedPhotometricStereo = defineIterativeMethod({
  name: 'uncalibratedPhotometricStereo',
  summary:
    'A surface and its lights from as few as four pictures, by asking for rank 3 and integrability at once.',
  citation: `${SENGUPTA_STEREO}, Algorithm 2`,
  returns: `${SURFACE_RETURNS} with its \`depth\`.`,
  notes: [
    RELIEF_NOTE,
    "It starts from `factorPhotometricStereo`. The paper's normals have the wrong sign for its scales, and it gives no stop rule; the residual is the relative change of the joint matrix.",
    'A real object is not integrable where it hides itself. There the slopes of the depth are poor normals, hence `refit`, and many more `rounds` bend the lights.',
  ],
  inputs: [imagesInput],
  options: {
    ...factorOptions,
    lambda: positive('The weight of the singular values past the third.').default(1),
    rounds: integer('It ends after this many steps.', 1).default(100),
    refit: boolean(
      "Take each pixel's normal from `sblPhotometricStereo` under the lights that were found, and the depth from those.",
    ).default(true),
    complete: boolean(
      "Leave out shadows and the brightest values, which is the paper's MC; without, its NC.",
    ).default(true),
  },
  limits: { tolerance: 1e-4, maxIterations: 500 },
  *steps([images], { complete, lambda, rounds, refit, ...options }, run): Steps<Relief> {
    const lighting = new UnknownLighting(images, options);
    const { values, photographs } = lighting;
    const start = run.drive(factorAndIntegrate(lighting), 'start', FILL_LIMITS);
    const isUsed = (value: number): boolean => !complete || (value > DARK && value < BRIGHT);
    const [data, weights] = [
      mapped(values, (value) => (isUsed(value) && value) || 0),
      mapped(values, (value) => Number(isUsed(value))),
    ].map((part) => joinColumns(new Matrix(part.rows, 3), part));
    const solver = new JointSolver(data, weights, lighting.gradient, start, lambda);
    const { x, scales } = solver;
    const before = x.clone();
    for (let round = 0, goesOn = true; goesOn && round < rounds; round++) {
      before.data.set(x.data);
      const objective = solver.step();
      goesOn = yield {
        residual: ratio(
          Math.sqrt(backend().combine(1, x.data, -1, before.data, null)),
          norm(x.data),
        ),
        objective,
      };
    }
    // A scale of 0 would lose the direction.
    const normals = scaleColumns(
      takeColumns(rowRange(x, 3), values.cols, 3),
      scales.slice(3).map((scale) => Math.min(scale, -1e-12)),
    );
    const lights = takeColumns(rowRange(x, values.rows, 3), 3);
    if (refit && values.rows >= FEWEST_REFITTED && norm(lights.data) > 0) {
      const { x: own } = run.drive(
        fitPixels(photographs, lights, 'sbl', USUAL_NOISE),
        'pixels',
        PIXEL_LIMITS,
      );
      photographs.usableCounts().forEach((count, k) => {
        for (let axis = 0; axis < 3 && count >= FEWEST_REFITTED; axis++)
          normals.set(axis, k, own.get(axis, k) / lighting.unit);
      });
      finish(lighting.gradient.integrate(slopesOf(normals), start.heights), INTEGRATION_LIMITS);
    }
    return lighting.relief(lights, normals, start.heights);
  },
});
