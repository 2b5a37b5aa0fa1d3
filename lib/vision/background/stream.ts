// A low-rank background that follows a video: the recursion of orPca on pixels that nothing covers,
// solved exactly, from a scene that was learnt on the first frames.

import { backend } from '../../backend/index.js';
import { MAX_SIZE } from '../../core/checks.js';
import { Matrix, type MatrixLike } from '../../core/matrix.js';
import { Random } from '../../core/random.js';
import { Tensor } from '../../core/tensor.js';
import {
  asColumn,
  asRow,
  diagonal,
  filled,
  gram,
  joinColumns,
  norm,
  pickRows,
  scaleColumns,
  scaled,
  shiftDiagonal,
  sumSquares,
  times,
  transposed,
} from '../../linalg/dense.js';
import { choleskyFactor, divideByCholesky } from '../../linalg/solve.js';
import { defineMethod } from '../../method/define.js';
import { seedOption } from '../../method/driver.js';
import { integer, type Resolved } from '../../method/option.js';
import { refitRows } from '../../optim/robust-regression.js';
import { spreadSample } from '../../optim/robust-scale.js';
import { checkFrame, type Video, videoInput } from '../video.js';
import { Masker, maskOptions } from './masker.js';
import { learnScene } from './scene.js';

export const trackingOptions = {
  memory: integer('About how many frames the background takes to follow a slow change.', 2).default(
    100,
  ),
  absorbAfter: integer('Whatever stays put for this many frames joins the background.', 1).default(
    300,
  ),
  seed: seedOption,
};
const options = { ...trackingOptions, ...maskOptions };

/** Frames from which a scene is learnt, and entries from which a frame's light is judged. */
const [FRAMES_SAMPLED, ENTRIES_SAMPLED] = [80, 4096];
/** Light that changes by less than this share of the contrast teaches the basis little. */
const FAINT_LIGHT = 0.05;
/** How much a covered pixel counts, so that a scene that was learnt wrong still mends. */
const COVERED_WEIGHT = 0.02;

/** The scene is learnt on this many first frames: 300, or as many as fill 200 MB. */
export function openingLength(frameEntries: number): number {
  return Math.min(Math.max(Math.floor(25e6 / frameEntries), 8), 300);
}

/** Evenly spread rows, few enough to learn from. */
export function sampleFrames(frames: Matrix): Matrix {
  const count = Math.min(frames.rows, FRAMES_SAMPLED, openingLength(frames.cols));
  const sample = new Matrix(count, frames.cols);
  for (let k = 0; k < count; k++)
    sample.row(k).set(frames.row(Math.floor(((k + 0.5) * frames.rows) / count)));
  return sample;
}

export interface FrameSplit {
  /** Of the frame's shape. */
  background: Tensor;
  /** (row, column): 1 where something moves, else 0. */
  mask: Tensor;
}

/** Splits one frame after another, in memory that does not grow. */
export class BackgroundStream {
  /** The options that it really uses, and the `rank` of the scene that it learnt. */
  readonly parameters: Readonly<Record<string, number>>;
  readonly #shape: readonly number[];
  readonly #settings: Resolved<typeof options>;
  readonly #masker: Masker;
  /** Each row is about as large as the scene's contrast, so the scores have no units. */
  readonly #basis: Matrix;
  readonly #scores: Matrix;
  /** The running mean of scores' scores. */
  readonly #squares: Matrix;
  readonly #deviation: number;
  readonly #sampled: Int32Array;
  /** For how many frames on end each pixel has been covered. */
  readonly #covered: Int32Array;
  readonly #difference: Float64Array;

  /** @internal */
  constructor(video: Video, settings: Resolved<typeof options>) {
    const sample = sampleFrames(video.frames);
    const { basis, scores, deviation, contrast } = learnScene(sample, new Random(settings.seed));
    backend().gemm(-1, scores, false, basis, false, 1, sample);
    this.#masker = new Masker(video, sample, contrast, settings);

    // An even glow joins the basis, for changes of light that the first frames did not show.
    const sizes = new Float64Array(basis.rows).map(
      (_, k) => norm(basis.row(k)) / Math.sqrt(basis.cols) / contrast || 1,
    );
    const columns = scaleColumns(
      transposed(basis),
      sizes.map((size) => 1 / size),
    );
    this.#basis = transposed(joinColumns(columns, asColumn(filled(basis.cols, contrast))));
    const seen = joinColumns(scaleColumns(scores, sizes), new Matrix(scores.rows, 1));
    this.#squares = scaled(gram(seen), 1 / seen.rows);
    this.#scores = asRow(seen.row(0).slice());

    [this.#shape, this.#settings, this.#deviation] = [video.shape.slice(1), settings, deviation];
    this.#sampled = new Int32Array(spreadSample(basis.cols, (place) => place, ENTRIES_SAMPLED));
    this.#covered = new Int32Array(video.height * video.width);
    this.#difference = new Float64Array(basis.cols);
    this.parameters = { ...settings, ...this.#masker.parameters, rank: basis.rows };
  }

  /** Splits the next frame, and learns from it. */
  update(frame: Tensor | MatrixLike): FrameSplit {
    const background = new Tensor(this.#shape);
    const mask = new Tensor(this.#shape.slice(0, 2));
    this.step(checkFrame(frame, this.#shape), background.data, mask.data);
    return { background, mask };
  }

  /** @internal Unchecked `update`, which writes into the arrays that it is given. */
  step(frame: Float64Array, background: Float64Array, mask: Float64Array): void {
    this.#judgeLight(frame);
    times(this.#scores, this.#basis, asRow(background));
    backend().combine(1, frame, -1, background, this.#difference);
    this.#masker.mask(this.#difference, 1 / this.#settings.memory, mask);
    this.#learn(mask);
  }

  #judgeLight(frame: Float64Array): void {
    const [places, { rows }, scale] = [this.#sampled, this.#basis, this.#deviation];
    const levels = asRow(pickRows(asColumn(frame), places).data);
    const basis = new Matrix(rows, places.length);
    for (let k = 0; k < rows; k++)
      pickRows(asColumn(this.#basis.row(k)), places, asColumn(basis.row(k)));
    // The ridge only settles rows of the basis that are alike.
    const precision = diagonal(filled(rows, 1e-9 * sumSquares(basis.data)));
    refitRows(levels, { basis, precision, loss: 'huber', scale }, this.#scores, 30);
    refitRows(levels, { basis, precision, loss: 'cauchy', scale: 2.4 * scale }, this.#scores, 5);
  }

  #learn(mask: Float64Array): void {
    const [basis, scores, errors, covered] = [
      this.#basis,
      this.#scores,
      this.#difference,
      this.#covered,
    ];
    const { memory, absorbAfter } = this.#settings;
    backend().gemm(1 / memory, scores, true, scores, false, 1 - 1 / memory, this.#squares);
    const gains = divideByCholesky(
      scaled(scores, 1 / memory),
      choleskyFactor(shiftDiagonal(this.#squares, FAINT_LIGHT ** 2), 'the light'),
    );
    // The step after which this frame would fit exactly. A dark frame has none.
    const response = backend().dot(gains.data, scores.data);
    const whole = response * memory > 0.1 ? 1 / response : 1;

    backend().temperErrors(
      new Matrix(mask.length, errors.length / mask.length, errors),
      { limits: this.#masker.limits, mask },
      { after: Math.min(absorbAfter, MAX_SIZE), absorbed: whole, covered: COVERED_WEIGHT },
      covered,
    );
    backend().gemm(1, gains, true, asRow(errors), false, 1, basis);
  }
}

/** Starts a stream that splits a video of any length, frame by frame. */
export const backgroundStream = defineMethod({
  name: 'backgroundStream',
  summary:
    'Starts a stream that splits a video of any length into background and motion, frame by frame.',
  returns:
    'A [BackgroundStream](background.md#streams), whose `update(frame)` gives `{ background, mask }`.',
  notes: [
    '`opening` only teaches it the scene; pass those frames to `update` too, to get their masks.',
  ],
  streaming: true,
  inputs: [videoInput('opening')],
  options,
  solve: ([video], settings): BackgroundStream => new BackgroundStream(video, settings),
});
