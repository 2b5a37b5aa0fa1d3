// A few frames of a video of unknown length, kept for its pictures.

import { Tensor } from '../../core/tensor.js';
import { finiteRange, type Range } from '../../io/images/png.js';
import { sumAbs } from '../../linalg/dense.js';
import { type Panel, type Pictures, spread, thinned } from '../report/pictures.js';
import type { SplitFrame } from './splits.js';

const SHOWN = 3;
/** Between the pictures of the sheet, in pixels. */
const GUTTER = 4;

export class Album {
  /** Of each frame, the share of the pixels that move. */
  readonly motion: number[] = [];
  private kept: SplitFrame[] = [];
  private stride = 1;

  add(split: SplitFrame): void {
    const { data } = split.mask;
    if (this.motion.length % this.stride === 0) this.kept.push(split);
    this.motion.push(sumAbs(data) / data.length);
    if (this.kept.length <= 2 * SHOWN) return;
    this.kept = this.kept.filter((_, k) => k % 2 === 0);
    this.stride *= 2;
  }

  private get shown(): (SplitFrame & { index: number })[] {
    return spread(this.kept.length, SHOWN).map((k) => ({
      ...this.kept[k],
      index: k * this.stride,
    }));
  }

  /** The levels of black and white: those of 8 bits where the frames fit them. */
  get range(): Range {
    const [low, high] = finiteRange(this.shown.flatMap(({ frame }) => finiteRange(frame.data)));
    return (low >= 0 && high > 16 && high <= 255) || low === high ? [0, 255] : [low, high];
  }

  /** The background halfway through. */
  get background(): Tensor {
    return drawable(this.kept[this.kept.length >> 1].background);
  }

  /** A line for each frame that is shown: the input, its background and its mask. */
  sheet(): Tensor {
    const [{ shown }, [black, white]] = [this, this.range];
    const [height, width, channels] = this.background.shape;
    const sheet = new Tensor([
      shown.length * (height + GUTTER) - GUTTER,
      3 * (width + GUTTER) - GUTTER,
      channels,
    ]);
    sheet.data.fill((black + white) / 2);
    shown.forEach(({ frame, background, mask }, line) => {
      const lit = new Float64Array(height * width * channels).map((_, p) =>
        mask.data[Math.floor(p / channels)] ? white : black,
      );
      [drawable(frame).data, drawable(background).data, lit].forEach((picture, column) => {
        for (let i = 0; i < height; i++) {
          const corner =
            (line * (height + GUTTER) + i) * sheet.shape[1] + column * (width + GUTTER);
          sheet.data.set(
            picture.subarray(i * width * channels, (i + 1) * width * channels),
            corner * channels,
          );
        }
      });
    });
    return sheet;
  }

  pictures(): Pictures {
    const panel = (title: string, picture: Tensor, range = this.range): Panel => ({
      title,
      values: thinned(picture, true),
      palette: 'grey',
      range,
      isFrame: true,
    });
    const panels = this.shown.map(({ frame, background, mask, index }) => [
      panel(`Input, frame ${index}`, frame),
      panel('Background', background),
      panel('What moves', mask, [0, 1]),
    ]);
    return { panels, caption: `Of ${this.motion.length} frames, counted from 0.` };
  }
}

/** With one channel or three: a second or a fourth is transparency. */
function drawable({ shape: [height, width, channels = 1], data }: Tensor): Tensor {
  const kept = channels >= 3 ? 3 : 1;
  return new Tensor(
    [height, width, kept],
    data.filter((_, p) => p % channels < kept),
  );
}
