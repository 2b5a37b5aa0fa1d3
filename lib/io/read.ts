// The readers of lowrank/io. Each takes any format that can hold its type; '-' is standard input.

import type { Matrix } from '../core/matrix.js';
import type { Ratings } from '../core/ratings.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { SparseTensor } from '../core/sparse-tensor.js';
import type { Table } from '../core/table.js';
import type { Tensor } from '../core/tensor.js';
import { resolveOptions } from '../method/option.js';
import type { VariableInfo } from './arrays/variables.js';
import { detectFormat } from './detect.js';
import { badFormat, inFile } from './files.js';
import { load, loadSource, variablesOf } from './load.js';
import {
  type PairsOptions,
  pairsOptions,
  type ReadOptions,
  readOptions,
  type ReadSettings,
} from './options.js';
import { asRatings, asSparseMatrix, asTable, asTensor, type Data, isSparse } from './reshape.js';
import { sourceName, warningAloud, withSource } from './source.js';
import { openDelimited } from './text/delimited.js';
import type { TextRequest } from './text/parse.js';
import { type Pairs, parsePairs } from './text/ratings.js';

type DensePath = `${string}.${'csv' | 'tsv' | 'npy'}`;

/** No warning is lost: one that neither `onWarning` nor the result holds goes to the process. */
async function readAs<T extends object>(
  owner: string,
  path: string,
  options: unknown,
  request: TextRequest,
  convert: (data: Data, settings: ReadSettings) => T,
): Promise<T> {
  const given = resolveOptions(owner, readOptions, options);
  const unheard: string[] = [];
  const settings = {
    ...given,
    onWarning: given.onWarning ?? ((message: string) => void unheard.push(message)),
  };
  const data = await load(path, settings, request);
  const result = inFile(sourceName(path), () => convert(data, settings));
  const held = 'warnings' in result ? (result.warnings as readonly string[]) : [];
  for (const message of unheard)
    if (!held.includes(message)) warningAloud(path, given).onWarning(message);
  return result;
}

/** Reads any file as the type that it holds. */
export function readData(path: string, options?: ReadOptions): Promise<Data> {
  return readAs('readData', path, options, {}, (data) => data);
}

/** Sparse data stays sparse unless `absent` is given. An array has a row per index of its first axis. */
export function readMatrix(path: DensePath, options?: Omit<ReadOptions, 'layout'>): Promise<Matrix>;
export function readMatrix(
  path: string,
  options: ReadOptions & Required<Pick<ReadOptions, 'absent'>>,
): Promise<Matrix>;
export function readMatrix(path: string, options?: ReadOptions): Promise<Matrix | SparseMatrix>;
export function readMatrix(path: string, options?: ReadOptions): Promise<Matrix | SparseMatrix> {
  return readAs('readMatrix', path, options, { expects: 'table' }, (data) =>
    isSparse(data) ? asSparseMatrix(data) : asTensor(data, {}).asMatrix(),
  );
}

/** A dense matrix with the names of its columns and the labels of its rows. */
export function readTable(path: string, options?: ReadOptions): Promise<Table> {
  return readAs('readTable', path, options, { expects: 'table', keepText: true }, asTable);
}

/** A .tns file stays sparse unless `absent` is given. */
export function readTensor(path: DensePath, options?: ReadOptions): Promise<Tensor>;
export function readTensor(
  path: string,
  options: ReadOptions & Required<Pick<ReadOptions, 'absent'>>,
): Promise<Tensor>;
export function readTensor(path: string, options?: ReadOptions): Promise<Tensor | SparseTensor>;
export function readTensor(path: string, options?: ReadOptions): Promise<Tensor | SparseTensor> {
  return readAs('readTensor', path, options, { expects: 'table' }, (data, settings) =>
    data instanceof SparseTensor ? data : asTensor(data, settings),
  );
}

/** Reads text with a row id, a column id and a value on each line, or the observed entries of a matrix. */
export function readRatings(path: string, options?: ReadOptions): Promise<Ratings> {
  return readAs('readRatings', path, options, { expects: 'triplets' }, asRatings);
}

/** Reads a row id and a column id from each line, in order and with repeats. */
export async function readPairs(path: string, options?: PairsOptions): Promise<Pairs> {
  return withSource(path, resolveOptions('readPairs', pairsOptions, options), async (source) => {
    if ((await detectFormat(source)) !== 'text')
      throw badFormat(source.name, 'pairs must be delimited text');
    return parsePairs(await openDelimited(source, (fields) => fields.length >= 2));
  });
}

/** Reads a .npy file of any real dtype, byte order and layout. A scalar has shape `[1]`. */
export async function readNpy(path: string, options?: ReadOptions): Promise<Tensor> {
  const settings = warningAloud(path, resolveOptions('readNpy', readOptions, options));
  return asTensor(
    await withSource(path, settings, (source) => loadSource(source, 'npy', {})),
    settings,
  );
}

/** The arrays of a .mat or .npz file, without their entries. */
export function listVariables(path: string): Promise<VariableInfo[]> {
  return withSource(path, {}, async (source) => {
    const variables = await variablesOf(source, await detectFormat(source));
    if (!variables) throw badFormat(source.name, 'only .mat and .npz files have variables');
    return variables.map(({ name, shape, type }) => ({ name, shape, type }));
  });
}
