// What the files of models and of streams share: a .npz with a version, and JSON as bytes.

import type { StoredArray } from './arrays/npy.js';
import { Archive } from './arrays/npz.js';
import { badFormat } from './files.js';
import { withSource } from './source.js';

export const vector = (data: StoredArray['data']): StoredArray => ({ shape: [data.length], data });
export const json = (value: unknown): StoredArray =>
  vector(new TextEncoder().encode(JSON.stringify(value)));

export type ReadArray = (name: string) => Promise<StoredArray | undefined>;

/** `undefined` where the array is missing or is not JSON. */
export function parseJson(array: StoredArray | undefined): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(array?.data));
  } catch {
    return undefined;
  }
}

/** Opens a file whose array `key` holds its version, and refuses one from a newer release. */
export function withVersioned<T>(
  path: string,
  { what, key, latest }: { what: string; key: string; latest: number },
  use: (read: ReadArray, version: number) => Promise<T>,
): Promise<T> {
  return withSource(path, {}, async (source) => {
    const archive = await Archive.open(source);
    const read: ReadArray = async (name) =>
      archive.has(name) ? archive.readStored(name) : undefined;
    const version = (await read(key))?.data[0];
    if (version === undefined)
      throw badFormat(path, `this is not a lowrank ${what}: it has no ${key}`);
    if (version > latest)
      throw badFormat(
        path,
        `this ${what} is in format ${version}, from a newer lowrank; this one reads up to ${latest}, so upgrade it`,
      );
    if (!Number.isInteger(version) || version < 1)
      throw badFormat(path, `the ${what} is damaged: ${key} is ${version}`);
    return use(read, version);
  });
}
