// How typed arrays get to another thread: shared, moved or copied.

import { setImmediate } from 'node:timers/promises';
import { types } from 'node:util';
import { LowRankError } from '../core/errors.js';
import { allocate } from '../core/memory.js';
import type { TypedArray } from './pack.js';

/** What is copied in one turn of the event loop: a few milliseconds' worth. */
const TURN_BYTES = 1 << 22;

const isShared = ({ buffer }: TypedArray): boolean => types.isSharedArrayBuffer(buffer);

/** Moving the buffer of any other view would take its neighbours along. */
const fillsBuffer = (array: TypedArray): boolean =>
  !isShared(array) && array.byteLength > 0 && array.byteLength === array.buffer.byteLength;

const bytesOf = ({ buffer, byteOffset, byteLength }: TypedArray): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

function blankLike(array: TypedArray): TypedArray {
  const type = globalThis[array[Symbol.toStringTag]] as Float64ArrayConstructor;
  return allocate(type, array.length, 'a copy for another thread');
}

function copyOf(array: TypedArray): TypedArray {
  const copy = blankLike(array);
  if (copy.length > 0) bytesOf(copy).set(bytesOf(array));
  return copy;
}

async function copyInTurns(
  array: TypedArray,
  byteLength: number,
  signal: AbortSignal,
): Promise<TypedArray> {
  const copy = blankLike(array);
  for (let at = 0; at < byteLength; at += TURN_BYTES) {
    await setImmediate(undefined, { signal });
    if (array.byteLength !== byteLength)
      throw new LowRankError(
        'SHAPE_MISMATCH',
        "an input's buffer was detached or resized before the solve began",
      );
    bytesOf(copy).set(bytesOf(array).subarray(at, at + TURN_BYTES), at);
  }
  return copy;
}

export function buffersToMove(arrays: readonly TypedArray[]): ArrayBuffer[] {
  return [...new Set(arrays.filter(fillsBuffer).map(({ buffer }) => buffer as ArrayBuffer))];
}

/** Arrays that hold no more than they show. The rest are as they were, for `buffersToMove`. */
export function trimmed(arrays: readonly TypedArray[]): TypedArray[] {
  return arrays.map((array) => (isShared(array) || fillsBuffer(array) ? array : copyOf(array)));
}

/** Gives a job's own arrays when its turn comes. */
export type Collect = (signal: AbortSignal) => Promise<TypedArray[]>;

export function copyArrays(arrays: readonly TypedArray[]): Collect {
  const copies = arrays.map(copyOf);
  return () => Promise.resolve(copies);
}

/** Takes the caller's arrays now. Those that fill their buffers are left empty. */
export function takeArrays(arrays: readonly TypedArray[]): Collect {
  const own = trimmed(arrays);
  const moved = structuredClone(own, { transfer: buffersToMove(own) });
  return () => Promise.resolve(moved);
}

/** Copies a little now, and the rest when the turn comes, so that a job that waits holds no large copy. */
export function borrowArrays(arrays: readonly TypedArray[]): Collect {
  let bytes = 0;
  const sizes = arrays.map(({ byteLength }) => byteLength);
  const early = arrays.map((array) => {
    if (isShared(array)) return array;
    if (bytes + array.byteLength > TURN_BYTES) return undefined;
    bytes += array.byteLength;
    return copyOf(array);
  });
  return async (signal) => {
    const all = [];
    for (const [at, array] of arrays.entries())
      all.push(early[at] ?? (await copyInTurns(array, sizes[at], signal)));
    return all;
  };
}
