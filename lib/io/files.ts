import { stat } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { LowRankError, unexpected } from '../core/errors.js';

/** A fault in a file's contents. `where` is its path, with the line if there is one. */
export function badFormat(where: string, problem: string): LowRankError {
  return new LowRankError('BAD_FORMAT', `${where}: ${problem}`);
}

/** Turns a system error into one that names the file; any other passes through. */
export function fileError(verb: string, path: string, cause: unknown): unknown {
  if (!(cause instanceof Error && 'errno' in cause && typeof cause.errno === 'number'))
    return cause;
  const reason = getSystemErrorMap().get(cause.errno)?.[1] ?? cause.message;
  return new LowRankError('FILE_ERROR', `cannot ${verb} ${path}: ${reason}`, { cause });
}

export function requirePath(path: unknown): void {
  if (typeof path !== 'string' || path === '' || path.includes('\0')) {
    throw unexpected('path', 'the path of a file', path);
  }
}

export async function isFolder(path: string): Promise<boolean> {
  requirePath(path);
  return (await stat(path).catch(() => undefined))?.isDirectory() ?? false;
}

/** Runs checks that know nothing of files, and makes their complaints name the file. */
export function inFile<T>(where: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof LowRankError) || error.code === 'BAD_FORMAT') throw error;
    const isLimit = error.code === 'TOO_LARGE' || error.code === 'OUT_OF_MEMORY';
    throw new LowRankError(isLimit ? error.code : 'BAD_FORMAT', `${where}: ${error.message}`);
  }
}
