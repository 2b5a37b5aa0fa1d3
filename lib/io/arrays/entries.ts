// The packed numbers that binary formats hold.

import { endianness } from 'node:os';
import { allocate } from '../../core/memory.js';
import { Tensor, volume } from '../../core/tensor.js';
import { type ByteReader, CHUNK_BYTES } from '../byte-reader.js';
import { badFormat, inFile } from '../files.js';

export const HOST_IS_BIG_ENDIAN = endianness() === 'BE';

export interface EntryType {
  /** NumPy's kind and size, such as `f8`. */
  code: string;
  bigEndian: boolean;
}

/** Where entries come from. */
export interface EntrySource {
  readonly name: string;
  readonly bytes: ByteReader;
  readonly warn: (message: string) => void;
}

function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 0x1f;
  const fraction = (bits & 0x3ff) / 1024;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14);
}

function fromWide(
  High: Int32ArrayConstructor | Uint32ArrayConstructor,
  bytes: ArrayBuffer,
): Float64Array {
  const [high, low] = [new High(bytes), new Uint32Array(bytes)];
  const top = HOST_IS_BIG_ENDIAN ? 0 : 1;
  return new Float64Array(low.length / 2).map(
    (_, p) => high[2 * p + top] * 2 ** 32 + low[2 * p + 1 - top],
  );
}

/**
 * The 80-bit long double of x86, padded to `size` bytes. Other processors give the same dtype
 * another layout, which shows in entries that x86 would not write; then this gives nothing.
 */
function fromExtended(size: number, bytes: ArrayBuffer): Float64Array | undefined {
  const view = new DataView(bytes);
  const values = new Float64Array(bytes.byteLength / size);
  let [blank, marked] = [0, 0];
  for (let p = 0; p < values.length; p++) {
    const [low, high, top] = [0, 4, 8].map((at) => view.getUint32(p * size + at, true));
    const [sign, exponent] = [top & 0x8000 ? -1 : 1, top & 0x7fff];
    if (high >>> 31 !== Number(exponent !== 0)) return undefined;
    if (exponent === 0) {
      blank++;
      if (size === 16 && Math.abs((view.getUint16(p * size + 14, true) & 0x7fff) - 16383) < 64)
        marked++;
    }
    if (exponent === 0x7fff) values[p] = ((high << 1) | low) === 0 ? sign * Infinity : NaN;
    else values[p] = sign * ((high * 2 ** 32 + low) * 2 ** -63) * 2 ** (exponent - 16383);
  }
  // Short numbers in IEEE's 128 bits have nothing but their last bytes, and would all pass for 0.
  return blank === values.length && marked > 0 ? undefined : values;
}

const DECODERS = new Map<string, (bytes: ArrayBuffer) => ArrayLike<number> | undefined>([
  ['b1', (bytes) => new Uint8Array(bytes)],
  ['u1', (bytes) => new Uint8Array(bytes)],
  ['i1', (bytes) => new Int8Array(bytes)],
  ['u2', (bytes) => new Uint16Array(bytes)],
  ['i2', (bytes) => new Int16Array(bytes)],
  ['u4', (bytes) => new Uint32Array(bytes)],
  ['i4', (bytes) => new Int32Array(bytes)],
  ['u8', (bytes) => fromWide(Uint32Array, bytes)],
  ['i8', (bytes) => fromWide(Int32Array, bytes)],
  ['f2', (bytes) => Float64Array.from(new Uint16Array(bytes), fromHalf)],
  ['f4', (bytes) => new Float32Array(bytes)],
  ['f8', (bytes) => new Float64Array(bytes)],
  ['f12', (bytes) => fromExtended(12, bytes)],
  ['f16', (bytes) => fromExtended(16, bytes)],
]);

export const isReadable = (code: string): boolean => DECODERS.has(code);
export const sizeOf = ({ code }: EntryType): number => Number(code.slice(1));

/** Swaps the bytes of each entry in place. */
function swapBytes(bytes: Buffer, size: number): void {
  if (size === 2) bytes.swap16();
  else if (size === 4) bytes.swap32();
  else if (size === 8) bytes.swap64();
  else if (size > 8)
    for (let at = 0; at < bytes.length; at += size) bytes.subarray(at, at + size).reverse();
}

async function* decodeEntries(
  { name, bytes, warn }: EntrySource,
  type: EntryType,
  count: number,
): AsyncGenerator<ArrayLike<number>> {
  const size = sizeOf(type);
  const step = Math.floor(CHUNK_BYTES / size);
  let mayRound = type.code === 'i8' || type.code === 'u8';
  for (let done = 0; done < count; done += step) {
    const length = size * Math.min(step, count - done);
    // A copy is aligned, and ours to swap.
    const { buffer } = new Uint8Array(await bytes.take(length));
    if (buffer.byteLength < length)
      throw badFormat(name, `it is cut short, before all of its ${count} entries`);
    if (type.bigEndian !== HOST_IS_BIG_ENDIAN) swapBytes(Buffer.from(buffer), size);
    const values = DECODERS.get(type.code)?.(buffer);
    if (!values)
      throw badFormat(
        name,
        'its long doubles are not those of x86; in NumPy, save a.astype(float)',
      );
    if (mayRound && !(values as Float64Array).every((value) => Math.abs(value) < 2 ** 53)) {
      warn('it has integers from 2^53 up, which were rounded');
      mayRound = false;
    }
    yield values;
  }
}

/** The caller has checked that the file can hold `count` entries. */
export async function readEntries<T extends Float64Array | Int32Array | Uint8Array>(
  source: EntrySource,
  type: EntryType,
  count: number,
  Storage: { new (length: number): T; BYTES_PER_ELEMENT: number },
): Promise<T> {
  const entries = inFile(source.name, () => allocate(Storage, count, 'the array'));
  let at = 0;
  for await (const values of decodeEntries(source, type, count)) {
    entries.set(values, at);
    at += values.length;
  }
  return entries;
}

/** In Fortran order the first index runs fastest. A scalar gets the shape `[1]`. */
export async function readDense(
  source: EntrySource,
  type: EntryType,
  sizes: readonly number[],
  fortranOrder: boolean,
): Promise<Tensor> {
  const shape = sizes.length > 0 ? sizes : [1];
  const tensor = inFile(source.name, () => new Tensor(shape));
  const { data } = tensor;
  const strides = shape.map((_, mode) => volume(shape.slice(mode + 1)));
  const index = shape.map(() => 0);
  let to = 0;
  const scatter = (values: ArrayLike<number>): void => {
    for (let from = 0; from < values.length; from++) {
      data[to] = values[from];
      for (let mode = 0; mode < shape.length; mode++) {
        to += strides[mode];
        if (++index[mode] < shape[mode]) break;
        to -= strides[mode] * shape[mode];
        index[mode] = 0;
      }
    }
  };
  for await (const values of decodeEntries(source, type, data.length)) {
    if (fortranOrder) scatter(values);
    else {
      data.set(values, to);
      to += values.length;
    }
  }
  return tensor;
}
