// Writes a ZIP64 archive with no compression. The zip libraries sum the bytes in JavaScript, which
// takes longer than the rest of saving a model.

import { crc32 } from 'node:zlib';

type Field = readonly [bytes: 2 | 4 | 8, value: number];

const VERSION: Field = [2, 45];
/** Says that the number is in the ZIP64 field. */
const ELSEWHERE: Field = [4, 0xffffffff];
const UTF8_NAMES = 1 << 11;
/** 2 January 1980, so that the same arrays give the same bytes. */
const DATE = (1 << 5) | 2;

function pack(...fields: readonly Field[]): Buffer {
  const bytes = Buffer.alloc(8 * fields.length);
  let at = 0;
  for (const [size, value] of fields) {
    bytes.writeBigUInt64LE(BigInt(value), at);
    at += size;
  }
  return bytes.subarray(0, at);
}

const zip64 = (...values: number[]): Buffer =>
  pack([2, 1], [2, 8 * values.length], ...values.map((value): Field => [8, value]));

function ending(count: number, offset: number, size: number): Buffer[] {
  return [
    pack(
      [4, 0x06064b50],
      [8, 44],
      VERSION,
      VERSION,
      [8, 0],
      [8, count],
      [8, count],
      [8, size],
      [8, offset],
    ),
    pack([4, 0x07064b50], [4, 0], [8, offset + size], [4, 1]),
    pack([4, 0x06054b50], [4, 0], ELSEWHERE, ELSEWHERE, ELSEWHERE, [2, 0]),
  ];
}

export function* encodeZip(
  files: Iterable<readonly [name: string, chunks: readonly Uint8Array[]]>,
): Generator<Uint8Array> {
  const directory: Buffer[] = [];
  let offset = 0;
  for (const [text, chunks] of files) {
    const name = Buffer.from(text);
    const size = chunks.reduce((total, chunk) => total + chunk.length, 0);
    const checksum = chunks.reduce((total, chunk) => crc32(chunk, total), 0);
    const describe = (extra: Buffer): Buffer =>
      pack(
        VERSION,
        [2, UTF8_NAMES],
        [4, 0],
        [2, DATE],
        [4, checksum],
        ELSEWHERE,
        ELSEWHERE,
        [2, name.length],
        [2, extra.length],
      );
    const [sizes, place] = [zip64(size, size), zip64(size, size, offset)];
    const header = Buffer.concat([pack([4, 0x04034b50]), describe(sizes), name, sizes]);
    directory.push(
      Buffer.concat([
        pack([4, 0x02014b50], VERSION),
        describe(place),
        pack([2, 0], [8, 0], ELSEWHERE),
        name,
        place,
      ]),
    );
    yield header;
    yield* chunks;
    offset += header.length + size;
  }
  const listing = Buffer.concat(directory);
  yield Buffer.concat([listing, ...ending(directory.length, offset, listing.length)]);
}
