import type { FileHandle } from 'node:fs/promises';
import { badFormat, readBytes } from './files.js';

const CHUNK_BYTES = 1 << 20;

async function* byteChunks(file: FileHandle): AsyncGenerator<Buffer> {
  for (let at = 0; ; at += CHUNK_BYTES) {
    const bytes = await readBytes(file, at, CHUNK_BYTES);
    if (bytes.length === 0) return;
    yield bytes;
  }
}

async function isUtf8(file: FileHandle): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for await (const bytes of byteChunks(file)) decoder.decode(bytes, { stream: true });
    decoder.decode();
    return true;
  } catch (error) {
    if (error instanceof TypeError) return false;
    throw error;
  }
}

/** UTF-16 by its byte-order mark or its zero bytes; else UTF-8 if it is valid; else Windows-1252. */
export async function detectEncoding(path: string, file: FileHandle): Promise<string> {
  const start = await readBytes(file, 0, 4096);
  const zeros = [0, 0];
  start.forEach((byte, at) => (zeros[at % 2] += Number(byte === 0)));
  const many = start.length / 4;
  if (!start.includes(Buffer.alloc(3))) {
    if ((start[0] === 0xff && start[1] === 0xfe) || zeros[1] > many) return 'utf-16le';
    if ((start[0] === 0xfe && start[1] === 0xff) || zeros[0] > many) return 'utf-16be';
  }
  if (start.includes(0)) throw badFormat(path, 'this is not text in UTF-8, UTF-16 or Windows-1252');
  if (await isUtf8(file)) return 'utf-8';
  const text = (await readBytes(file, 0, CHUNK_BYTES)).toString();
  const damaged = text.split('\ufffd').length - 1;
  if ((text.match(/[\u0080-\ufffc]/g)?.length ?? 0) <= damaged) return 'windows-1252';
  throw badFormat(
    path,
    'this is UTF-8 with some invalid bytes; mend them, or give the option encoding (--encoding)',
  );
}

export function isEncoding(name: unknown): name is string {
  try {
    return typeof name === 'string' && new TextDecoder(name).encoding !== '';
  } catch {
    return false;
  }
}

/** The text in pieces, without its byte-order mark. */
export async function* textChunks(file: FileHandle, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  for await (const bytes of byteChunks(file)) yield decoder.decode(bytes, { stream: true });
  yield decoder.decode();
}
