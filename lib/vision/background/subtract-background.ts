import { Tensor } from '../../core/tensor.js';
import { addScaled, columnMeans, rowRange } from '../../linalg/dense.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Convergence, Steps } from '../../method/driver.js';
import { defineFrontDoor } from '../../method/front-door.js';
import type { Resolved } from '../../method/option.js';
import { METHODS } from '../../rpca/methods.js';
import { robustPca } from '../../rpca/robust-pca.js';
import { type Video, videoInput } from '../video.js';
import { Masker, maskOptions } from './masker.js';
import { contrastOf } from './scene.js';
import { BackgroundStream, openingLength, sampleFrames, trackingOptions } from './stream.js';

export interface BackgroundResult extends Convergence {
  /** Of the video's shape. */
  background: Tensor;
  /** (frame, row, column): 1 where something moves, else 0. */
  mask: Tensor;
  /** Of the background. */
  rank: number;
  method: string;
  parameters: Readonly<Record<string, unknown>>;
}

const blankMask = ({ shape }: Video): Tensor => new Tensor(shape.slice(0, 3));

/** The default of `subtractBackground`. */
export const trackBackground = defineIterativeMethod({
  name: 'trackBackground',
  summary: 'Runs `backgroundStream` through a whole video.',
  returns: '`{ background, mask, rank }`.',
  notes: [
    'A step is a frame, and the residual is the share of them still to come. If it stops early, those are left as zeros.',
  ],
  inputs: [videoInput('video')],
  options: { ...trackingOptions, ...maskOptions },
  limits: { tolerance: 0, maxIterations: 2 ** 31 - 1 },
  *steps([video], options): Steps<Omit<BackgroundResult, keyof Convergence | 'method'>> {
    const { frames, shape } = video;
    const opening = rowRange(frames, Math.min(frames.rows, openingLength(frames.cols)));
    const { memory, absorbAfter, seed, minDifference, smoothing } = options;
    const stream = new BackgroundStream(
      { ...video, frames: opening },
      { memory, absorbAfter, seed, minDifference, smoothing },
    );
    const [background, mask] = [new Tensor(shape), blankMask(video)];
    const [backgrounds, masks] = [background.asMatrix(), mask.asMatrix()];
    let done = 0;
    do stream.step(frames.row(done), backgrounds.row(done), masks.row(done));
    while (yield { residual: 1 - ++done / frames.rows });
    const { rank, ...parameters } = stream.parameters;
    return { background, mask, rank, parameters };
  },
});

function splitWhole(
  video: Video,
  options: object,
  settings: Resolved<typeof maskOptions>,
): BackgroundResult {
  const { frames, shape } = video;
  const { lowRank, method, parameters, converged, stopReason, iterations, history } = robustPca(
    frames,
    options,
  );
  const backgrounds = lowRank.toDense();
  const differences = addScaled(1, frames, -1, backgrounds);
  const masker = new Masker(
    video,
    sampleFrames(differences),
    contrastOf(columnMeans(backgrounds)),
    settings,
  );
  const mask = blankMask(video);
  const masks = mask.asMatrix();
  for (let k = 0; k < frames.rows; k++) masker.mask(differences.row(k), 0, masks.row(k));
  const background = new Tensor(shape, backgrounds.data);
  return {
    background,
    mask,
    rank: lowRank.rank,
    method,
    parameters: { ...parameters, ...masker.parameters },
    converged,
    stopReason,
    iterations,
    history,
  };
}

/** Finds the background of a video from a still camera, and what moves in front of it. */
export const subtractBackground = defineFrontDoor({
  name: 'subtractBackground',
  summary:
    'Finds the background of a video from a still camera, and masks of what moves in front of it.',
  returns:
    "`{ background, mask, rank, method }`. `background` has the video's shape; `mask` is (frame, row, column), and 1 where something moves.",
  inputs: [videoInput('video')],
  options: maskOptions,
  methods: { trackBackground, ...METHODS },
  defaults: { among: ['trackBackground'], rule: '`trackBackground`' },
  solve([video], { candidates: [method], own, forwarded }): BackgroundResult {
    if (method !== 'trackBackground') return splitWhole(video, { ...forwarded, method }, own);
    return {
      method,
      ...trackBackground(new Tensor(video.shape, video.frames.data), { ...forwarded, ...own }),
    };
  },
});
