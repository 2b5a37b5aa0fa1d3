// Archives of .npy arrays. The zip library loads only when an archive is read.

import { crc32 } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { describe, messageOf } from '../../core/errors.js';
import { volume } from '../../core/tensor.js';
import { writeAtomically } from '../atomic-write.js';
import { ByteReader, fileChunks } from '../byte-reader.js';
import { badFormat } from '../files.js';
import { inflate, requireInflatable } from '../inflate.js';
import type { SeekableFile, Source } from '../source.js';
import { readEntries } from './entries.js';
import {
  checkEntries,
  encodeNpy,
  type OpenArray,
  readNpyHeader,
  readOpenArray,
  type StoredArray,
} from './npy.js';
import { encodeZip } from './zip.js';

/** Writes uncompressed, atomically, and the same bytes for the same arrays. */
export async function writeArchive(
  path: string,
  arrays: Readonly<Record<string, StoredArray>>,
): Promise<void> {
  const files = Object.entries(arrays).map(
    ([name, array]) => [`${name}.npy`, [...encodeNpy(array)]] as const,
  );
  await writeAtomically(path, encodeZip(files));
}

async function asZip<T>({ name }: Source, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Error && 'syscall' in error) throw error;
    throw badFormat(name, `this is not a .npz file, or it is damaged (${messageOf(error)})`);
  }
}

async function* checked(
  where: string,
  entry: Entry,
  chunks: AsyncIterable<Buffer>,
): AsyncGenerator<Buffer> {
  let [length, checksum] = [0, 0];
  for await (const chunk of chunks) {
    if ((length += chunk.length) > entry.uncompressedSize) break;
    checksum = crc32(chunk, checksum);
    yield chunk;
  }
  if (length !== entry.uncompressedSize || checksum !== entry.crc32)
    throw badFormat(where, 'the file is damaged: its size or checksum does not match');
}

export class Archive {
  private constructor(
    private readonly source: Source,
    private readonly stored: SeekableFile,
    private readonly zip: ZipFile,
    private readonly entries: Map<string, Entry>,
  ) {}

  static async open(source: Source): Promise<Archive> {
    const { fromFdPromise } = await import('yauzl');
    const stored = await source.seekable();
    return asZip(source, async () => {
      const zip = await fromFdPromise(stored.file.fd, { autoClose: false });
      const entries = new Map<string, Entry>();
      for await (const entry of zip.eachEntry()) entries.set(entry.fileName, entry);
      return new Archive(source, stored, zip, entries);
    });
  }

  get fileNames(): string[] {
    return [...this.entries.keys()];
  }

  get arrayNames(): string[] {
    return this.fileNames.filter((name) => name.endsWith('.npy')).map((name) => name.slice(0, -4));
  }

  has(name: string): boolean {
    return this.entries.has(`${name}.npy`);
  }

  /** Lets `use` see an array's header, or read some of it. */
  async look<T>(name: string, use: (array: OpenArray) => T | Promise<T>): Promise<T> {
    const { source, zip, stored } = this;
    const where = `${source.name}, ${describe(name)}`;
    const entry = this.entries.get(`${name}.npy`);
    if (!entry) throw badFormat(where, 'the archive has no such array');
    if (!entry.canDecodeFileData())
      throw badFormat(where, 'it is encrypted, or packed in a way that NumPy does not write');
    const { fileDataStart } = await asZip(source, () =>
      zip.readLocalFileHeaderPromise(entry, { minimal: true }),
    );
    const packed = fileChunks(stored.file, fileDataStart, fileDataStart + entry.compressedSize);
    const chunks = entry.compressionMethod === 0 ? packed : inflate(where, packed, Infinity, 'raw');
    const bytes = new ByteReader(checked(where, entry, chunks));
    try {
      return await use({
        name: where,
        bytes,
        warn: source.warn,
        size: entry.uncompressedSize,
        ...(await readNpyHeader(where, bytes)),
      });
    } finally {
      await bytes.close();
    }
  }

  /** As `look`, within the limit on inflation, and with the checksum tested. */
  read<T>(name: string, use: (array: OpenArray) => Promise<T>): Promise<T> {
    return this.look(name, async (array) => {
      const entry = this.entries.get(`${name}.npy`);
      if (entry?.compressionMethod)
        requireInflatable(
          array.name,
          entry.compressedSize,
          array.size,
          this.source.settings.inflateLimit,
        );
      const result = await use(array);
      await array.bytes.drain();
      return result;
    });
  }

  /** Keeps int32 and uint8 as they are. */
  readStored(name: string): Promise<StoredArray> {
    return this.read(name, async (array): Promise<StoredArray> => {
      const { shape, fortranOrder } = array;
      const type = checkEntries(array);
      if (fortranOrder || !['i4', 'u1'].includes(type.code))
        return { shape, data: (await readOpenArray(array)).data };
      const data =
        type.code === 'i4'
          ? await readEntries(array, type, volume(shape), Int32Array)
          : await readEntries(array, type, volume(shape), Uint8Array);
      return { shape, data };
    });
  }
}
