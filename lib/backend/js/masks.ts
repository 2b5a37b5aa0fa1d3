import type { Matrix } from '../../core/matrix.js';
import {
  type Absorption,
  DEVIATION_PER_MEAN,
  type Masking,
  type MaskState,
} from '../vision-kernels.js';
import { Morphology } from './morphology.js';

export function maskMotion(
  { rows: pixels, cols: channels, data }: Matrix,
  { width, weak, strong, smoothing, rate }: Masking,
  { deviations, limits, mask }: MaskState,
): void {
  if (pixels === 0) return;
  const sizeAt = (p: number): number => {
    let squares = 0;
    for (let c = p * channels; c < (p + 1) * channels; c++) squares += data[c] * data[c];
    return Math.sqrt(squares / channels);
  };
  const [moving, seeds] = [new Uint8Array(pixels), new Uint8Array(pixels)];
  for (let p = 0; p < pixels; p++) {
    const size = sizeAt(p);
    limits[p] = Math.max(weak.floor, weak.deviations * deviations[p]);
    moving[p] = Number(size > limits[p]);
    seeds[p] = Number(size > Math.max(strong.floor, strong.deviations * deviations[p]));
  }
  if (smoothing > 0) {
    const morphology = new Morphology(pixels / width, width);
    morphology.filter(moving, Math.ceil(smoothing / 2), 0.5);
    morphology.keepSeeded(moving, seeds);
    morphology.close(moving, smoothing);
    morphology.fillHoles(moving);
  }
  mask.set(moving);
  for (let p = 0; p < pixels; p++) {
    const shown = DEVIATION_PER_MEAN * Math.min(sizeAt(p), limits[p]);
    deviations[p] += (1 - moving[p]) * rate * (shown - deviations[p]);
  }
}

export function temperErrors(
  { rows: pixels, cols: channels, data }: Matrix,
  { limits, mask }: Pick<MaskState, 'limits' | 'mask'>,
  { after, absorbed, covered }: Absorption,
  runs: Int32Array,
): void {
  for (let p = 0; p < pixels; p++) {
    const isDue = runs[p] >= after;
    runs[p] = mask[p] === 0 || isDue ? 0 : runs[p] + 1;
    for (let c = p * channels; c < (p + 1) * channels; c++) {
      if (mask[p] === 0) data[c] = Math.min(Math.max(data[c], -limits[p]), limits[p]);
      else data[c] = isDue ? absorbed * data[c] : covered * Math.sign(data[c]) * limits[p];
    }
  }
}
