// FROSTT tensors: the indices, from 1, and the value of one entry on each line.

import { BlockList } from '../../core/block-list.js';
import { SparseTensor } from '../../core/sparse-tensor.js';
import { badFormat, inFile } from '../files.js';
import type { Source } from '../source.js';
import { encodeLines, requireFields, scanWords, valueAt, wholeAt } from './coordinates.js';
import type { Scanner } from './scanner.js';

const MAX_ORDER = 64;

class Entries {
  readonly values = new BlockList(Float64Array, 'the entries');
  readonly indices: BlockList<Int32Array>[];
  readonly largest: number[];
  /** From a header, where there is one. */
  sizes: number[] | undefined;

  constructor(readonly order: number) {
    this.indices = Array.from({ length: order }, () => new BlockList(Int32Array, 'the entries'));
    this.largest = this.indices.map(() => 0);
  }

  add(record: Scanner): void {
    requireFields(record, this.order + 1);
    for (let mode = 0; mode < this.order; mode++) {
      const index = wholeAt(record, mode, 'an index', 1, this.sizes?.[mode]);
      this.largest[mode] = Math.max(this.largest[mode], index);
      this.indices[mode].push(index - 1);
    }
    this.values.push(valueAt(record, this.order));
  }
}

/** Some tools put two lines first: the order, perhaps with the number of entries, and then the sizes. */
export async function parseTns(source: Source): Promise<SparseTensor> {
  const read: { entries?: Entries; awaitsSizes?: boolean; expected?: number } = {};
  await scanWords(source, (record) => {
    if (record.startsLikeComment()) return;
    if (!read.entries && record.count < 3) {
      read.entries = new Entries(wholeAt(record, 0, 'the order in a header', 2, MAX_ORDER));
      read.awaitsSizes = true;
      if (record.count === 2) read.expected = wholeAt(record, 1, 'the number of entries', 0);
    } else if (read.entries && read.awaitsSizes) {
      requireFields(record, read.entries.order);
      read.entries.sizes = read.entries.largest.map((_, mode) =>
        wholeAt(record, mode, 'a size', 1),
      );
      read.awaitsSizes = false;
    } else {
      if (record.count > MAX_ORDER + 1)
        throw record.fault(`a tensor may have up to ${MAX_ORDER} modes`);
      (read.entries ??= new Entries(record.count - 1)).add(record);
    }
  });
  const { entries, expected } = read;
  if (!entries || entries.values.length === 0)
    throw badFormat(source.name, 'found no line with indices and a value');
  const { sizes, largest, indices, values } = entries;
  if (expected !== undefined && expected !== values.length)
    throw badFormat(
      source.name,
      `the header declares ${expected} entries, and the file has ${values.length}`,
    );
  return inFile(
    `${source.name}, counting from 0`,
    () =>
      new SparseTensor(
        sizes ?? largest,
        indices.map((list) => list.toArray()),
        values.toArray(),
      ),
  );
}

export function* encodeTns({ shape, indices, values, count }: SparseTensor): Generator<string> {
  // Plain FROSTT has no sizes, so the header is written only where the entries do not show them.
  if (shape.some((size, mode) => !indices[mode].includes(size - 1)))
    yield `${shape.length}\n${shape.join(' ')}\n`;
  yield* encodeLines(count, (p) => `${indices.map((list) => list[p] + 1).join(' ')} ${values[p]}`);
}
