import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { type FileHandle, open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { LowRankError } from '../core/errors.js';
import { fileError, requirePath } from './files.js';

export type Chunks = Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

const drafts = new Set<string>();

/** Removes what unfinished writes have made, for a process that is about to end. */
export function discardDrafts(): void {
  for (const draft of drafts) rmSync(draft, { force: true });
}

/** A file that is written beside its target, and takes its place only when it is whole. */
export class Draft {
  private constructor(
    private readonly target: string,
    private readonly path: string,
    readonly file: FileHandle,
  ) {}

  /** A link is followed, and an old file's permissions are kept. */
  static async open(given: string): Promise<Draft> {
    const old = await stat(given).catch(() => undefined);
    if (old && !old.isFile())
      throw new LowRankError('FILE_ERROR', `cannot write ${given}: it is not a regular file`);
    const target = old ? await realpath(given) : given;
    const path = join(dirname(target), `.lowrank-${randomBytes(6).toString('hex')}.part`);
    drafts.add(path);
    return new Draft(target, path, await open(path, 'wx', old?.mode));
  }

  async commit(): Promise<void> {
    await this.file.sync();
    await this.file.close();
    await rename(this.path, this.target);
  }

  /** Removes it, unless it was committed. */
  async close(): Promise<void> {
    await Promise.allSettled([this.file.close(), rm(this.path, { force: true })]);
    drafts.delete(this.path);
  }
}

async function replace(path: string, chunks: Chunks): Promise<void> {
  const draft = await Draft.open(path);
  try {
    for await (const chunk of chunks) await draft.file.writeFile(chunk);
    await draft.commit();
  } finally {
    await draft.close();
  }
}

/** Writes beside `path` and then renames, so that a reader finds the old file or the whole new one. */
export async function writeAtomically(path: string, chunks: Chunks): Promise<void> {
  requirePath(path);
  try {
    const old = await stat(path).catch(() => undefined);
    // A rename would destroy a pipe or a device, such as /dev/null.
    if (old && !old.isFile()) await writeFile(path, chunks);
    else await replace(path, chunks);
  } catch (error) {
    throw fileError('write', path, error);
  }
}
