// PBM, PGM, PPM and PAM, which sharp's own builds leave out. ffmpeg hands over frames as PAM.

import { describe } from '../../core/errors.js';
import type { ByteReader } from '../byte-reader.js';
import { badFormat } from '../files.js';
import { type Picture, withoutAlpha } from './picture.js';

const MAX_HEADER_BYTES = 1 << 12;
const MAX_SAMPLES = 2 ** 30;
const MAX_PLAIN_BYTES = 2 ** 28;
const GAP = String.raw`(?:\s|#[^\r\n]*[\r\n])+`;
/** One white byte ends a header, since the samples may look like more. */
const BITMAP_HEADER = new RegExp(String.raw`^P[14]${GAP}(\d+)${GAP}(\d+)\s`);
const MAP_HEADER = new RegExp(String.raw`^P[2356]${GAP}(\d+)${GAP}(\d+)${GAP}(\d+)\s`);

interface Header {
  kind: number;
  width: number;
  height: number;
  channels: number;
  largest: number;
}

async function readHeader(name: string, bytes: ByteReader): Promise<Header> {
  const text = (await bytes.peek(MAX_HEADER_BYTES)).toString('latin1');
  const kind = Number(text[1]);
  const found = BITMAP_HEADER.exec(text) ?? MAP_HEADER.exec(text) ?? /^P7\n.*?ENDHDR\n/s.exec(text);
  const field = (key: string): number =>
    Number(new RegExp(`^${key} (\\d+)`, 'm').exec(found?.[0] ?? '')?.[1]);
  const [width, height, largest, channels] =
    kind === 7
      ? ['WIDTH', 'HEIGHT', 'MAXVAL', 'DEPTH'].map(field)
      : [Number(found?.[1]), Number(found?.[2]), Number(found?.[3] ?? 1), kind % 3 === 0 ? 3 : 1];
  if (
    !found ||
    !(width > 0 && height > 0 && largest > 0 && largest < 65536 && channels > 0 && channels < 5)
  )
    throw badFormat(name, `expected a PGM, PPM or PBM header, got ${describe(text.slice(0, 24))}`);
  if (width * height * channels > MAX_SAMPLES)
    throw badFormat(
      name,
      `it claims to be ${height} x ${width}; an image may have up to 2^30 samples`,
    );
  await bytes.take(found[0].length);
  // A header that was written as text on Windows ends in two bytes.
  if (found[0].endsWith('\r') && found[0].includes('\r\n') && text[found[0].length] === '\n')
    await bytes.take(1);
  return { kind, width, height, channels, largest };
}

const cutShort = (name: string, { height, width }: Header): Error =>
  badFormat(name, `the file is cut short or damaged: it claims to be ${height} x ${width}`);

async function readPlain(
  name: string,
  bytes: ByteReader,
  header: Header,
): Promise<Picture['samples']> {
  const { kind, width, height, channels, largest } = header;
  const count = width * height * channels;
  const text = (await bytes.take(MAX_PLAIN_BYTES)).toString('latin1').replace(/#.*/g, '');
  if (text.length < count || /[^\d\s]/.test(text)) throw cutShort(name, header);
  const samples = largest > 255 ? new Uint16Array(count) : new Uint8Array(count);
  let found = 0;
  for (const [digits] of text.matchAll(kind === 1 ? /\d/g : /\d+/g)) {
    if (Number(digits) > largest)
      throw badFormat(
        name,
        `a sample is ${describe(digits)}, above its largest value of ${largest}`,
      );
    samples[found++] = kind === 1 ? 1 - Number(digits) : Number(digits);
  }
  if (found !== count) throw cutShort(name, header);
  return samples;
}

async function readPacked(
  name: string,
  bytes: ByteReader,
  header: Header,
): Promise<Picture['samples']> {
  const { kind, width, height, channels, largest } = header;
  const count = width * height * channels;
  const rowBytes = kind === 4 ? Math.ceil(width / 8) : width * channels * (largest > 255 ? 2 : 1);
  const raw = await bytes.take(height * rowBytes);
  if (raw.length < height * rowBytes) throw cutShort(name, header);
  // In a bitmap, 1 is black.
  const bitAt = (row: number, col: number): number =>
    1 - ((raw[row * rowBytes + (col >> 3)] >> (7 - (col & 7))) & 1);
  if (kind === 4)
    return new Uint8Array(count).map((_, p) => bitAt(Math.floor(p / width), p % width));
  return largest > 255
    ? new Uint16Array(count).map((_, p) => 256 * raw[2 * p] + raw[2 * p + 1])
    : new Uint8Array(raw);
}

/** The images that follow one another in `bytes`. Memory follows the bytes that are really there. */
export async function* netpbmPictures(
  name: string,
  bytes: ByteReader,
): AsyncGenerator<Picture, void> {
  for (let frame = 1; /\S/.test((await bytes.peek(64)).toString('latin1')); frame++) {
    const where = frame === 1 ? name : `${name}, frame ${frame}`;
    const header = await readHeader(where, bytes);
    const { kind, width, height, channels } = header;
    const samples = await (kind <= 3 ? readPlain : readPacked)(where, bytes, header);
    yield withoutAlpha({ name: where, width, height, channels, samples });
  }
}
