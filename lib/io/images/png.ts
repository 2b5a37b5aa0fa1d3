import { LowRankError, unexpected } from '../../core/errors.js';
import type { Tensor } from '../../core/tensor.js';
import { type Given, guarded } from '../../method/option.js';
import { encodePng } from './raster.js';

export type Range = readonly [low: number, high: number];

export const pngOptions = {
  range: guarded(
    'The values of black and white.',
    'two different finite numbers',
    'list',
    (value): value is Range =>
      Array.isArray(value) &&
      value.length === 2 &&
      value.every(Number.isFinite) &&
      value[0] !== value[1],
  ).auto(
    'whole numbers that fit are kept; anything else is stretched from its least to its greatest',
  ),
  bits: guarded(
    'The depth of a sample.',
    '8 or 16',
    'number',
    (value) => value === 8 || value === 16,
  ).auto('16 for whole numbers above 255, else 8'),
};

export type PngOptions = Given<typeof pngOptions>;

export function finiteRange(values: ArrayLike<number>): Range {
  let [least, most] = [Infinity, -Infinity];
  for (let p = 0; p < values.length; p++) {
    if (!Number.isFinite(values[p])) continue;
    least = Math.min(least, values[p]);
    most = Math.max(most, values[p]);
  }
  return least <= most ? [least, most] : [0, 0];
}

/** NaN is black. */
export async function tensorToPng({ shape, data }: Tensor, options: PngOptions): Promise<Buffer> {
  const [height, width = 0, channels = 1] = shape;
  if (shape.length > 3 || (channels !== 1 && channels !== 3) || height * width === 0)
    throw unexpected(
      "an image's shape",
      '(row, column) or (row, column, 3)',
      shape,
      'SHAPE_MISMATCH',
    );
  if (Math.max(height, width) > 1e7)
    throw new LowRankError(
      'TOO_LARGE',
      `an image of ${height} x ${width} is past 1e7 pixels a side`,
    );
  const [least, most] = finiteRange(data);
  const areLevels =
    !options.range &&
    least >= 0 &&
    most < 65536 &&
    data.every((value) => Number.isInteger(value) || Number.isNaN(value));
  const top = 2 ** (options.bits ?? (areLevels && most > 255 ? 16 : 8)) - 1;
  const [black, white] = options.range ?? (areLevels && most <= top ? [0, top] : [least, most]);
  const samples = top > 255 ? new Uint16Array(data.length) : new Uint8Array(data.length);
  for (let p = 0; p < data.length; p++)
    samples[p] = Math.round(top * Math.min(Math.max((data[p] - black) / (white - black), 0), 1));
  return encodePng(samples, height, width);
}
