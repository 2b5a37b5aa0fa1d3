import type { FileHandle } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { promisify } from 'node:util';
import { constants, createInflateRaw, createUnzip, gunzip } from 'node:zlib';
import { LowRankError } from '../core/errors.js';
import { ByteReader, fileChunks, readAt } from './byte-reader.js';
import { badFormat } from './files.js';

const ALWAYS_ALLOWED_BYTES = 2 ** 30;
/** Real data packs some 3 to 50 times; only a run of one value nears deflate's own limit. */
const LARGEST_LIKELY_RATIO = 200;
const LARGEST_POSSIBLE_RATIO = 1100;
const PROBE_BYTES = 1 << 14;

/** Refuses compressed data that is, or claims to be, larger than it may become. */
export function requireInflatable(
  where: string,
  packed: number,
  inflated: number,
  limit: number | undefined,
): void {
  if (inflated > LARGEST_POSSIBLE_RATIO * (packed + 1))
    throw badFormat(
      where,
      `it claims ${inflated} bytes, more than ${packed} compressed bytes can hold`,
    );
  const allowed = limit ?? Math.max(ALWAYS_ALLOWED_BYTES, LARGEST_LIKELY_RATIO * packed);
  if (inflated <= allowed) return;
  throw new LowRankError(
    'TOO_LARGE',
    `${where}: it inflates past the limit of ${allowed} bytes; ` +
      'if you trust it, raise the option inflateLimit (--inflate-limit)',
  );
}

/** Inflates gzip or zlib data, or the bare deflate of a zip archive, within the limit. */
export async function* inflate(
  where: string,
  packed: AsyncIterable<Buffer>,
  limit: number | undefined,
  wrapper: 'any' | 'raw' = 'any',
): AsyncGenerator<Buffer> {
  let [taken, given] = [0, 0];
  async function* counted(): AsyncGenerator<Buffer> {
    for await (const bytes of packed) {
      taken += bytes.length;
      yield bytes;
    }
  }
  const unzip = (wrapper === 'raw' ? createInflateRaw : createUnzip)({ chunkSize: 1 << 18 });
  // A failure reaches the loop below, since the pipeline destroys `unzip` with it.
  pipeline(Readable.from(counted(), { highWaterMark: 1 }), unzip, () => undefined);
  try {
    for await (const bytes of unzip as AsyncIterable<Buffer>) {
      requireInflatable(where, taken, (given += bytes.length), limit);
      yield bytes;
    }
  } catch (error) {
    if (!(error instanceof Error && 'code' in error && String(error.code).startsWith('Z_')))
      throw error;
    throw badFormat(where, `its compressed data is damaged or cut short (${error.message})`);
  }
}

/**
 * A gzip file does not say its size. One that starts with an unlikely ratio is inflated once with
 * nothing kept, so that it is refused before it is parsed.
 */
export async function rehearseInflation(
  where: string,
  file: FileHandle,
  size: number,
  limit: number | undefined,
): Promise<void> {
  if (LARGEST_POSSIBLE_RATIO * size <= (limit ?? ALWAYS_ALLOWED_BYTES)) return;
  // Damage is left for the real pass to report.
  const start = await promisify(gunzip)(await readAt(file, 0, PROBE_BYTES), {
    finishFlush: constants.Z_SYNC_FLUSH,
  }).catch(() => '');
  if (start.length > LARGEST_LIKELY_RATIO * PROBE_BYTES)
    await new ByteReader(inflate(where, fileChunks(file, 0, size), limit)).drain();
}
