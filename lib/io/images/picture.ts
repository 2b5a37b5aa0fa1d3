import { Tensor } from '../../core/tensor.js';

/** An image as it was stored, without transparency. */
export interface Picture {
  /** Its file, and its page or frame, for messages. */
  name: string;
  height: number;
  width: number;
  channels: number;
  /** Pictures of different depths are on different scales. */
  samples: Uint8Array | Uint16Array;
}

/** Drops the last of two or four channels. */
export function withoutAlpha(picture: Picture): Picture {
  const { channels, samples } = picture;
  if (channels % 2 === 1) return picture;
  let kept = 0;
  for (let p = 0; p < samples.length; p++)
    if (p % channels < channels - 1) samples[kept++] = samples[p];
  return { ...picture, channels: channels - 1, samples: samples.subarray(0, kept) };
}

export function pictureShape({ height, width, channels }: Picture, grey: boolean): number[] {
  return grey || channels === 1 ? [height, width] : [height, width, channels];
}

/** Grey is the luma of ITU-R BT.601, not rounded. */
export function copyPicture(
  { channels, samples }: Picture,
  grey: boolean,
  out: Float64Array,
): void {
  if (!grey || channels === 1) return out.set(samples);
  for (let p = 0; p < out.length; p++)
    out[p] = (299 * samples[3 * p] + 587 * samples[3 * p + 1] + 114 * samples[3 * p + 2]) / 1000;
}

export function pictureToTensor(picture: Picture, grey: boolean): Tensor {
  const tensor = new Tensor(pictureShape(picture, grey));
  copyPicture(picture, grey, tensor.data);
  return tensor;
}
