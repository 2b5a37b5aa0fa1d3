import { randomBytes } from 'node:crypto';
import { rmSync } from 'node:fs';
import { open, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileError, requirePath } from './files.js';

export type Chunks = Iterable<Uint8Array | string> | AsyncIterable<Uint8Array | string>;

const drafts = new Set<string>();

/** Removes what unfinished writes have made, for a process that is about to end. */
export function discardDrafts(): void {
  for (const draft of drafts) rmSync(draft, { force: true });
}

async function replace(target: string, mode: number | undefined, chunks: Chunks): Promise<void> {
  const draft = join(dirname(target), `.lowrank-${randomBytes(6).toString('hex')}.part`);
  drafts.add(draft);
  try {
    const file = await open(draft, 'wx', mode);
    try {
      for await (const chunk of chunks) await file.writeFile(chunk);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(draft, target);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw error;
  } finally {
    drafts.delete(draft);
  }
}

/** Writes beside `path` and then renames, so that a reader finds the old file or the whole new one. */
export async function writeAtomically(path: string, chunks: Chunks): Promise<void> {
  requirePath(path);
  try {
    const old = await stat(path).catch(() => undefined);
    // A rename would destroy a pipe or a device, such as /dev/null.
    if (old && !old.isFile()) await writeFile(path, chunks);
    else await replace(old ? await realpath(path) : path, old?.mode, chunks);
  } catch (error) {
    throw fileError('write', path, error);
  }
}
