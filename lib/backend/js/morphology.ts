const spanAbout = (at: number, radius: number, size: number): number =>
  Math.min(at + radius + 1, size) - Math.max(at - radius, 0);

/** Operations on binary images of one size. Each works in place. */
export class Morphology {
  private readonly source: Buffer;
  private readonly queue: Int32Array;

  constructor(
    private readonly height: number,
    private readonly width: number,
  ) {
    // A Buffer searches far faster than a plain array does.
    this.source = Buffer.alloc(height * width);
    this.queue = new Int32Array(height * width);
  }

  /** Sets the pixels about which more than `share` of a square is set: 0 dilates, a half votes, and nearly 1 erodes. */
  filter(mask: Uint8Array, radius: number, share: number): void {
    if (radius === 0) return;
    const { height, width, source } = this;
    source.set(mask);
    // The sum down each column of the square, with zeros beyond both sides.
    const sums = new Int32Array(width + 2 * radius + 1);
    const needed = new Int32Array(width);
    for (let i = -radius, total = 0, span = 0; i < height; i++) {
      if (i + radius < height) total += this.addRow(sums, radius + 1, i + radius, 1);
      if (i > radius) total += this.addRow(sums, radius + 1, i - radius - 1, -1);
      if (i < 0 || total === 0) continue;
      if (span !== spanAbout(i, radius, height)) {
        span = spanAbout(i, radius, height);
        for (let j = 0; j < width; j++) needed[j] = share * span * spanAbout(j, radius, width);
      }
      let count = 0;
      for (let j = 0; j <= 2 * radius; j++) count += sums[j];
      for (let j = 0, p = i * width, ahead = 2 * radius + 1; j < width; j++) {
        count = (count + sums[j + ahead] - sums[j]) | 0;
        mask[p + j] = (needed[j] - count) >>> 31;
      }
    }
  }

  /** Returns what it added in all. */
  private addRow(sums: Int32Array, offset: number, row: number, sign: number): number {
    const { width, source } = this;
    let total = 0;
    const line = source.subarray(row * width, (row + 1) * width);
    for (let j = line.indexOf(1); j >= 0 && j < width; j++) {
      sums[offset + j] += Math.imul(sign, line[j]);
      total += line[j];
    }
    return (sign * total) | 0;
  }

  /** Bridges gaps up to twice the radius. */
  close(mask: Uint8Array, radius: number): void {
    this.filter(mask, radius, 0);
    this.filter(mask, radius, 1 - 1e-9);
  }

  /** Clears the regions that hold no seed. */
  keepSeeded(mask: Uint8Array, seeds: Uint8Array): void {
    for (let p = 0; p < mask.length; p++) if ((seeds[p] & mask[p]) === 1) this.flood(mask, p, 1);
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
