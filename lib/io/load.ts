// Reads any file into the type that its format holds.

import { Matrix } from '../core/matrix.js';
import { Ratings } from '../core/ratings.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import type { SparseTensor } from '../core/sparse-tensor.js';
import { Tensor } from '../core/tensor.js';
import { mat4Variables } from './arrays/mat4.js';
import { mat5Variables } from './arrays/mat5.js';
import { openNpy, readOpenArray } from './arrays/npy.js';
import { npzVariables } from './arrays/npz-variables.js';
import { readVariable, type Variable } from './arrays/variables.js';
import { detectFormat, type Format } from './detect.js';
import { badFormat, inFile, isFolder } from './files.js';
import { filePictures, picturesAt, stackPictures } from './images/sequence.js';
import type { ReadSettings } from './options.js';
import { asTable, asTensor, type Data, isSparse, withoutMarker } from './reshape.js';
import { type Source, sourceName, withSource } from './source.js';
import { parseMatrixMarket } from './text/matrix-market.js';
import { parseText, type TextRequest } from './text/parse.js';
import { parseTns } from './text/tns.js';

type Arrays = Tensor | SparseMatrix | SparseTensor;

export async function variablesOf(source: Source, format: Format): Promise<Variable[] | undefined> {
  if (format === 'npz') return npzVariables(source);
  if (format === 'mat5') return mat5Variables(source);
  return format === 'mat4' ? mat4Variables(source) : undefined;
}

async function parseArrays(source: Source, format: Format): Promise<Arrays> {
  const variables = await variablesOf(source, format);
  if (variables) return readVariable(source, variables);
  if (format === 'npy') return readOpenArray(await openNpy(source));
  if (format === 'tns') return parseTns(source);
  if (format === 'matrixMarket') {
    const matrix = await parseMatrixMarket(source);
    return matrix instanceof Matrix ? asTensor(matrix, {}) : matrix;
  }
  const frames = await stackPictures(source.name, filePictures(source), source.settings);
  return frames.shape[0] > 1 ? frames : new Tensor(frames.shape.slice(1), frames.data);
}

export function markMissing(data: Arrays, { missing }: ReadSettings): Data {
  return typeof missing === 'number' ? withoutMarker(data, missing) : data;
}

export async function loadSource(
  source: Source,
  format: Format,
  request: TextRequest,
): Promise<Data> {
  const { name, settings } = source;
  if (settings.variable !== undefined && !['npz', 'mat4', 'mat5'].includes(format))
    throw badFormat(
      name,
      'it has no variables to choose from (--variable): only .mat and .npz files do',
    );
  return format === 'text'
    ? parseText(source, request)
    : markMissing(await parseArrays(source, format), settings);
}

/** Sparse data is made dense where `absent` asks for it. */
export async function load(
  path: string,
  settings: ReadSettings,
  request: TextRequest,
): Promise<Data> {
  if (await isFolder(path))
    return markMissing(await stackPictures(path, picturesAt(path, settings), settings), settings);
  const data = await withSource(path, settings, async (source) =>
    loadSource(source, await detectFormat(source), request),
  );
  if (settings.absent === undefined || !isSparse(data)) return data;
  return inFile(sourceName(path), () =>
    data instanceof Ratings ? asTable(data, settings) : asTensor(data, settings),
  );
}
