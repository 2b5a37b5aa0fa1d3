import { backend } from '../backend/index.js';
import { allocate } from '../core/memory.js';
import { type SparseMatrix, trustRows } from '../core/sparse-matrix.js';

/** `a.transpose()`, on the backend's threads. */
export function transposeSparse(a: SparseMatrix): SparseMatrix {
  const out = {
    rows: a.cols,
    cols: a.rows,
    rowStart: allocate(Int32Array, a.cols + 1),
    colIndex: allocate(Int32Array, a.count),
    values: allocate(Float64Array, a.count),
  };
  backend().transposeSparse(a, out);
  return trustRows(out);
}
