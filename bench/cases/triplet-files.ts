// Raw arrays, which R and NumPy both read in one call.

import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SparseMatrix } from '../../lib/index.js';

export async function writeTriplets(
  folder: string,
  name: string,
  matrix: SparseMatrix,
): Promise<void> {
  const { rowIndex, colIndex, values } = matrix.toTriplets();
  const parts = {
    rows: rowIndex,
    cols: colIndex,
    values,
    shape: Int32Array.of(matrix.rows, matrix.cols),
  };
  for (const [part, array] of Object.entries(parts))
    await writeFile(join(folder, `${name}.${part}`), array);
}

export async function readTriplets(folder: string, name: string): Promise<SparseMatrix> {
  const read = async <T>(
    part: string,
    type: {
      new (buffer: ArrayBuffer, offset: number, length: number): T;
      BYTES_PER_ELEMENT: number;
    },
  ): Promise<T> => {
    const { buffer, byteOffset, length } = await readFile(join(folder, `${name}.${part}`));
    return new type(buffer, byteOffset, length / type.BYTES_PER_ELEMENT);
  };
  const [rows, cols] = await read('shape', Int32Array);
  return SparseMatrix.fromTriplets(
    rows,
    cols,
    await read('rows', Int32Array),
    await read('cols', Int32Array),
    await read('values', Float64Array),
  );
}
