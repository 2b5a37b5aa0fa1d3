import type { Matrix } from '../core/matrix.js';
import { readBytes, withFile } from './files.js';
import { isNpy } from './npy-header.js';
import { type ArrayFileOptions, readNpy } from './npy.js';

/** Goes by the file's first bytes, not its name. */
export function isNpyFile(path: string): Promise<boolean> {
  return withFile(path, async (file) => isNpy(await readBytes(file, 0, 8)));
}

/** Reads a .npy array with one row per index of its first axis: a video gives a row per frame. */
export async function readMatrix(path: string, options?: ArrayFileOptions): Promise<Matrix> {
  return (await readNpy(path, options)).asMatrix();
}
