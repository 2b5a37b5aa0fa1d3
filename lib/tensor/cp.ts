// Sums of rank-one tensors. Their factors are stacked in one matrix, mode after mode.

import type { RowPicks } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { Tensor, volume } from '../core/tensor.js';
import {
  addScaled,
  filled,
  joinColumns,
  ones,
  rowRange,
  scaleColumns,
  scaleRows,
  sum,
  times,
  transposeTimes,
} from '../linalg/dense.js';
import type { Entries, Indices } from '../validation/entries.js';
import { TensorModel } from './model.js';
import type { SliceUnits } from './slice-units.js';

/** Where each mode starts in the stack, and then its height. */
export function modeStarts(shape: readonly number[]): number[] {
  return [0, ...shape.map((_, mode) => sum(Float64Array.from(shape.slice(0, mode + 1))))];
}

/** Views. */
export function unstack(stack: Matrix, shape: readonly number[]): Matrix[] {
  const starts = modeStarts(shape);
  return shape.map((size, mode) => rowRange(stack, size, starts[mode]));
}

/** The rows of the stack that each entry has in `modes`. */
export function picksOf(
  shape: readonly number[],
  indices: Indices,
  modes = [...shape.keys()],
): RowPicks {
  const [starts, depth] = [modeStarts(shape), modes.length];
  const rows = new Int32Array(indices[0].length * depth);
  modes.forEach((mode, d) => {
    const list = indices[mode];
    for (let p = 0; p < list.length; p++) rows[p * depth + d] = starts[mode] + list[p];
  });
  return { rows, depth };
}

export function sampleCp(
  stack: Matrix,
  picks: RowPicks,
  out: Float64Array = new Float64Array(picks.rows.length / picks.depth),
): Float64Array {
  backend().multiplyRows(stack, picks, out);
  return out;
}

/** One row for each choice of a row from every factor, the last running fastest: their entrywise product. */
function khatriRao(factors: readonly Matrix[], rank: number): Matrix {
  return factors.reduceRight(
    (later, factor) => {
      const out = new Matrix(factor.rows * later.rows, rank);
      for (let i = 0; i < factor.rows; i++)
        scaleColumns(later, factor.row(i), rowRange(out, later.rows, i * later.rows));
      return out;
    },
    new Matrix(1, rank, filled(rank, 1)),
  );
}

/** The unfolding along `mode` times the Khatri-Rao product of the other factors, with no copy of `a`. */
export function timesKhatriRao(a: Tensor, factors: readonly Matrix[], mode: number): Matrix {
  const { rows: size, cols: rank } = factors[mode];
  const [before, after] = [factors.slice(0, mode), factors.slice(mode + 1)].map((part) =>
    khatriRao(part, rank),
  );
  if (after.rows === 1)
    return scaleColumns(transposeTimes(new Matrix(before.rows, size, a.data), before), after.data);
  const reduced = times(new Matrix(before.rows * size, after.rows, a.data), after);
  const [out, part] = [new Matrix(size, rank), new Matrix(size, rank)];
  for (let slab = 0; slab < before.rows; slab++)
    addScaled(
      1,
      out,
      1,
      scaleColumns(rowRange(reduced, size, slab * size), before.row(slab), part),
      out,
    );
  return out;
}

/** Adds the tensor to `out`, a block at a time, so that it needs little more memory. */
export function addCp(factors: readonly Matrix[], out: Float64Array): void {
  const [first, ...rest] = factors;
  const size = volume(rest.map(({ rows }) => rows));
  if (rest.length === 1) {
    backend().gemm(1, first, false, rest[0], true, 1, new Matrix(first.rows, size, out));
    return;
  }
  for (let i = 0; i < first.rows; i++)
    addCp(
      [scaleColumns(rest[0], first.row(i)), ...rest.slice(1)],
      out.subarray(i * size, (i + 1) * size),
    );
}

/** `offset` plus a sum of rank-one tensors. */
export class CpModel extends TensorModel {
  /** @internal */
  constructor(
    observed: Entries,
    /** @internal */
    readonly stack: Matrix,
    readonly offset: number,
  ) {
    super(observed);
  }

  /** One per mode, with a row per slice and a column per rank-one tensor. */
  get factors(): Matrix[] {
    return unstack(this.stack, this.shape);
  }

  /** @internal */
  expand(): Tensor {
    const dense = new Tensor(this.shape);
    addCp(this.factors, dense.data.fill(this.offset));
    return dense;
  }

  /** @internal */
  sample(indices: Indices): Float64Array {
    return sampleCp(this.stack, picksOf(this.shape, indices)).map((value) => value + this.offset);
  }
}

/** The same model in the slices' own units. Their centres are one more rank-one tensor. */
export function inSliceUnits(
  observed: Entries,
  model: CpModel,
  { mode, centre, scale }: SliceUnits,
): CpModel {
  const { stack, offset } = model;
  const wider = joinColumns(stack, ones(stack.rows));
  const factor = unstack(wider, observed.shape)[mode];
  factor.data.set(scaleRows(factor, scale).data);
  centre.forEach((mean, k) => factor.set(k, stack.cols, mean + scale[k] * offset));
  return new CpModel(observed, wider, 0);
}
