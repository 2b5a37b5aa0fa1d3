import { describe } from '../core/errors.js';
import { volume } from '../core/tensor.js';
import { badFormat } from './files.js';

const MAGIC = Buffer.from('\x93NUMPY', 'latin1');
/** Far above any header of a plain array; it bounds what is read before anything is checked. */
export const MAX_HEADER_BYTES = 1 << 16;

export interface NpyHeader {
  /** NumPy's kind and size, such as `f8`. */
  type: string;
  itemBytes: number;
  bigEndian: boolean;
  fortranOrder: boolean;
  shape: number[];
  /** Where the entries start. */
  offset: number;
}

export function isNpy(start: Uint8Array): boolean {
  return MAGIC.equals(start.subarray(0, MAGIC.length));
}

/** Reads the header from the start of a file, and checks it against the file's size. */
export function parseNpyHeader(where: string, start: Buffer, fileBytes: number): NpyHeader {
  if (!isNpy(start) || start.length < 12) throw badFormat(where, 'this is not a .npy file');
  const version = start[6];
  if (version < 1 || version > 3) throw badFormat(where, `.npy version ${version} is not known`);
  const [textStart, textBytes] =
    version === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  const offset = textStart + textBytes;
  if (offset > start.length) throw badFormat(where, 'the .npy header is cut short or too long');

  const text = start.toString('latin1', textStart, offset);
  const dtype = /['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[)/.exec(text);
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(text);
  const sizes = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(text)?.[1].split(',');
  const shape = sizes
    ?.filter((size) => size.trim())
    .map((size) => Number(size.replace(/L\s*$/, '')));
  if (!dtype || !order || !shape?.every(Number.isSafeInteger)) {
    throw badFormat(where, `the .npy header is damaged: ${describe(text.trim())}`);
  }
  const scalar = /^([<>|=]?)([biuf])(\d+)$/.exec(dtype[1]);
  if (!scalar) {
    throw badFormat(
      where,
      `its dtype is ${dtype[1] ? describe(dtype[1]) : 'structured'}, not real numbers; ` +
        'in NumPy, save a.real, one field, or a.astype(float)',
    );
  }
  const itemBytes = Number(scalar[3]);
  const needed = volume(shape) * itemBytes;
  if (needed > fileBytes - offset) {
    throw badFormat(
      where,
      `the file is cut short: shape (${shape.join(', ')}) needs ${needed} bytes, ` +
        `and it has ${fileBytes - offset}`,
    );
  }
  const bigEndian = scalar[1] === '>';
  return {
    type: scalar[2] + scalar[3],
    itemBytes,
    bigEndian,
    fortranOrder: order[1] === 'True',
    shape,
    offset,
  };
}

export function encodeNpyHeader(dtype: string, shape: readonly number[]): Buffer {
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const text = `{'descr': '${dtype}', 'fortran_order': False, 'shape': (${tuple}), }`;
  // The format pads the header so that the entries start at a multiple of 64 bytes.
  const padded = `${text.padEnd(64 * Math.ceil((text.length + 11) / 64) - 11)}\n`;
  const lead = Buffer.from([1, 0, padded.length & 0xff, padded.length >> 8]);
  return Buffer.concat([MAGIC, lead, Buffer.from(padded, 'latin1')]);
}
