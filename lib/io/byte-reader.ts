import type { FileHandle } from 'node:fs/promises';

export const CHUNK_BYTES = 1 << 20;

/** The bytes of a file from `start` up to `end`, in pieces. */
export async function* fileChunks(
  file: FileHandle,
  start: number,
  end: number,
): AsyncGenerator<Buffer> {
  const readFrom = async (at: number): Promise<Buffer> => {
    const bytes = Buffer.allocUnsafeSlow(Math.max(Math.min(CHUNK_BYTES, end - at), 0));
    return at < end
      ? bytes.subarray(0, (await file.read(bytes, 0, bytes.length, at)).bytesRead)
      : bytes;
  };
  let at = start;
  for (let bytes = await readFrom(at); bytes.length > 0;) {
    // The next piece is read while this one is used. If none is wanted, neither is its failure.
    const next = readFrom((at += bytes.length));
    next.catch(() => undefined);
    yield bytes;
    bytes = await next;
  }
}

/** Up to `length` bytes of a file. */
export function readAt(file: FileHandle, start: number, length: number): Promise<Buffer> {
  return new ByteReader(fileChunks(file, start, start + length)).take(length);
}

/** Reads exact amounts from bytes that come in pieces of any size. */
export class ByteReader {
  /** How many bytes have been taken. */
  position = 0;
  private held: Buffer = Buffer.alloc(0);
  private readonly pieces: AsyncIterator<Buffer>;

  constructor(pieces: AsyncIterable<Buffer>) {
    this.pieces = pieces[Symbol.asyncIterator]();
  }

  /** The next bytes, which stay to be read; fewer only at the end. */
  async peek(length: number): Promise<Buffer> {
    const parts = this.held.length > 0 ? [this.held] : [];
    for (let have = this.held.length; have < length;) {
      const next = await this.pieces.next();
      if (next.done) break;
      parts.push(next.value);
      have += next.value.length;
    }
    this.held = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    return this.held.subarray(0, length);
  }

  /** The next bytes; fewer only at the end. */
  async take(length: number): Promise<Buffer> {
    const bytes = await this.peek(length);
    this.held = this.held.subarray(bytes.length);
    this.position += bytes.length;
    return bytes;
  }

  /** The next `length` bytes, in the pieces that they came in. */
  async *chunks(length = Infinity): AsyncGenerator<Buffer> {
    for (let left = length; left > 0 && (await this.peek(1)).length > 0;) {
      const bytes = await this.take(Math.min(left, this.held.length));
      left -= bytes.length;
      yield bytes;
    }
  }

  /** Reads on to the end, where a compressed stream checks its sum. */
  async drain(): Promise<void> {
    while ((await this.take(CHUNK_BYTES)).length > 0);
  }

  async close(): Promise<void> {
    await this.pieces.return?.();
  }
}
