// Nested plain data in a .npz: JSON, in which each array is replaced by its name in the archive.

import { isRecord } from '../core/checks.js';
import { Matrix } from '../core/matrix.js';
import type { StoredArray } from './arrays/npy.js';
import { json, type ReadArray, vector } from './versioned.js';

/** The JSON is stored as `name`, and each array under its path, such as `name.fills.values`. */
export function treeArrays(name: string, tree: unknown): Record<string, StoredArray> {
  const arrays: Record<string, StoredArray> = {};
  function pack(value: unknown, path: string): unknown {
    if (value instanceof Matrix)
      arrays[path] = { shape: [value.rows, value.cols], data: value.data };
    else if (value instanceof Float64Array || value instanceof Int32Array)
      arrays[path] = vector(value);
    else if (Array.isArray(value)) return value.map((part, k) => pack(part, `${path}.${k}`));
    else if (isRecord(value))
      return Object.fromEntries(
        Object.entries(value).map(([key, part]) => [key, pack(part, `${path}.${key}`)]),
      );
    else return value;
    return { array: path };
  }
  const packed = json(pack(tree, name) ?? null);
  return { [name]: packed, ...arrays };
}

/** Deeper than any model, so that a damaged file cannot exhaust the stack. */
const MAX_DEPTH = 16;

/** The reverse. JSON has no NaN, so a `null` comes back as one. What cannot be read comes back undefined. */
export async function unpackTree(packed: unknown, read: ReadArray, depth = 0): Promise<unknown> {
  if (packed === null) return NaN;
  if (typeof packed !== 'object') return packed;
  if (depth > MAX_DEPTH) return undefined;
  if ('array' in packed) {
    const { shape = [], data } = (await read(String(packed.array))) ?? {};
    return shape.length === 2 && data instanceof Float64Array
      ? new Matrix(shape[0], shape[1], data)
      : data;
  }
  const entries: [string, unknown][] = [];
  for (const [key, part] of Object.entries(packed))
    entries.push([key, await unpackTree(part, read, depth + 1)]);
  return Array.isArray(packed) ? entries.map(([, part]) => part) : Object.fromEntries(entries);
}
