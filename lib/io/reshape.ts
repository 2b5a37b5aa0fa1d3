// Turns what a file holds into the type that a caller wants.

import { LowRankError } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { Ratings, withIds } from '../core/ratings.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { SparseTensor } from '../core/sparse-tensor.js';
import { Table } from '../core/table.js';
import { Tensor } from '../core/tensor.js';
import { filterEntries } from '../completion/entries.js';
import type { ReadSettings } from './options.js';

/** What a file may hold. */
export type Data = Table | Ratings | Tensor | SparseMatrix | SparseTensor;

type Densifying = Pick<ReadSettings, 'absent' | 'onWarning'>;

export function shapeOf(data: Data | Matrix): readonly number[] {
  if (data instanceof Ratings) return shapeOf(data.matrix);
  return 'shape' in data ? data.shape : [data.rows, data.cols];
}

export function isSparse(data: Data | Matrix): data is Ratings | SparseMatrix | SparseTensor {
  return !(data instanceof Matrix || data instanceof Tensor);
}

function requireTwoModes(data: Tensor | SparseTensor): void {
  if (data.order !== 2)
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `expected a matrix, got the shape (${data.shape.join(', ')})`,
    );
}

/** Ratings lack what is missing. Other sparse data lacks zeros, as its formats mean, with a warning. */
export function asTensor(data: Data | Matrix, { absent, onWarning }: Densifying): Tensor {
  if (data instanceof Tensor) return data;
  if (data instanceof Matrix) return new Tensor(shapeOf(data), data.data);
  if (data instanceof Ratings) return asTensor(data.matrix, { absent: absent ?? 'missing' });
  const dense = asTensor(data.toDense(absent === 'missing' ? NaN : 0), {});
  if (absent === undefined && data.count < dense.data.length)
    onWarning?.(
      'absent entries were taken for zeros; if they are unknown, give the option absent (--absent missing)',
    );
  return dense;
}

/** With one row per index of the first axis. */
export function asTable(data: Data | Matrix, settings: Densifying): Table {
  if (data instanceof Table) return data;
  const matrix = asTensor(data, settings).asMatrix();
  if (!(data instanceof Ratings)) return new Table(matrix);
  return new Table(matrix, {
    rowLabels: data.rowIds.labels,
    columnNames: data.colIds.labels,
    warnings: data.warnings,
  });
}

/** The stored entries of sparse data, and all but NaN of dense data. */
export function asSparseMatrix(data: Data | Matrix): SparseMatrix {
  if (data instanceof Ratings) return data.matrix;
  if (data instanceof SparseMatrix) return data;
  if (data instanceof Matrix) return SparseMatrix.fromObserved(data);
  requireTwoModes(data);
  if (data instanceof Tensor) return SparseMatrix.fromObserved(data.asMatrix());
  return SparseMatrix.fromTriplets(
    data.shape[0],
    data.shape[1],
    data.indices[0],
    data.indices[1],
    data.values,
  );
}

export function asRatings(data: Data | Matrix): Ratings {
  if (data instanceof Ratings) return data;
  const matrix = asSparseMatrix(data);
  const { values } = matrix;
  return withIds(
    values.some(Number.isNaN) ? filterEntries(matrix, (p) => !Number.isNaN(values[p])) : matrix,
    data,
  );
}

export function asSparseTensor(data: Data | Matrix): SparseTensor {
  if (data instanceof SparseTensor) return data;
  if (!(data instanceof Tensor)) {
    const { rowIndex, colIndex, values } = asSparseMatrix(data).toTriplets();
    return new SparseTensor(shapeOf(data), [rowIndex, colIndex], values);
  }
  return SparseTensor.fromObserved(data);
}

/** Dense data gets NaN in place of `marker`, and sparse data loses those entries. */
export function withoutMarker(data: Tensor | SparseMatrix | SparseTensor, marker: number): Data {
  // A marker such as -999.9 is rounded in a file of single precision.
  const rounded = Math.fround(marker);
  const isKept = (value: number): boolean => value !== marker && value !== rounded;
  if (data instanceof SparseMatrix) return filterEntries(data, (p) => isKept(data.values[p]));
  if (data instanceof SparseTensor) {
    const indices = data.indices.map((list) => list.filter((_, p) => isKept(data.values[p])));
    return new SparseTensor(data.shape, indices, data.values.filter(isKept));
  }
  const entries = data.data;
  for (let p = 0; p < entries.length; p++) if (!isKept(entries[p])) entries[p] = NaN;
  return data;
}
