import { allocate, requireMemory } from './memory.js';

const [FIRST_BLOCK, LARGEST_BLOCK] = [1 << 10, 1 << 22];

export const blockSizeAfter = (size: number): number =>
  Math.min(Math.max(2 * size, FIRST_BLOCK), LARGEST_BLOCK);

/** A list of numbers of unknown length. It grows by blocks, so nothing is copied or left as garbage. */
export class BlockList<T extends Int32Array | Float64Array> {
  length = 0;
  private readonly full: T[] = [];
  private block: T;
  private used = 0;

  constructor(
    private readonly type: { new (length: number): T; BYTES_PER_ELEMENT: number },
    private readonly what: string,
  ) {
    this.block = new type(FIRST_BLOCK);
  }

  push(value: number): void {
    if (this.used === this.block.length) this.grow();
    this.block[this.used++] = value;
    this.length++;
  }

  toArray(): T {
    const all = allocate(this.type, this.length, this.what);
    let at = 0;
    for (const block of [...this.full, this.block.subarray(0, this.used)]) {
      all.set(block, at);
      at += block.length;
    }
    return all;
  }

  private grow(): void {
    // Room for the list and for the two copies that sorting it takes.
    requireMemory(this.what, 3 * this.length);
    this.full.push(this.block);
    this.block = allocate(this.type, blockSizeAfter(this.used), this.what);
    this.used = 0;
  }
}
