/** Operations on binary images of one size. Each works in place. */
export class Morphology {
  private readonly sums: Int32Array;
  private readonly queue: Int32Array;

  constructor(
    private readonly height: number,
    private readonly width: number,
  ) {
    this.sums = new Int32Array((height + 1) * (width + 1));
    this.queue = new Int32Array(height * width);
  }

  /** Sets the pixels about which more than `share` of a square is set: 0 dilates, a half votes, and nearly 1 erodes. */
  filter(mask: Uint8Array, radius: number, share: number): void {
    if (radius === 0) return;
    const { height, width, sums } = this;
    const stride = width + 1;
    for (let i = 0; i < height; i++) {
      for (let j = 0, run = 0; j < width; j++)
        sums[(i + 1) * stride + j + 1] = sums[i * stride + j + 1] + (run += mask[i * width + j]);
    }
    for (let i = 0; i < height; i++) {
      const [top, bottom] = [Math.max(i - radius, 0), Math.min(i + radius + 1, height)];
      const [above, below, perColumn] = [top * stride, bottom * stride, share * (bottom - top)];
      for (let j = 0; j < width; j++) {
        const left = Math.max(j - radius, 0);
        const right = Math.min(j + radius + 1, width);
        const count =
          sums[below + right] - sums[below + left] - sums[above + right] + sums[above + left];
        mask[i * width + j] = count > perColumn * (right - left) ? 1 : 0;
      }
    }
  }

  /** Bridges gaps up to twice the radius. */
  close(mask: Uint8Array, radius: number): void {
    this.filter(mask, radius, 0);
    this.filter(mask, radius, 1 - 1e-9);
  }

  /** Clears the regions that hold no seed. */
  keepSeeded(mask: Uint8Array, seeds: Uint8Array): void {
    for (let p = 0; p < mask.length; p++) if (seeds[p] === 1) this.flood(mask, p, 1);
    for (let p = 0; p < mask.length; p++) mask[p] >>= 1;
  }

  fillHoles(mask: Uint8Array): void {
    const { height, width } = this;
    for (let i = 0; i < height; i++) {
      const step = i === 0 || i === height - 1 ? 1 : Math.max(width - 1, 1);
      for (let j = 0; j < width; j += step) this.flood(mask, i * width + j, 0);
    }
    for (let p = 0; p < mask.length; p++) mask[p] = 1 - (mask[p] >> 1);
  }

  /** Turns the region of `value` around `from` to 2, a run of a row at a time. */
  private flood(mask: Uint8Array, from: number, value: number): void {
    if (mask[from] !== value) return;
    const { width, queue } = this;
    let waiting = 0;
    const enqueueRuns = (start: number, end: number): void => {
      for (let p = start, inRun = false; p < end; p++) {
        const matches = mask[p] === value;
        if (matches && !inRun) mask[(queue[waiting++] = p)] = 2;
        inRun = matches;
      }
    };
    enqueueRuns(from, from + 1);
    while (waiting > 0) {
      let start = queue[--waiting];
      let end = start + 1;
      const row = start - (start % width);
      while (start > row && mask[start - 1] === value) start--;
      while (end < row + width && mask[end] === value) end++;
      mask.fill(2, start, end);
      if (row > 0) enqueueRuns(start - width, end - width);
      if (row + width < mask.length) enqueueRuns(start + width, end + width);
    }
  }
}
