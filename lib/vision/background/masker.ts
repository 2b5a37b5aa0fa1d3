// Decides which pixels of a frame are moving, from its difference from the background.

import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import { transposed } from '../../linalg/dense.js';
import { integer, positive, type Resolved } from '../../method/option.js';
import { magnitudeQuantile, rowQuantiles } from '../../optim/robust-scale.js';
import type { FrameShape } from '../video.js';
import { Morphology } from './morphology.js';

export const maskOptions = {
  minDifference: positive(
    'The least difference from the background that is motion. Pixels that flicker need more.',
  )
    .inDataUnits()
    .auto("a third of that of the usual moving pixel, within 2% to 7% of the scene's contrast"),
  smoothing: integer(
    'The radius, in pixels, of the gaps that are bridged in a mask; 0 leaves it raw.',
    0,
    1000,
  ).auto("1 for each 120 pixels of a frame's shorter side"),
};

/** Of the scene's contrast. */
const [LEAST_FLOOR, MOST_FLOOR] = [0.02, 0.07];
/** In a pixel's own deviations: where it may be moving, and where it proves that its region is. */
const [WEAK, STRONG] = [3, 4.5];
const STRONG_FLOORS = 2.5;
/** Of normal noise: its deviation over its mean size, and the size that an eighth of it is under. */
const [DEVIATION_PER_MEAN, NORMAL_EIGHTH] = [Math.sqrt(Math.PI / 2), 0.1573];

export class Masker {
  /** The options, as they were settled. */
  readonly parameters: { minDifference: number; smoothing: number };
  /** Up to these differences, the pixels of the last frame were still. */
  readonly limits: Float64Array;
  /** Of each pixel while nothing covers it. */
  private deviations: Float64Array;
  private readonly morphology: Morphology;
  private readonly sizes: Float64Array;
  private readonly weak: Uint8Array;
  private readonly strong: Uint8Array;

  /** `differences` has a row for each of some frames. */
  constructor(
    private readonly frame: FrameShape,
    differences: Matrix,
    contrast: number,
    { minDifference, smoothing }: Resolved<typeof maskOptions>,
  ) {
    const { height, width } = frame;
    const pixels = height * width;
    this.limits = new Float64Array(pixels);
    this.morphology = new Morphology(height, width);
    [this.sizes, this.weak, this.strong] = [
      new Float64Array(pixels),
      new Uint8Array(pixels),
      new Uint8Array(pixels),
    ];
    this.parameters = {
      minDifference: minDifference ?? LEAST_FLOOR * contrast,
      smoothing:
        smoothing ??
        Math.max(Math.round(Math.min(height, width) / 120), Number(Math.min(height, width) >= 16)),
    };

    const sizes = new Matrix(differences.rows, pixels);
    for (let k = 0; k < sizes.rows; k++) sizes.row(k).set(this.sizesOf(differences.row(k)));
    // So low a quantile holds even where something covers a pixel most of the time.
    this.deviations = rowQuantiles(transposed(sizes), 0.125, 'values').map(
      (size) => size / NORMAL_EIGHTH,
    );
    const usual = this.calibrate(sizes);
    this.parameters.minDifference =
      minDifference ?? Math.min(Math.max(usual / 3, LEAST_FLOOR * contrast), MOST_FLOOR * contrast);
  }

  /** 1 where something moves. The still pixels then move their deviations by `rate`. */
  mask(difference: Float64Array, rate: number): Uint8Array {
    const sizes = this.sizesOf(difference);
    const mask = this.maskOf(sizes);
    const { deviations, limits } = this;
    backend().clamp(sizes, limits, sizes);
    for (let p = 0; p < mask.length; p++)
      deviations[p] += (1 - mask[p]) * rate * (DEVIATION_PER_MEAN * sizes[p] - deviations[p]);
    return mask;
  }

  /** Takes the deviations from the still pixels, and returns the median difference of the moving ones. */
  private calibrate(sizes: Matrix): number {
    const totals = this.deviations.slice();
    const counts = new Float64Array(sizes.cols).fill(1);
    for (let k = 0; k < sizes.rows; k++) {
      const row = sizes.row(k);
      const mask = this.maskOf(row);
      for (let p = 0; p < row.length; p++) {
        if (mask[p] === 1) continue;
        totals[p] += DEVIATION_PER_MEAN * Math.min(row[p], this.limits[p]);
        counts[p]++;
        row[p] = NaN;
      }
    }
    this.deviations = totals.map((total, p) => total / counts[p]);
    return magnitudeQuantile(sizes.data, 0.5) || Infinity;
  }

  /** The root mean square over each pixel's channels. It is valid until the next call. */
  private sizesOf(difference: Float64Array): Float64Array {
    const {
      sizes,
      frame: { channels },
    } = this;
    if (channels === 1) {
      for (let p = 0; p < sizes.length; p++) sizes[p] = Math.abs(difference[p]);
      return sizes;
    }
    for (let p = 0; p < sizes.length; p++) {
      let squares = 0;
      for (let c = p * channels; c < (p + 1) * channels; c++)
        squares += difference[c] * difference[c];
      sizes[p] = Math.sqrt(squares / channels);
    }
    return sizes;
  }

  private maskOf(sizes: Float64Array): Uint8Array {
    const { weak, strong, deviations, limits, morphology } = this;
    const { minDifference, smoothing } = this.parameters;
    for (let p = 0; p < sizes.length; p++) {
      // The larger of the two, with no branch to mispredict.
      const noise = WEAK * deviations[p];
      limits[p] = (noise + minDifference + Math.abs(noise - minDifference)) / 2;
      weak[p] = +(sizes[p] > limits[p]);
      strong[p] =
        +(sizes[p] > STRONG_FLOORS * minDifference) & +(sizes[p] > STRONG * deviations[p]);
    }
    const mask = weak.slice();
    if (smoothing === 0) return mask;
    morphology.filter(mask, Math.ceil(smoothing / 2), 0.5);
    morphology.keepSeeded(mask, strong);
    morphology.close(mask, smoothing);
    morphology.fillHoles(mask);
    return mask;
  }
}
