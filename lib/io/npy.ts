import { endianness } from 'node:os';
import { requireFloat64 } from '../core/checks.js';
import { type MatrixLike, toMatrix } from '../core/matrix.js';
import { Tensor, volume } from '../core/tensor.js';
import { type Given, numeric, resolveOptions } from '../method/option.js';
import { badFormat, readBytes, withFile, writeAtomically } from './files.js';
import { encodeNpyHeader, MAX_HEADER_BYTES, type NpyHeader, parseNpyHeader } from './npy-header.js';

const CHUNK_BYTES = 1 << 22;
const HOST_IS_BIG_ENDIAN = endianness() === 'BE';

function fromHalf(bits: number): number {
  const exponent = (bits >> 10) & 0x1f;
  const fraction = (bits & 0x3ff) / 1024;
  const sign = bits >> 15 ? -1 : 1;
  if (exponent === 0x1f) return fraction ? NaN : sign * Infinity;
  return sign * (exponent ? (1 + fraction) * 2 ** (exponent - 15) : fraction * 2 ** -14);
}

const DECODERS: Readonly<Record<string, ((bytes: ArrayBuffer) => ArrayLike<number>) | undefined>> =
  {
    b1: (bytes) => new Uint8Array(bytes),
    u1: (bytes) => new Uint8Array(bytes),
    i1: (bytes) => new Int8Array(bytes),
    u2: (bytes) => new Uint16Array(bytes),
    i2: (bytes) => new Int16Array(bytes),
    u4: (bytes) => new Uint32Array(bytes),
    i4: (bytes) => new Int32Array(bytes),
    u8: (bytes) => Float64Array.from(new BigUint64Array(bytes), Number),
    i8: (bytes) => Float64Array.from(new BigInt64Array(bytes), Number),
    f2: (bytes) => Float64Array.from(new Uint16Array(bytes), fromHalf),
    f4: (bytes) => new Float32Array(bytes),
    f8: (bytes) => new Float64Array(bytes),
  };

/** Decodes any whole number of a file's entries. */
export function entryDecoder(
  where: string,
  header: NpyHeader,
): (bytes: Uint8Array) => ArrayLike<number> {
  const decode = DECODERS[header.type];
  if (!decode)
    throw badFormat(where, `dtype ${header.type} is not supported; save a.astype(float)`);
  return (bytes) => {
    // A copy is aligned, and ours to swap.
    const { buffer } = new Uint8Array(bytes);
    if (header.bigEndian !== HOST_IS_BIG_ENDIAN) {
      if (header.itemBytes === 2) Buffer.from(buffer).swap16();
      if (header.itemBytes === 4) Buffer.from(buffer).swap32();
      if (header.itemBytes === 8) Buffer.from(buffer).swap64();
    }
    return decode(buffer);
  };
}

/** The same tensor, from entries in which the first index runs fastest. */
export function fromFortranOrder({ shape, data }: Tensor): Tensor {
  const result = new Tensor(shape);
  const strides = shape.map((_, mode) => volume(shape.slice(mode + 1)));
  const index = shape.map(() => 0);
  for (let from = 0, to = 0; from < data.length; from++) {
    result.data[to] = data[from];
    for (let mode = 0; mode < shape.length; mode++) {
      to += strides[mode];
      if (++index[mode] < shape[mode]) break;
      to -= strides[mode] * shape[mode];
      index[mode] = 0;
    }
  }
  return result;
}

export const arrayFileOptions = {
  missing: numeric(
    'A number that stands for "missing", such as -1.',
    'a finite number',
    Number.isFinite,
  ).auto('none'),
};

export type ArrayFileOptions = Given<typeof arrayFileOptions>;

/** Reads a .npy file of any real dtype, byte order and layout. A scalar has shape `[1]`. */
export async function readNpy(path: string, options?: ArrayFileOptions): Promise<Tensor> {
  const { missing } = resolveOptions('readNpy', arrayFileOptions, options);
  return withFile(path, async (file) => {
    const { size } = await file.stat();
    const header = parseNpyHeader(path, await readBytes(file, 0, MAX_HEADER_BYTES), size);
    const decode = entryDecoder(path, header);
    const tensor = new Tensor(header.shape.length > 0 ? header.shape : [1]);
    const total = tensor.data.length * header.itemBytes;
    for (let at = 0; at < total; at += CHUNK_BYTES) {
      const length = Math.min(CHUNK_BYTES, total - at);
      const bytes = await readBytes(file, header.offset + at, length);
      if (bytes.length < length) throw badFormat(path, 'the file shrank while it was being read');
      tensor.data.set(decode(bytes), at / header.itemBytes);
    }
    if (missing !== undefined) {
      const { data } = tensor;
      for (let p = 0; p < data.length; p++) if (data[p] === missing) data[p] = NaN;
    }
    return header.fortranOrder ? fromFortranOrder(tensor) : tensor;
  });
}

/** The bytes of a .npy file, in pieces that copy nothing. */
export function* encodeNpy(
  shape: readonly number[],
  data: Float64Array | Int32Array | Uint8Array,
): Generator<Uint8Array> {
  const kind = data instanceof Uint8Array ? 'u' : data instanceof Int32Array ? 'i' : 'f';
  yield encodeNpyHeader(`${HOST_IS_BIG_ENDIAN ? '>' : '<'}${kind}${data.BYTES_PER_ELEMENT}`, shape);
  for (let at = 0; at < data.byteLength; at += CHUNK_BYTES) {
    const length = Math.min(CHUNK_BYTES, data.byteLength - at);
    yield new Uint8Array(data.buffer, data.byteOffset + at, length);
  }
}

/** Writes float64 in C order, atomically. */
export async function writeNpy(path: string, array: Tensor | MatrixLike): Promise<void> {
  if (array instanceof Tensor) {
    requireFloat64('array.data', array.data, volume(array.shape));
    return writeAtomically(path, encodeNpy(array.shape, array.data));
  }
  const { rows, cols, data } = toMatrix('array', array);
  return writeAtomically(path, encodeNpy([rows, cols], data));
}
