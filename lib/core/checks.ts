import { types } from 'node:util';
import { LowRankError, unexpected } from './errors.js';

/** The largest size or index: LAPACK and Int32Array both stop here. */
export const MAX_SIZE = 2 ** 31 - 1;

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !isList(value);
}

/** An array or a typed array. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || types.isTypedArray(value);
}

export function requireSize(name: string, value: unknown): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < 0) {
    throw unexpected(name, 'a whole number from 0', value);
  }
  if (value > MAX_SIZE) {
    throw unexpected(name, `at most ${MAX_SIZE}, the 32-bit limit`, value, 'TOO_LARGE');
  }
  return value;
}

export function isIndex(value: unknown, size: number): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value >= 0 && value < size;
}

function indexError(name: string, value: unknown, size: number): LowRankError {
  const expected = size === 0 ? 'an index, but the size is 0' : `an integer from 0 to ${size - 1}`;
  return unexpected(name, expected, value);
}

export function requireIndex(name: string, value: unknown, size: number): number {
  if (!isIndex(value, size)) throw indexError(name, value, size);
  return value;
}

/** Checks a length, and recognises the empty array that a transferred buffer leaves behind. */
export function requireLength(name: string, list: ArrayLike<unknown>, expected: number): void {
  if (list.length === expected) return;
  const hint = list.length === 0 && types.isTypedArray(list) ? ' (is its buffer detached?)' : '';
  throw new LowRankError(
    'SHAPE_MISMATCH',
    `${name} must have length ${expected}, got ${list.length}${hint}`,
  );
}

export function requireFloat64(name: string, value: unknown, length: number): Float64Array {
  if (!types.isFloat64Array(value)) throw unexpected(name, 'a Float64Array', value);
  requireLength(name, value, length);
  return value;
}

/** Any list of numbers as a Float64Array; one that already is one is not copied. */
export function toFloat64(name: string, list: unknown): Float64Array {
  if (types.isFloat64Array(list)) return list;
  if (!isList(list)) throw unexpected(name, 'an array of numbers', list);
  for (let i = 0; i < list.length; i++) {
    if (typeof list[i] !== 'number') throw unexpected(`${name}[${i}]`, 'a number', list[i]);
  }
  return Float64Array.from(list as ArrayLike<number>);
}

/** A loop that sees one type of array is many times faster. */
function isWithin(indices: Int32Array, size: number): boolean {
  for (let i = 0; i < indices.length; i++) if (indices[i] < 0 || indices[i] >= size) return false;
  return true;
}

/** Any list of indices below `size` as an Int32Array; one that already is one is not copied. */
export function toIndices(name: string, list: unknown, size: number): Int32Array {
  if (!isList(list)) throw unexpected(name, 'an array of indices', list);
  if (types.isInt32Array(list) && isWithin(list, size)) return list;
  for (let i = 0; i < list.length; i++) {
    if (!isIndex(list[i], size)) throw indexError(`${name}[${i}]`, list[i], size);
  }
  return Int32Array.from(list as ArrayLike<number>);
}
