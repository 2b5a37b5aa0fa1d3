import { randomInt } from 'node:crypto';
import { allocate } from '../../core/memory.js';
import type { Scanner } from './scanner.js';

/** A slot holds where its key starts in `keys`, the key's length, its hash and its index. */
const SLOT = 4;
const MAX_KEY_BYTES = 2 ** 30;
/** Whole numbers of this many digits index a table directly, which stays in cache where slots do not. */
const SMALL_DIGITS = 7;
const ZERO = 0x30;

/** Remembers the index of each id by its bytes, so that only its first sight makes a string. */
export class IdCache {
  private slots = new Int32Array(SLOT << 10);
  /** One more than the index of each small number. */
  private small = new Int32Array(0);
  private size = 0;
  private keys = new Uint8Array(1 << 12);
  private keyBytes = 0;
  /** Unknown to the file, which therefore cannot be made of collisions. */
  private readonly seed = randomInt(2 ** 30);

  constructor(
    private readonly textOf: (record: Scanner, field: number) => string,
    private readonly indexOfNew: (id: string) => number,
  ) {}

  /** Replaces whole numbers that are small enough by their indices. */
  renumber(ids: Int32Array): void {
    for (let p = 0; p < ids.length; p++) ids[p] = this.indexOfSmall(ids[p]);
  }

  private indexOfSmall(id: number): number {
    if (id >= this.small.length) {
      const { small } = this;
      (this.small = new Int32Array(Math.min(2 * id + 1, 10 ** SMALL_DIGITS))).set(small);
    }
    return (this.small[id] ||= this.indexOfNew(String(id)) + 1) - 1;
  }

  /** The field must not be empty. */
  indexOf(record: Scanner, field: number): number {
    const { bytes } = record;
    const start = record.starts[field];
    const end = record.ends[field];
    if (end - start > SMALL_DIGITS || bytes[start] === ZERO) return this.indexByHash(record, field);
    let id = 0;
    for (let at = start; at < end; at++) {
      const digit = bytes[at] - ZERO;
      if (digit < 0 || digit > 9) return this.indexByHash(record, field);
      id = 10 * id + digit;
    }
    return this.indexOfSmall(id);
  }

  private indexByHash(record: Scanner, field: number): number {
    const { bytes } = record;
    const { slots, keys } = this;
    const start = record.starts[field];
    const length = record.ends[field] - start;
    let hash = this.seed;
    for (let k = 0; k < length; k++)
      hash = Math.imul(hash ^ (hash >>> 15) ^ bytes[start + k], 0x9e3779b1);
    hash ^= hash >>> 16;

    const mask = slots.length - 1;
    let slot = Math.imul(hash, SLOT) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + SLOT) & mask) {
      if (slots[slot + 2] !== hash || slots[slot + 1] !== length) continue;
      const key = slots[slot];
      let k = 0;
      while (k < length && keys[key + k] === bytes[start + k]) k++;
      if (k === length) return slots[slot + 3];
    }
    const index = this.indexOfNew(this.textOf(record, field));
    if (this.keyBytes + length <= MAX_KEY_BYTES)
      this.remember(slot, bytes.subarray(start, start + length), hash, index);
    return index;
  }

  private remember(slot: number, key: Uint8Array, hash: number, index: number): void {
    const needed = this.keyBytes + key.length;
    if (needed > this.keys.length) {
      const { keys } = this;
      (this.keys = allocate(Uint8Array, 2 * needed, 'the ids')).set(keys);
    }
    this.keys.set(key, this.keyBytes);
    this.slots.set([this.keyBytes, key.length, hash, index], slot);
    this.keyBytes = needed;
    if (2 * SLOT * ++this.size > this.slots.length) this.spread();
  }

  private spread(): void {
    const old = this.slots;
    const slots = (this.slots = allocate(Int32Array, 2 * old.length, 'the ids'));
    const mask = slots.length - 1;
    for (let from = 0; from < old.length; from += SLOT) {
      if (old[from + 1] === 0) continue;
      let slot = Math.imul(old[from + 2], SLOT) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + SLOT) & mask;
      for (let k = 0; k < SLOT; k++) slots[slot + k] = old[from + k];
    }
  }
}
