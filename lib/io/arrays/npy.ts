// NumPy's file of one array.

import { describe } from '../../core/errors.js';
import { type Tensor, volume } from '../../core/tensor.js';
import { ByteReader, CHUNK_BYTES, fileChunks } from '../byte-reader.js';
import { badFormat } from '../files.js';
import type { Source } from '../source.js';
import {
  type EntrySource,
  type EntryType,
  HOST_IS_BIG_ENDIAN,
  isReadable,
  readDense,
  sizeOf,
} from './entries.js';

const NPY_MAGIC = '\x93NUMPY';
/** Far above any header of a plain array; it bounds what is read before anything is checked. */
const MAX_HEADER_BYTES = 1 << 16;

export interface NpyHeader {
  /** As NumPy spells it, such as `<f8`; empty for a structured one. */
  dtype: string;
  fortranOrder: boolean;
  shape: number[];
}

/** An array whose header has been read, and whose entries are next in `bytes`. */
export interface OpenArray extends EntrySource, NpyHeader {
  /** How many bytes there are, with the header. */
  size: number;
}

export async function readNpyHeader(where: string, bytes: ByteReader): Promise<NpyHeader> {
  const start = await bytes.peek(12);
  if (start.length < 12 || start.toString('latin1', 0, 6) !== NPY_MAGIC)
    throw badFormat(where, 'this is not a .npy file');
  const version = start[6];
  if (version < 1 || version > 3) throw badFormat(where, `.npy version ${version} is not known`);
  const [textStart, textBytes] =
    version === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  const whole = await bytes.take(textStart + Math.min(textBytes, MAX_HEADER_BYTES));
  if (whole.length < textStart + textBytes)
    throw badFormat(where, 'the .npy header is cut short or too long');

  const text = whole.toString('latin1', textStart);
  const dtype = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)/.exec(text);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text);
  const sizes = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(text)?.[1].split(',');
  const shape = sizes
    ?.filter((size) => size.trim())
    .map((size) => Number(size.replace(/L\s*$/, '')));
  if (!dtype || !order || !shape?.every(Number.isSafeInteger) || shape.length > 64) {
    throw badFormat(where, `the .npy header is damaged: ${describe(text.trim())}`);
  }
  return { dtype: dtype.at(1) ?? '', fortranOrder: order[1] === 'True', shape };
}

/** What to do about a dtype that is not real numbers; nothing for one that is. */
export function dtypeAdvice(dtype: string): string | undefined {
  const code = dtype.replace(/^[<>|=]/, '');
  if (isReadable(code)) return undefined;
  if (dtype === '')
    return "its dtype is structured, not real numbers; in NumPy, save one field, as in a['name']";
  const advice = code.startsWith('c')
    ? 'it is complex; in NumPy, save a.real or abs(a)'
    : code.startsWith('O')
      ? 'it holds pickled Python objects; in NumPy, save a.astype(float), or use scipy.sparse.save_npz for a sparse matrix'
      : 'in NumPy, save a.astype(float)';
  return `its dtype is ${describe(dtype)}, not real numbers: ${advice}`;
}

/** The type of the entries, once it is sure that all of them are there. */
export function checkEntries({ name, dtype, shape, size, bytes }: OpenArray): EntryType {
  const advice = dtypeAdvice(dtype);
  if (advice) throw badFormat(name, advice);
  const type = { code: dtype.replace(/^[<>|=]/, ''), bigEndian: dtype.startsWith('>') };
  const [needed, left] = [volume(shape) * sizeOf(type), size - bytes.position];
  if (needed <= left) return type;
  throw badFormat(
    name,
    `the file is cut short: shape (${shape.join(', ')}) needs ${needed} bytes, and it has ${left}`,
  );
}

export function readOpenArray(array: OpenArray): Promise<Tensor> {
  return readDense(array, checkEntries(array), array.shape, array.fortranOrder);
}

export async function openNpy(source: Source): Promise<OpenArray> {
  const { name, warn } = source;
  const { file, size } = await source.seekable();
  const bytes = new ByteReader(fileChunks(file, 0, size));
  const array = { name, warn, bytes, size, ...(await readNpyHeader(name, bytes)) };
  const spare = size - bytes.position - sizeOf(checkEntries(array)) * volume(array.shape);
  if (spare > 0) warn(`${spare} bytes after its first array were ignored`);
  return array;
}

export function encodeNpyHeader(dtype: string, shape: readonly number[], leastBytes = 0): Buffer {
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const text = `{'descr': '${dtype}', 'fortran_order': False, 'shape': (${tuple}), }`;
  // The format pads the header so that the entries start at a multiple of 64 bytes.
  const padded = `${text.padEnd(Math.max(64 * Math.ceil((text.length + 11) / 64), leastBytes) - 11)}\n`;
  const lead = String.fromCharCode(1, 0, padded.length & 0xff, padded.length >> 8);
  return Buffer.from(NPY_MAGIC + lead + padded, 'latin1');
}

export interface StoredArray {
  shape: readonly number[];
  data: Float64Array | Int32Array | Uint8Array;
  /** For bytes that are not numbers. */
  dtype?: string;
}

/** The bytes of a .npy file, in pieces that copy nothing. */
export function* encodeNpy({ shape, data, dtype }: StoredArray): Generator<Uint8Array> {
  const kind = data instanceof Uint8Array ? 'u' : data instanceof Int32Array ? 'i' : 'f';
  yield encodeNpyHeader(
    dtype ?? `${HOST_IS_BIG_ENDIAN ? '>' : '<'}${kind}${data.BYTES_PER_ELEMENT}`,
    shape,
  );
  for (let at = 0; at < data.byteLength; at += 4 * CHUNK_BYTES) {
    const length = Math.min(4 * CHUNK_BYTES, data.byteLength - at);
    yield new Uint8Array(data.buffer, data.byteOffset + at, length);
  }
}
