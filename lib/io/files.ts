import { randomBytes } from 'node:crypto';
import { type FileHandle, open, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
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

function requirePath(path: unknown): void {
  if (typeof path !== 'string' || path === '' || path.includes('\0')) {
    throw unexpected('path', 'the path of a file', path);
  }
}

export async function withFile<T>(path: string, use: (file: FileHandle) => Promise<T>): Promise<T> {
  requirePath(path);
  let file: FileHandle | undefined;
  try {
    file = await open(path);
    return await use(file);
  } catch (error) {
    throw fileError('read', path, error);
  } finally {
    await file?.close();
  }
}

/** Up to `length` bytes from `position`; fewer only at the end of the file. */
export async function readBytes(
  file: FileHandle,
  position: number,
  length: number,
): Promise<Buffer> {
  const bytes = Buffer.allocUnsafeSlow(length);
  let filled = 0;
  while (filled < length) {
    const { bytesRead } = await file.read(bytes, filled, length - filled, position + filled);
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return bytes.subarray(0, filled);
}

/** Writes beside `path` and then renames, so that a reader finds the old file or the whole new one. */
export async function writeAtomically(
  path: string,
  chunks: Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>,
): Promise<void> {
  requirePath(path);
  const draft = join(dirname(path), `.${basename(path)}.${randomBytes(6).toString('hex')}.part`);
  try {
    const file = await open(draft, 'wx');
    try {
      for await (const chunk of chunks) await file.writeFile(chunk);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw fileError('write', path, error);
  }
}
