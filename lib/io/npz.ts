// Archives of .npy arrays. The zip libraries load only when an archive is used.

import { Readable } from 'node:stream';
import { crc32 } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { LowRankError, messageOf } from '../core/errors.js';
import { allocate } from '../core/memory.js';
import { volume } from '../core/tensor.js';
import { badFormat, withFile, writeAtomically } from './files.js';
import { MAX_HEADER_BYTES, parseNpyHeader } from './npy-header.js';
import { encodeNpy, entryDecoder } from './npy.js';

export interface NamedArray<Data = Float64Array | Int32Array | Uint8Array> {
  shape: readonly number[];
  data: Data;
}

/** Deflate cannot pack more tightly than this, so a larger claim is false. */
const MAX_INFLATION = 1100;

/** Writes uncompressed, atomically, and the same bytes for the same arrays. */
export async function writeNpz(
  path: string,
  arrays: Readonly<Record<string, NamedArray>>,
): Promise<void> {
  const zip = new (await import('yazl')).ZipFile();
  for (const [name, { shape, data }] of Object.entries(arrays)) {
    const chunks = [...encodeNpy(shape, data)];
    const size = chunks.reduce((total, chunk) => total + chunk.length, 0);
    zip.addReadStream(Readable.from(chunks), `${name}.npy`, {
      compress: false,
      size,
      mtime: new Date(1980, 0, 2),
      forceDosTimestamp: true,
    });
  }
  zip.end();
  await writeAtomically(path, zip.outputStream);
}

async function readEntry(
  path: string,
  zip: ZipFile,
  entry: Entry,
): Promise<NamedArray<ArrayLike<number>>> {
  const where = `${path}, ${entry.fileName}`;
  if (entry.uncompressedSize > MAX_INFLATION * Math.min(entry.compressedSize + 1, zip.fileSize)) {
    throw badFormat(where, 'it claims more bytes than the archive can hold');
  }
  const bytes = Buffer.from(allocate(Uint8Array, entry.uncompressedSize, where).buffer);
  let [filled, checksum] = [0, 0];
  const stream = await zip.openReadStreamPromise(entry);
  for await (const chunk of stream as AsyncIterable<Buffer>) {
    filled += chunk.copy(bytes, filled);
    checksum = crc32(chunk, checksum);
  }
  if (checksum !== entry.crc32)
    throw badFormat(where, 'the file is damaged: its checksum does not match');
  const header = parseNpyHeader(where, bytes.subarray(0, MAX_HEADER_BYTES), bytes.length);
  if (header.fortranOrder && header.shape.length > 1)
    throw badFormat(where, 'expected an array in C order');
  const body = bytes.subarray(
    header.offset,
    header.offset + volume(header.shape) * header.itemBytes,
  );
  return { shape: header.shape, data: entryDecoder(where, header)(body) };
}

/** Opens an archive, and lets `use` read arrays from it by name. One that is absent is `undefined`. */
export function withNpz<T>(
  path: string,
  use: (read: (name: string) => Promise<NamedArray<ArrayLike<number>> | undefined>) => Promise<T>,
): Promise<T> {
  return withFile(path, async (file) => {
    const { fromFdPromise } = await import('yauzl');
    try {
      const zip = await fromFdPromise(file.fd, { autoClose: false });
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName, entry);
      return await use(async (name) => {
        const entry = entries.get(`${name}.npy`);
        return entry && readEntry(path, zip, entry);
      });
    } catch (error) {
      if (error instanceof LowRankError || (error instanceof Error && 'syscall' in error))
        throw error;
      throw badFormat(path, `this is not a .npz file, or it is damaged (${messageOf(error)})`);
    }
  });
}
