// MATLAB's level 5 files, which `save -v6` and `save -v7` write: a list of tagged elements.

import { describe, type LowRankError } from '../../core/errors.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { type Tensor, volume } from '../../core/tensor.js';
import { ByteReader, fileChunks, readAt } from '../byte-reader.js';
import { badFormat } from '../files.js';
import { inflate, requireInflatable } from '../inflate.js';
import type { Source } from '../source.js';
import { forEachCompressed, SparseBuilder } from '../sparse.js';
import { type EntrySource, type EntryType, readDense, readEntries, sizeOf } from './entries.js';
import type { Variable } from './variables.js';

export const COMPLEX_ADVICE = 'it is complex; in MATLAB, save real(x) or abs(x)';
export const TEXT_ADVICE = 'it is text, not numbers';

const FILE_HEADER_BYTES = 128;
const MAX_HEADING_BYTES = 4096;
const [MATRIX, COMPRESSED] = [14, 15];
const [COMPLEX_FLAG, LOGICAL_FLAG] = [0x800, 0x200];
/** By the number in a tag. */
const CODES = ['', 'i1', 'u1', 'i2', 'u2', 'i4', 'u4', 'f4', '', 'f8', '', '', 'i8', 'u8'];
/** By the number in an array's flags. */
const CLASSES = [
  '',
  'cell',
  'struct',
  'object',
  'char',
  'sparse',
  'double',
  'single',
  'int8',
  'uint8',
  'int16',
  'uint16',
  'int32',
  'uint32',
  'int64',
  'uint64',
  'function',
  'opaque',
];
const OBJECT_ADVICE =
  'it is an object, such as a table; in MATLAB, save its numbers, as from table2array(x)';
const ADVICE = new Map([
  ['cell', 'it is a cell array; in MATLAB, save one cell, or cell2mat(x), or cat(3, x{:})'],
  ['struct', "it is a struct; in MATLAB, save its fields with save('file.mat', '-struct', 'x')"],
  ['char', TEXT_ADVICE],
  ['object', OBJECT_ADVICE],
  ['opaque', OBJECT_ADVICE],
  ['function', 'it is a function, not numbers'],
]);

interface Tag {
  kind: number;
  length: number;
}

interface Heading {
  name: string;
  shape: number[];
  type: string;
  flags: number;
}

/** Reads the parts of one variable in order. */
class ArrayReader implements EntrySource {
  name: string;
  readonly warn: (message: string) => void;
  /** Where the variable ends, by its own tag. */
  end = Infinity;

  constructor(
    private readonly source: Source,
    readonly bytes: ByteReader,
    private readonly bigEndian: boolean,
  ) {
    this.name = source.name;
    this.warn = source.warn;
  }

  async heading(): Promise<Heading> {
    const { kind, length } = await this.tag();
    if (kind !== MATRIX)
      throw this.damaged(`an element of type ${kind} stands where a variable should`);
    this.end = this.bytes.position + length;
    const flags = this.words(await this.short()).at(0) ?? 0;
    const type = CLASSES.at(flags & 0xff);
    if (!type) throw this.damaged(`the class ${flags & 0xff} is not known`);
    const shape = type === 'opaque' ? [] : this.words(await this.short());
    const name = (await this.short()).toString('utf8');
    this.name = `${this.source.name}, ${describe(name)}`;
    return { name, shape, type, flags };
  }

  async dense({ shape }: Heading): Promise<Tensor> {
    const { type, count } = await this.numbers();
    if (count !== volume(shape))
      throw this.damaged(`it claims to be ${shape.join(' x ')}, and has ${count} entries`);
    return readDense(this, type, shape, true);
  }

  async sparse({ shape, flags }: Heading): Promise<SparseMatrix> {
    if (shape.length !== 2) throw this.damaged('a sparse matrix needs two sizes');
    const [rowIndex, colStart] = [await this.list(), await this.list()];
    // MATLAB tags the bytes of a logical one as doubles, and all of them are true.
    const values = flags & LOGICAL_FLAG ? undefined : await this.list();
    const matrix = new SparseBuilder(this.source, { rows: shape[0], cols: shape[1] }, this.name);
    const capacity = Math.min(rowIndex.length, values?.length ?? Infinity);
    forEachCompressed(this.name, colStart, shape[1], capacity, (col, p) =>
      matrix.add(rowIndex[p], col, values?.[p] ?? 1),
    );
    return matrix.finish();
  }

  private damaged(problem: string): LowRankError {
    return badFormat(this.name, `the file is damaged or cut short: ${problem}`);
  }

  private words(bytes: Buffer): number[] {
    return Array.from({ length: bytes.length >> 2 }, (_, k) =>
      this.bigEndian ? bytes.readUInt32BE(4 * k) : bytes.readUInt32LE(4 * k),
    );
  }

  private async word(): Promise<number> {
    const word = this.words(await this.bytes.take(4)).at(0);
    if (word === undefined) throw this.damaged('it ends inside a variable');
    return word;
  }

  private async tag(): Promise<Tag> {
    await this.bytes.take((8 - (this.bytes.position % 8)) % 8);
    const first = await this.word();
    // Up to four bytes of data may share eight with their tag.
    const tag =
      first >>> 16
        ? { kind: first & 0xffff, length: first >>> 16 }
        : { kind: first, length: await this.word() };
    if (this.bytes.position + tag.length > this.end)
      throw this.damaged(`a part claims ${tag.length} bytes, more than its variable has`);
    return tag;
  }

  private async short(): Promise<Buffer> {
    const { length } = await this.tag();
    if (length > MAX_HEADING_BYTES) throw this.damaged(`a name or shape claims ${length} bytes`);
    return this.bytes.take(length);
  }

  private async numbers(): Promise<{ type: EntryType; count: number }> {
    const { kind, length } = await this.tag();
    const type = { code: CODES.at(kind) ?? '', bigEndian: this.bigEndian };
    if (!type.code || length % sizeOf(type) !== 0)
      throw this.damaged(`a part of type ${kind} stands where numbers should`);
    return { type, count: length / sizeOf(type) };
  }

  private async list(): Promise<Float64Array> {
    const { type, count } = await this.numbers();
    return readEntries(this, type, count, Float64Array);
  }
}

export async function mat5Variables(source: Source): Promise<Variable[]> {
  const { file, size } = await source.seekable();
  const bigEndian = (await readAt(file, FILE_HEADER_BYTES - 2, 2)).toString('latin1') === 'MI';
  const variables: Variable[] = [];
  for (let at = FILE_HEADER_BYTES; at < size;) {
    const tag = Buffer.concat([await readAt(file, at, 8)], 8);
    const [kind, length] = [0, 4].map((offset) =>
      bigEndian ? tag.readUInt32BE(offset) : tag.readUInt32LE(offset),
    );
    const [start, end] = [at, at + 8 + length];
    if (end > size)
      throw badFormat(
        source.name,
        `the file is cut short: a variable needs ${end} bytes, and it has ${size}`,
      );
    const withArray = async <T>(
      use: (array: ArrayReader, heading: Heading) => T | Promise<T>,
    ): Promise<T> => {
      const bytes = new ByteReader(
        kind === COMPRESSED
          ? inflate(source.name, fileChunks(file, start + 8, end), source.settings.inflateLimit)
          : fileChunks(file, start, end),
      );
      try {
        const array = new ArrayReader(source, bytes, bigEndian);
        return await use(array, await array.heading());
      } finally {
        await bytes.close();
      }
    };
    const read = (): Promise<Tensor | SparseMatrix> =>
      withArray(async (array, heading) => {
        if (kind === COMPRESSED)
          requireInflatable(array.name, length, array.end, source.settings.inflateLimit);
        const data =
          heading.type === 'sparse' ? await array.sparse(heading) : await array.dense(heading);
        await array.bytes.drain();
        return data;
      });
    const { name, shape, type, flags } = await withArray((_, heading) => heading);
    // MATLAB keeps the insides of objects in a variable with no name.
    if (name !== '')
      variables.push({
        name,
        shape,
        type,
        advice: ADVICE.get(type) ?? (flags & COMPLEX_FLAG ? COMPLEX_ADVICE : undefined),
        read,
      });
    at = end;
  }
  return variables;
}
