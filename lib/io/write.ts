// The writers of lowrank/io. Every write is atomic.

import { extname } from 'node:path';
import { isRecord, requireFloat64 } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import { isMatrixLike, Matrix, type MatrixLike, requireShape, toMatrix } from '../core/matrix.js';
import { Ratings } from '../core/ratings.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { SparseTensor } from '../core/sparse-tensor.js';
import { Table } from '../core/table.js';
import { Tensor, volume } from '../core/tensor.js';
import { LowRank } from '../linalg/low-rank.js';
import { checkSparse } from '../method/input.js';
import { resolveOptions } from '../method/option.js';
import { encodeNpy } from './arrays/npy.js';
import { writeArchive } from './arrays/npz.js';
import { scipySparseArrays } from './arrays/scipy-sparse.js';
import { writeAtomically } from './atomic-write.js';
import { requirePath } from './files.js';
import { type PngOptions, pngOptions, tensorToPng } from './images/png.js';
import {
  asRatings,
  asSparseMatrix,
  asSparseTensor,
  asTensor,
  type Data,
  isSparse,
} from './reshape.js';
import { delimiterFor, encodeCsv, filledRows, matrixRows, ratingRows } from './text/csv.js';
import { encodeMatrixMarket } from './text/matrix-market.js';
import { tableOrigins } from './text/table.js';
import { encodeTns } from './text/tns.js';

export type Writable = Data | LowRank | MatrixLike;

function checkData(name: string, data: unknown): Data | Matrix {
  if (data instanceof Tensor) requireFloat64(`${name}.data`, data.data, volume(data.shape));
  if (data instanceof Tensor || data instanceof SparseTensor || data instanceof Ratings)
    return data;
  if (data instanceof SparseMatrix)
    return checkSparse(name, data, { missing: true, anyScale: true });
  if (data instanceof LowRank) return data.toDense();
  if (isMatrixLike(data)) return toMatrix(name, data);
  throw unexpected(name, 'a matrix, a tensor or ratings, after the path', data);
}

const denseOf = (name: string, data: unknown): Tensor => asTensor(checkData(name, data), {});

function notAMatrix(shape: readonly number[]): LowRankError {
  return new LowRankError(
    'SHAPE_MISMATCH',
    `this format holds a matrix, not the shape (${shape.join(', ')}); use .npy, .npz or .tns`,
  );
}

function asFlat(data: Matrix | Tensor): Matrix {
  if (data instanceof Matrix) return data;
  if (data.order <= 2) return data.asMatrix();
  throw notAMatrix(data.shape);
}

/** Writes float64 in C order. */
export async function writeNpy(path: string, array: Writable): Promise<void> {
  await writeAtomically(path, encodeNpy(denseOf('array', array)));
}

/** Named dense arrays, for `numpy.load`; or one sparse matrix, for `scipy.sparse.load_npz`. */
export async function writeNpz(
  path: string,
  arrays: Readonly<Record<string, Writable>> | SparseMatrix,
): Promise<void> {
  if (arrays instanceof SparseMatrix)
    return writeArchive(path, scipySparseArrays(asSparseMatrix(checkData('arrays', arrays))));
  const names = isRecord(arrays) ? Object.keys(arrays) : [];
  if (
    names.length === 0 ||
    !names.every((name) => /^[\p{L}\p{N}_][\p{L}\p{N}_ .-]{0,200}$/u.test(name))
  )
    throw unexpected('arrays', 'a SparseMatrix, or an object of arrays under plain names', arrays);
  await writeArchive(
    path,
    Object.fromEntries(names.map((name) => [name, denseOf(name, arrays[name])])),
  );
}

/** A dense matrix as a table, with any labels; a sparse one as `row,col,value`. A .tsv gets tabs. */
export async function writeCsv(path: string, matrix: Writable): Promise<void> {
  requirePath(path);
  const data = checkData('matrix', matrix);
  const rows = isSparse(data) ? ratingRows(asRatings(data)) : matrixRows(asFlat(data));
  await writeAtomically(path, encodeCsv(rows, delimiterFor(path)));
}

/** Writes a table from `readTable` again, with its gaps taken from `values` and all else as it was. */
export async function writeFilledTable(
  path: string,
  table: Table,
  values: MatrixLike,
): Promise<void> {
  requirePath(path);
  if (!(table instanceof Table)) throw unexpected('table', 'a Table, as from readTable', table);
  const estimates = toMatrix('values', values);
  requireShape('values', estimates, table.rows, table.cols);
  const origin = tableOrigins.get(table);
  if (!origin) {
    const merged = table.data.map((value, p) => (Number.isNaN(value) ? estimates.data[p] : value));
    return writeCsv(path, new Table(new Matrix(table.rows, table.cols, merged), table));
  }
  const { wasMarked, delimiter } = origin;
  const lines = encodeCsv(filledRows(table, origin, estimates), delimiterFor(path, delimiter));
  await writeAtomically(
    path,
    (function* () {
      // Without its mark, Excel would read UTF-8 as a code page.
      if (wasMarked) yield '\ufeff';
      yield* lines;
    })(),
  );
}

export async function writeMatrixMarket(path: string, matrix: Writable): Promise<void> {
  const data = checkData('matrix', matrix);
  await writeAtomically(
    path,
    encodeMatrixMarket(isSparse(data) ? asSparseMatrix(data) : asFlat(data)),
  );
}

/** Writes every entry but NaN. */
export async function writeTns(path: string, tensor: Writable): Promise<void> {
  const entries = asSparseTensor(checkData('tensor', tensor));
  if (entries.order < 2)
    throw unexpected("the tensor's shape", 'of two modes or more', entries.shape, 'SHAPE_MISMATCH');
  await writeAtomically(path, encodeTns(entries));
}

/** Writes (row, column) as grey, and (row, column, 3) as colour. */
export async function writePng(path: string, image: Writable, options?: PngOptions): Promise<void> {
  const settings = resolveOptions('writePng', pngOptions, options);
  await writeAtomically(path, [await tensorToPng(denseOf('image', image), settings)]);
}

function writeSoleArray(path: string, given: Writable): Promise<void> {
  const data = checkData('data', given);
  return writeNpz(path, isSparse(data) ? asSparseMatrix(data) : { data });
}

const WRITERS = new Map<string, (path: string, data: Writable) => Promise<void>>([
  ['.csv', writeCsv],
  ['.tsv', writeCsv],
  ['.txt', writeCsv],
  ['.npy', writeNpy],
  ['.npz', writeSoleArray],
  ['.mtx', writeMatrixMarket],
  ['.tns', writeTns],
  ['.png', writePng],
]);

export const holdsLabels = (path: string): boolean => writerFor(path) === writeCsv;

/** For a caller that should fail before its work, not after. */
export function requireHoldsTensor(path: string, shape: readonly number[]): void {
  if (![writeNpy, writeSoleArray, writeTns, writePng].includes(writerFor(path)))
    throw notAMatrix(shape);
}

export function writerFor(path: string): (path: string, data: Writable) => Promise<void> {
  requirePath(path);
  const writer = WRITERS.get(extname(path).toLowerCase());
  if (writer) return writer;
  throw new LowRankError(
    'INVALID_OPTION',
    `cannot tell the format to write from the name ${path}; end it in one of ${[...WRITERS.keys()].join(', ')}`,
  );
}

/** Writes the format that the name ends in. */
export async function writeData(path: string, data: Writable): Promise<void> {
  await writerFor(path)(path, data);
}
