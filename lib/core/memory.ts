import { totalmem } from 'node:os';
import { LowRankError } from './errors.js';

let limit: number | undefined;

function memoryLimit(): number {
  limit ??= Math.min(totalmem(), process.constrainedMemory() || Infinity);
  return limit;
}

function formatBytes(bytes: number): string {
  return `${Number((bytes / 1e9).toPrecision(3))} GB`;
}

/**
 * Refuses work that needs `count` doubles if the machine or container cannot hold them.
 * Linux would grant the memory, then kill the process when it is used.
 */
export function requireMemory(what: string, count: number): void {
  const bytes = count * Float64Array.BYTES_PER_ELEMENT;
  if (bytes <= memoryLimit()) return;
  throw new LowRankError(
    'OUT_OF_MEMORY',
    `${what} needs ${formatBytes(bytes)} of memory, and there is ${formatBytes(memoryLimit())}`,
  );
}

const LARGE_BYTES = 1 << 22;
let prepareLarge: ((array: ArrayBufferView) => void) | undefined;

/** Lets a backend see each large array before it is first written. */
export function onLargeArray(prepare: typeof prepareLarge): void {
  prepareLarge = prepare;
}

/** A zeroed typed array, or a clear error where it cannot be had. */
export function allocate<T extends ArrayBufferView>(
  type: { new (length: number): T; BYTES_PER_ELEMENT: number },
  length: number,
  what = 'an array',
): T {
  requireMemory(what, (length * type.BYTES_PER_ELEMENT) / Float64Array.BYTES_PER_ELEMENT);
  try {
    const array = new type(length);
    if (array.byteLength >= LARGE_BYTES) prepareLarge?.(array);
    return array;
  } catch (cause) {
    throw new LowRankError('OUT_OF_MEMORY', `cannot allocate ${length} numbers for ${what}`, {
      cause,
    });
  }
}

export function concatenate<T extends Float64Array | Int32Array>(
  type: new (length: number) => T,
  first: ArrayLike<number>,
  second: ArrayLike<number>,
): T {
  const joined = new type(first.length + second.length);
  joined.set(first);
  joined.set(second, first.length);
  return joined;
}

/** list[p] for each p of `places`. A typed array's own `map` is several times slower. */
export function pickIndices(list: Int32Array, places: Int32Array): Int32Array {
  const picked = allocate(Int32Array, places.length);
  for (let k = 0; k < places.length; k++) picked[k] = list[places[k]];
  return picked;
}
