// MATLAB's level 4 files: a short header, a name and the entries, for each variable.

import { isIndex, MAX_SIZE } from '../../core/checks.js';
import { describe } from '../../core/errors.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import type { Tensor } from '../../core/tensor.js';
import { ByteReader, fileChunks, readAt } from '../byte-reader.js';
import { badFormat } from '../files.js';
import type { Source } from '../source.js';
import { SparseBuilder } from '../sparse.js';
import { type EntryType, readDense, sizeOf } from './entries.js';
import { COMPLEX_ADVICE, TEXT_ADVICE } from './mat5.js';
import type { Variable } from './variables.js';

const HEADER_BYTES = 20;
const MAX_NAME_BYTES = 4096;
const CODES = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];
const KINDS = ['double', 'char', 'sparse'];

interface Header {
  type: EntryType;
  kind: string;
  rows: number;
  cols: number;
  isComplex: boolean;
  nameBytes: number;
}

/** The format has no signature, so a header that makes sense is the only sign of it. */
export function parseMat4Header(bytes: Buffer): Header | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const bigEndian = bytes.readUInt32LE(0) > 9999;
  const [digits, rows, cols, imaginary, nameBytes] = [0, 4, 8, 12, 16].map((at) =>
    bigEndian ? bytes.readUInt32BE(at) : bytes.readUInt32LE(at),
  );
  const [code, kind] = [CODES.at(Math.floor(digits / 10) % 100), KINDS.at(digits % 10)];
  const fits =
    Math.floor(digits / 1000) === Number(bigEndian) &&
    imaginary < 2 &&
    nameBytes > 1 &&
    nameBytes <= MAX_NAME_BYTES;
  return code && kind && fits
    ? { type: { code, bigEndian }, kind, rows, cols, isComplex: imaginary === 1, nameBytes }
    : undefined;
}

/** A row for each entry, with its indices from 1 and its value, and a last one with the sizes. */
function toSparse(source: Source, where: string, { shape, data }: Tensor): SparseMatrix {
  const [rows, cols] = data.subarray(-3);
  if (shape[1] !== 3 || !isIndex(rows, MAX_SIZE) || !isIndex(cols, MAX_SIZE))
    throw badFormat(where, 'the sparse matrix is damaged');
  const matrix = new SparseBuilder(source, { rows, cols }, where);
  for (let at = 0; at < data.length - 3; at += 3)
    matrix.add(data[at] - 1, data[at + 1] - 1, data[at + 2]);
  return matrix.finish();
}

export async function mat4Variables(source: Source): Promise<Variable[]> {
  const { file, size } = await source.seekable();
  const variables: Variable[] = [];
  for (let at = 0; at < size;) {
    const header = parseMat4Header(await readAt(file, at, HEADER_BYTES));
    if (!header) throw badFormat(source.name, `the file is damaged or cut short at byte ${at}`);
    const { type, kind, rows, cols, isComplex, nameBytes } = header;
    const name = (await readAt(file, at + HEADER_BYTES, nameBytes))
      .toString('latin1')
      .split('\0')[0];
    const where = `${source.name}, ${describe(name)}`;
    const start = at + HEADER_BYTES + nameBytes;
    const end = start + rows * cols * sizeOf(type) * (isComplex && kind !== 'sparse' ? 2 : 1);
    if (end > size)
      throw badFormat(
        where,
        `the file is cut short: ${rows} x ${cols} entries need ${end} bytes, and it has ${size}`,
      );
    const read = async (): Promise<Tensor | SparseMatrix> => {
      const bytes = new ByteReader(fileChunks(file, start, end));
      const dense = await readDense(
        { name: where, bytes, warn: source.warn },
        type,
        [rows, cols],
        true,
      );
      return kind === 'sparse' ? toSparse(source, where, dense) : dense;
    };
    const advice =
      isComplex || (kind === 'sparse' && cols === 4)
        ? COMPLEX_ADVICE
        : kind === 'char'
          ? TEXT_ADVICE
          : undefined;
    // The sizes of a sparse matrix end its first two columns.
    const sizeAt = async (column: number): Promise<number> => {
      const bytes = new ByteReader(
        fileChunks(
          file,
          start + (column * rows - 1) * sizeOf(type),
          start + column * rows * sizeOf(type),
        ),
      );
      return (await readDense({ name: where, bytes, warn: source.warn }, type, [1], false)).data[0];
    };
    const shape =
      kind === 'sparse' && rows > 0 && cols > 2 ? [await sizeAt(1), await sizeAt(2)] : [rows, cols];
    variables.push({ name, shape, type: kind, advice, read });
    at = end;
  }
  return variables;
}
