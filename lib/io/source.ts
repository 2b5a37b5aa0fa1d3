import { randomBytes } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { extname, join } from 'node:path';
import { ByteReader, fileChunks } from './byte-reader.js';
import { fileError, requirePath } from './files.js';
import { inflate, rehearseInflation } from './inflate.js';
import type { ReadSettings } from './options.js';

export const STANDARD_INPUT = '-';

export interface SeekableFile {
  file: FileHandle;
  size: number;
}

/** An input that is being read: a file, a pipe or standard input, with any gzip taken off. */
export interface Source {
  /** For messages. */
  readonly name: string;
  /** In lower case, with its dot and without `.gz`. */
  readonly extension: string;
  readonly settings: ReadSettings;
  readonly bytes: ByteReader;
  /** Whether other programs can read the same bytes from `name`. */
  readonly isPlainFile: boolean;
  /** For formats that are not read in order. It takes the place of `bytes`. */
  seekable(): Promise<SeekableFile>;
  readonly warn: (message: string) => void;
  /** What `warn` has heard. */
  readonly warnings: readonly string[];
}

export const sourceName = (path: string): string =>
  path === STANDARD_INPUT ? 'standard input' : path;

/** For a result that cannot hold its warnings: they go to `onWarning`, or else to the process. */
export function warningAloud(
  path: string,
  settings: ReadSettings,
): ReadSettings & { onWarning: (message: string) => void } {
  const emit = (message: string): void =>
    process.emitWarning(`${sourceName(path)}: ${message}`, { code: 'LOWRANK_READ' });
  return { ...settings, onWarning: settings.onWarning ?? emit };
}

async function* withProgress(
  { file, size }: SeekableFile,
  { onProgress }: ReadSettings,
): AsyncGenerator<Buffer> {
  let done = 0;
  for await (const bytes of fileChunks(file, 0, size)) {
    yield bytes;
    onProgress?.((done += bytes.length) / size);
  }
}

/** The file has no name from the start, so not even a kill leaves it behind. */
async function namelessFile(): Promise<FileHandle> {
  const path = join(tmpdir(), `lowrank-${randomBytes(8).toString('hex')}`);
  const file = await open(path, 'wx+', 0o600);
  await rm(path);
  return file;
}

/** Passes on what `use` yields, and closes the input however that ends. */
export async function* streamSource<T>(
  path: string,
  settings: ReadSettings,
  use: (source: Source) => AsyncIterable<T>,
): AsyncGenerator<T, void> {
  requirePath(path);
  const name = sourceName(path);
  const warnings: string[] = [];
  const opened: { close(): Promise<void> }[] = [];
  const own = <Resource extends (typeof opened)[number]>(resource: Resource): Resource => {
    opened.unshift(resource);
    return resource;
  };
  try {
    const file = path === STANDARD_INPUT ? undefined : own(await open(path));
    const stats = await file?.stat();
    const regular = file && stats?.isFile() ? { file, size: stats.size } : undefined;
    const stream = (): AsyncIterable<Buffer> => file?.createReadStream() ?? process.stdin;
    const raw = own(new ByteReader(regular ? withProgress(regular, settings) : stream()));
    const isGzip = (await raw.peek(3)).toString('hex') === '1f8b08';
    if (isGzip && regular)
      await rehearseInflation(name, regular.file, regular.size, settings.inflateLimit);
    const bytes = isGzip
      ? own(new ByteReader(inflate(name, raw.chunks(), settings.inflateLimit)))
      : raw;
    yield* use({
      name,
      extension: extname(path.replace(/\.gz$/i, '')).toLowerCase(),
      settings,
      bytes,
      isPlainFile: regular !== undefined && !isGzip,
      warnings,
      warn(message) {
        warnings.push(message);
        settings.onWarning?.(message);
      },
      async seekable() {
        if (regular && !isGzip) return regular;
        const copy = own(await namelessFile());
        for await (const chunk of bytes.chunks()) await copy.writeFile(chunk);
        return { file: copy, size: bytes.position };
      },
    });
  } catch (error) {
    throw fileError('read', name, error);
  } finally {
    for (const resource of opened) await resource.close();
  }
}

export async function withSource<T>(
  path: string,
  settings: ReadSettings,
  use: (source: Source) => Promise<T>,
): Promise<T> {
  const results: T[] = [];
  for await (const result of streamSource(path, settings, async function* (source) {
    yield await use(source);
  }))
    results.push(result);
  return results[0];
}
