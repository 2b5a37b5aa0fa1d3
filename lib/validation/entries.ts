// The seen entries of a matrix or a tensor, in the one form that validation works on.

import { pickIndices } from '../core/memory.js';
import { volume } from '../core/tensor.js';
import { asColumn, pickRows } from '../linalg/dense.js';

/** One list of indices per mode. */
export type Indices = readonly Int32Array[];

/** The fields of a SparseTensor. A matrix has two modes. */
export interface Entries {
  readonly shape: readonly number[];
  readonly indices: Indices;
  readonly values: Float64Array;
}

/** What a model expects at some entries. */
export interface Forecast {
  values: Float64Array;
  /** Until they are calibrated, these need only be right relative to each other. */
  variances: Float64Array;
}

/** Undoes a standardisation by slice: entry p is in `slices[p]`, which has a centre and a scale. */
export function unstandardise(
  { values, variances }: Forecast,
  slices: Int32Array,
  { centre, scale }: { centre: Float64Array; scale: Float64Array },
): Forecast {
  return {
    values: values.map((value, p) => centre[slices[p]] + scale[slices[p]] * value),
    variances: variances.map((variance, p) => scale[slices[p]] ** 2 * variance),
  };
}

export function pickEntries({ shape, indices, values }: Entries, places: Int32Array): Entries {
  return {
    shape,
    indices: indices.map((list) => pickIndices(list, places)),
    values: pickRows(asColumn(values), places).data,
  };
}

/** How far apart neighbours along each mode lie in a dense array. */
export function stridesOf(shape: readonly number[]): number[] {
  return shape.map((_, mode) => volume(shape.slice(mode + 1)));
}

/** Where each entry lies in a dense array, which must have fewer than 2^31 cells. */
export function cellsOf(shape: readonly number[], indices: Indices): Int32Array {
  const cells = new Int32Array(indices[0].length);
  indices.forEach((list, mode) => {
    for (let p = 0; p < cells.length; p++) cells[p] = cells[p] * shape[mode] + list[p];
  });
  return cells;
}

/** The reverse of `cellsOf`. */
export function indicesOf(shape: readonly number[], cells: Int32Array): Indices {
  return stridesOf(shape).map((stride, mode) => {
    const list = new Int32Array(cells.length);
    for (let p = 0; p < list.length; p++) list[p] = Math.floor(cells[p] / stride) % shape[mode];
    return list;
  });
}
