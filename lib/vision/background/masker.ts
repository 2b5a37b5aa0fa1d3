// Decides which pixels of a frame are moving, from its difference from the background.

import { backend } from '../../backend/index.js';
import { DEVIATION_PER_MEAN } from '../../backend/vision-kernels.js';
import { Matrix } from '../../core/matrix.js';
import { filled, rowNorms, scaled, transposed } from '../../linalg/dense.js';
import { integer, positive, type Resolved } from '../../method/option.js';
import { magnitudeQuantile, rowQuantiles } from '../../optim/robust-scale.js';
import type { FrameShape } from '../video.js';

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
/** The size that an eighth of standard normal noise is under. */
const NORMAL_EIGHTH = 0.1573;

export class Masker {
  /** The options, as they were settled. */
  readonly parameters: { minDifference: number; smoothing: number };
  /** Up to these differences, the pixels of the last frame were still. */
  readonly limits: Float64Array;
  /** Of each pixel while nothing covers it. */
  private deviations: Float64Array;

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
    this.parameters = {
      minDifference: minDifference ?? LEAST_FLOOR * contrast,
      smoothing:
        smoothing ??
        Math.max(Math.round(Math.min(height, width) / 120), Number(Math.min(height, width) >= 16)),
    };

    const byPixel = new Matrix(differences.rows * pixels, frame.channels, differences.data);
    const sizes = new Matrix(differences.rows, pixels, rowNorms(byPixel));
    scaled(sizes, 1 / Math.sqrt(frame.channels), sizes);
    // So low a quantile holds even where something covers a pixel most of the time.
    this.deviations = rowQuantiles(transposed(sizes), 0.125, 'values').map(
      (size) => size / NORMAL_EIGHTH,
    );
    const usual = this.calibrate(sizes);
    this.parameters.minDifference =
      minDifference ?? Math.min(Math.max(usual / 3, LEAST_FLOOR * contrast), MOST_FLOOR * contrast);
  }

  /** Writes 1 where something moves. The still pixels then move their deviations by `rate`. */
  mask(difference: Float64Array, rate: number, mask: Float64Array): void {
    const { deviations, limits } = this;
    const { minDifference, smoothing } = this.parameters;
    backend().maskMotion(
      new Matrix(mask.length, difference.length / mask.length, difference),
      {
        width: this.frame.width,
        weak: { floor: minDifference, deviations: WEAK },
        strong: { floor: STRONG_FLOORS * minDifference, deviations: STRONG },
        smoothing,
        rate,
      },
      { deviations, limits, mask },
    );
  }

  /** Takes the deviations from the still pixels, and returns the median difference of the moving ones. */
  private calibrate(sizes: Matrix): number {
    const totals = this.deviations.slice();
    const [counts, mask] = [filled(sizes.cols, 1), filled(sizes.cols, 0)];
    for (let k = 0; k < sizes.rows; k++) {
      const row = sizes.row(k);
      this.mask(row, 0, mask);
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
}
