// The archives of scipy.sparse.save_npz.

import { isIndex, MAX_SIZE } from '../../core/checks.js';
import { describe } from '../../core/errors.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { badFormat } from '../files.js';
import type { Source } from '../source.js';
import { forEachCompressed, SparseBuilder } from '../sparse.js';
import { dtypeAdvice, type StoredArray } from './npy.js';
import type { Archive } from './npz.js';
import type { Variable } from './variables.js';

export function isScipySparse(archive: Archive): boolean {
  return (
    ['format', 'shape', 'data'].every((name) => archive.has(name)) &&
    ['indptr', 'row', 'coords', 'offsets'].some((name) => archive.has(name))
  );
}

async function addEntries(archive: Archive, format: string, matrix: SparseBuilder): Promise<void> {
  const list = async (name: string): Promise<StoredArray['data']> =>
    (await archive.readStored(name)).data;
  const { shape, data } = await archive.readStored('data');
  const mismatch = (): Error =>
    badFormat(matrix.where, 'the arrays of the sparse matrix do not fit together');
  if (format === 'coo') {
    const both = archive.has('coords') ? await list('coords') : undefined;
    const rows = both?.subarray(0, data.length) ?? (await list('row'));
    const cols = both?.subarray(data.length) ?? (await list('col'));
    if (rows.length !== data.length || cols.length !== data.length) throw mismatch();
    data.forEach((value, p) => matrix.add(rows[p], cols[p], value));
  } else if (format === 'dia') {
    const offsets = await list('offsets');
    if (shape.length !== 2 || shape[0] !== offsets.length) throw mismatch();
    data.forEach((value, p) => {
      const col = p % shape[1];
      const row = col - offsets[(p - col) / shape[1]];
      // Diagonals are padded with zeros, which are no entries.
      if (value !== 0 && isIndex(row, matrix.shape.rows) && col < matrix.shape.cols)
        matrix.add(row, col, value);
    });
  } else if (['csr', 'csc', 'bsr'].includes(format)) {
    const [starts, indices] = [await list('indptr'), await list('indices')];
    const [count, height = 1, width = 1] = shape;
    const lines = format === 'csc' ? matrix.shape.cols : matrix.shape.rows / height;
    if (shape.length !== (format === 'bsr' ? 3 : 1) || indices.length !== count) throw mismatch();
    forEachCompressed(matrix.where, starts, lines, count, (line, p) => {
      if (format === 'csc') return matrix.add(indices[p], line, data[p]);
      for (let k = 0; k < height * width; k++)
        matrix.add(
          line * height + Math.floor(k / width),
          indices[p] * width + (k % width),
          data[p * height * width + k],
        );
    });
  } else {
    throw badFormat(
      matrix.where,
      `the sparse format ${describe(format)} is not known; save a.tocsr()`,
    );
  }
}

export async function scipySparseVariable(source: Source, archive: Archive): Promise<Variable> {
  // The name is in bytes or in UTF-32, by the version of Python.
  const format = await archive.look('format', async ({ bytes }) =>
    (await bytes.take(64)).toString('latin1').replace(/[^a-z]/g, ''),
  );
  const shape = [...(await archive.readStored('shape')).data.subarray(0, 3)];
  if (shape.length !== 2 || !shape.every((size) => isIndex(size, MAX_SIZE + 1)))
    throw badFormat(
      source.name,
      `a sparse matrix needs two sizes below 2^31, got (${shape.join(', ')})`,
    );
  return {
    name: 'matrix',
    shape,
    type: `sparse ${format}`,
    advice: await archive.look('data', ({ dtype }) => dtypeAdvice(dtype)),
    async read() {
      const matrix = new SparseBuilder(source, { rows: shape[0], cols: shape[1] });
      await addEntries(archive, format, matrix);
      return matrix.finish();
    },
  };
}

export function scipySparseArrays({
  rows,
  cols,
  rowStart,
  colIndex,
  values,
}: SparseMatrix): Record<string, StoredArray> {
  const vector = (data: StoredArray['data']): StoredArray => ({ shape: [data.length], data });
  return {
    indices: vector(colIndex),
    indptr: vector(rowStart),
    format: { shape: [], data: Buffer.from('csr'), dtype: '|S3' },
    shape: vector(Int32Array.of(rows, cols)),
    data: vector(values),
  };
}
