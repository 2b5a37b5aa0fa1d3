import { isList, requireFloat64, requireIndex, requireLength, requireSize } from './checks.js';
import { unexpected } from './errors.js';
import { Matrix, requireShape, toMatrix } from './matrix.js';
import { allocate } from './memory.js';

export function toTensorShape(shape: unknown): readonly number[] {
  if (!isList(shape) || shape.length === 0) throw unexpected('shape', 'a list of sizes', shape);
  return Object.freeze(Array.from(shape, (size, mode) => requireSize(`shape[${mode}]`, size)));
}

export function volume(shape: readonly number[]): number {
  return shape.reduce((product, size) => product * size, 1);
}

/** A dense array of any order, with the last index running fastest. NaN means missing. */
export class Tensor {
  readonly shape: readonly number[];
  readonly data: Float64Array;

  /** Wraps `data` without a copy, or makes a tensor of zeros. */
  constructor(shape: ArrayLike<number>, data?: Float64Array) {
    this.shape = toTensorShape(shape);
    const what = `a ${this.shape.join(' x ')} tensor`;
    this.data =
      data === undefined
        ? allocate(Float64Array, volume(this.shape), what)
        : requireFloat64(`the data of ${what}`, data, volume(this.shape));
  }

  /** The inverse of `unfold`. */
  static fold(unfolding: Matrix, mode: number, shape: ArrayLike<number>): Tensor {
    const tensor = new Tensor(shape);
    const { before, size, after } = tensor.around(mode);
    const matrix = toMatrix('unfolding', unfolding);
    requireShape('unfolding', matrix, size, before * after);
    swapLeadingAxes(matrix.data, tensor.data, size, before, after);
    return tensor;
  }

  /** The number of modes. */
  get order(): number {
    return this.shape.length;
  }

  get(index: ArrayLike<number>): number {
    return this.data[this.offset(index)];
  }

  set(index: ArrayLike<number>, value: number): void {
    if (typeof value !== 'number') throw unexpected('value', 'a number', value);
    this.data[this.offset(index)] = value;
  }

  clone(): Tensor {
    const copy = new Tensor(this.shape);
    copy.data.set(this.data);
    return copy;
  }

  /** A copy with one row per index of `mode`; the other modes keep their order along a row. */
  unfold(mode: number): Matrix {
    const { before, size, after } = this.around(mode);
    const unfolding = new Matrix(size, before * after);
    swapLeadingAxes(this.data, unfolding.data, before, size, after);
    return unfolding;
  }

  /** `unfold(0)` without the copy: a video becomes one row per frame. */
  asMatrix(): Matrix {
    return new Matrix(this.shape[0], this.around(0).after, this.data);
  }

  private around(mode: number): { before: number; size: number; after: number } {
    const size = this.shape[requireIndex('mode', mode, this.order)];
    const before = volume(this.shape.slice(0, mode));
    return { before, size, after: volume(this.shape.slice(mode + 1)) };
  }

  private offset(index: ArrayLike<number>): number {
    if (!isList(index)) throw unexpected('index', 'a list with one index per mode', index);
    requireLength('index', index, this.order);
    return this.shape.reduce(
      (offset, size, mode) => offset * size + requireIndex(`index[${mode}]`, index[mode], size),
      0,
    );
  }
}

/** Copies an array of shape (first, second, run) into one of shape (second, first, run). */
function swapLeadingAxes(
  from: Float64Array,
  to: Float64Array,
  first: number,
  second: number,
  run: number,
): void {
  for (let i = 0, source = 0; i < first; i++) {
    for (let j = 0; j < second; j++) {
      const target = (j * first + i) * run;
      for (let k = 0; k < run; k++) to[target + k] = from[source++];
    }
  }
}
