// Photographs of one still object under different lights, as grey values of its pixels.

import { LowRankError } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import type { Tensor } from '../../core/tensor.js';
import { asRow, mapped, rowNorms, scaleColumns, transposed } from '../../linalg/dense.js';
import { checkDense, type Input, matrixOption } from '../../method/input.js';
import { numeric, type Resolved } from '../../method/option.js';
import { magnitudeQuantile, rowQuantiles } from '../../optim/robust-scale.js';
import { type Video, videoInput } from '../video.js';
import { maskOption, Region } from './region.js';

/** ITU-R BT.601. */
const LUMA = [0.299, 0.587, 0.114];
const FEWEST_VALUES = 3;

export const imagesInput: Input<Tensor, Video> = {
  ...videoInput('images', { missing: true }),
  kind: 'imagesWithGaps',
};

export const photographOptions = {
  mask: maskOption.auto('every pixel'),
  intensities: matrixOption(
    "Each light's strength, by which its image is divided.",
    'a row per image, with one column or one per colour',
    checkDense,
  ).auto('1'),
  shadow: numeric(
    "A value under this share of its pixel's median is a shadow.",
    'a number from 0 to 1',
    (x) => x >= 0 && x <= 1,
  ).default(0.3),
};

/** What every method of photometric stereo returns. */
export interface Surface {
  /** (row, column, 3), of length 1 on the object and 0 outside. */
  normals: Tensor;
  /** (row, column), and then the channel for colour. */
  albedo: Tensor;
  /** 1 at the pixels that have under three usable values; their normals are guesses. */
  undetermined: Tensor;
  /** One row per image. */
  lights: Matrix;
}

export const SURFACE_RETURNS = 'A [Surface](shape.md#the-result)';

function checkIntensities(intensities: Matrix | undefined, count: number): void {
  if (!intensities) return;
  if (intensities.rows !== count || (intensities.cols !== 1 && intensities.cols !== 3))
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `there are ${count} images, so intensities needs ${count} rows of 1 or 3 columns; got ${intensities.rows} x ${intensities.cols}`,
    );
  const at = intensities.data.findIndex((strength) => strength <= 0);
  if (at >= 0)
    throw new LowRankError(
      'INVALID_INPUT',
      `intensities must be above 0, but row ${Math.floor(at / intensities.cols)} has ${intensities.data[at]}`,
    );
}

export class Photographs {
  readonly region: Region;
  /** A row per image and a column per pixel, with NaN for shadows. */
  readonly values: Matrix;
  /** Of each pixel's values; 1 where none is above 0. */
  readonly medians: Float64Array;
  /** For colour: a row per channel, with its share of each pixel's grey. */
  private readonly tints: Matrix | undefined;

  constructor(
    { frames, height, width, channels }: Video,
    { mask, intensities, shadow }: Resolved<typeof photographOptions>,
  ) {
    const count = frames.rows;
    if (count < FEWEST_VALUES)
      throw new LowRankError(
        'INVALID_INPUT',
        `images must hold ${FEWEST_VALUES} pictures or more, under different lights; got ${count}`,
      );
    checkIntensities(intensities, count);
    this.region = Region.of(height, width, mask);
    const { pixels, size } = this.region;
    const shares = channels >= 3 ? LUMA : [1];
    const strength = (image: number, channel: number): number => {
      if (!intensities || intensities.cols === 1) return intensities?.data[image] ?? 1;
      return channels >= 3
        ? intensities.get(image, channel)
        : LUMA.reduce((total, share, c) => total + share * intensities.get(image, c), 0);
    };

    this.values = new Matrix(count, size);
    const totals = new Matrix(shares.length, size);
    for (let image = 0; image < count; image++) {
      const [picture, grey] = [frames.row(image), this.values.row(image)];
      shares.forEach((share, channel) => {
        const [gain, total] = [1 / strength(image, channel), totals.row(channel)];
        for (let k = 0; k < size; k++) {
          const value = gain * picture[pixels[k] * channels + channel];
          grey[k] += share * value;
          total[k] += value || 0;
        }
      });
    }
    const greyAt = (k: number): number =>
      LUMA.reduce((total, share, c) => total + share * totals.get(c, k), 0) || 1;
    this.tints =
      channels >= 3 ? Matrix.generate(3, size, (c, k) => totals.get(c, k) / greyAt(k)) : undefined;
    this.medians = this.maskShadows(shadow);
  }

  /** How many of each pixel's values are above 0. */
  usableCounts(): Float64Array {
    const { cols, data } = this.values;
    const counts = new Float64Array(cols);
    for (let from = 0; from < data.length; from += cols)
      for (let k = 0; k < cols; k++) if (data[from + k] > 0) counts[k]++;
    return counts;
  }

  /** From three rows of normals times albedo. */
  surface(scaledNormals: Matrix, lights: Matrix): Surface {
    const { region, tints } = this;
    const albedo = rowNorms(transposed(scaledNormals));
    const normals = Matrix.generate(3, region.size, (axis, k) =>
      albedo[k] > 0 ? scaledNormals.data[axis * region.size + k] / albedo[k] : Number(axis === 2),
    );
    return {
      normals: region.paint(normals),
      albedo: region.paint(tints ? scaleColumns(tints, albedo) : asRow(albedo)),
      undetermined: region.paint(
        asRow(this.usableCounts().map((count) => Number(count < FEWEST_VALUES))),
      ),
      lights,
    };
  }

  /** The three brightest values are always kept. With a share of 0, so is every other. */
  private maskShadows(share: number): Float64Array {
    const { rows, cols, data } = this.values;
    const byPixel = transposed(this.values);
    const medians = rowQuantiles(byPixel, 0.5, 'values');
    const needsMore = rows < 2 * FEWEST_VALUES || medians.some((median) => median <= 0);
    const thirds = needsMore
      ? rowQuantiles(byPixel, (rows - FEWEST_VALUES + 0.5) / rows, 'values')
      : medians;
    const bars = medians.map((median, k) =>
      Math.max(Math.min(share * (median > 0 ? median : thirds[k]), thirds[k]), Number.MIN_VALUE),
    );
    for (let from = 0; share > 0 && from < data.length; from += cols)
      for (let k = 0; k < cols; k++) if (data[from + k] < bars[k]) data[from + k] = NaN;
    const most = needsMore ? rowQuantiles(byPixel, 1, 'magnitudes') : medians;
    return medians.map((median, k) => (median > 0 ? median : most[k] || 1));
  }
}

/** 1 where a pixel's mean is above a twentieth of that of the bright ones; nothing if all are black. */
export function litMask({ frames, height, width, channels }: Video): Matrix | undefined {
  const totals = new Matrix(height, width);
  for (let image = 0; image < frames.rows; image++) {
    const picture = frames.row(image);
    for (let p = 0; p < picture.length; p++)
      totals.data[Math.floor(p / channels)] += picture[p] || 0;
  }
  const bar = magnitudeQuantile(totals.data, 0.99) / 20;
  return totals.data.some((total) => total > bar)
    ? mapped(totals, (total) => Number(total > bar))
    : undefined;
}
