import { requireLength, toFloat64, toIndices } from './checks.js';
import { LowRankError, unexpected } from './errors.js';
import { Tensor, toTensorShape } from './tensor.js';

/** The observed entries of a tensor, sorted by coordinate. Its volume may be past 2^53. */
export class SparseTensor {
  readonly shape: readonly number[];
  /** `indices[mode][p]` is the index of entry p along that mode. */
  readonly indices: readonly Int32Array[];
  readonly values: Float64Array;

  /** Copies one list of indices per mode, counted from 0. A repeated coordinate is an error. */
  constructor(
    shape: ArrayLike<number>,
    indices: readonly ArrayLike<number>[],
    values: ArrayLike<number>,
  ) {
    this.shape = toTensorShape(shape);
    const entries = toFloat64('values', values);
    if (!Array.isArray(indices)) throw unexpected('indices', 'one list per mode', indices);
    requireLength('indices', indices, this.order);
    const modes = this.shape.map((size, mode) => {
      const list = toIndices(`indices[${mode}]`, indices[mode], size);
      requireLength(`indices[${mode}]`, list, entries.length);
      return list;
    });
    const order = sortCoordinates(modes);
    this.indices = modes.map((list) => order.map((p) => list[p]));
    this.values = entries.map((_, p) => entries[order[p]]);
  }

  /** The entries of a dense tensor that are not NaN. */
  static fromObserved(dense: Tensor): SparseTensor {
    if (!(dense instanceof Tensor)) throw unexpected('dense', 'a Tensor', dense);
    const { shape, data } = dense;
    const places = data.map((_, p) => p).filter((p) => !Number.isNaN(data[p]));
    let stride = data.length;
    const indices = shape.map((size) => {
      stride /= size;
      return new Int32Array(places.length).map((_, p) => Math.floor(places[p] / stride) % size);
    });
    return new SparseTensor(
      shape,
      indices,
      places.map((p) => data[p]),
    );
  }

  /** The number of modes. */
  get order(): number {
    return this.shape.length;
  }

  /** The number of stored entries. */
  get count(): number {
    return this.values.length;
  }

  /** A dense copy with `absent` where nothing is stored; pass NaN to mean missing. */
  toDense(absent = 0): Tensor {
    const dense = new Tensor(this.shape);
    if (absent !== 0) dense.data.fill(absent);
    this.values.forEach((value, p) => {
      const at = this.shape.reduce((sum, size, mode) => sum * size + this.indices[mode][p], 0);
      dense.data[at] = value;
    });
    return dense;
  }
}

function sortCoordinates(modes: readonly Int32Array[]): Int32Array {
  const compare = (p: number, q: number): number => {
    for (const list of modes) if (list[p] !== list[q]) return list[p] - list[q];
    return 0;
  };
  const order = modes[0].map((_, p) => p).sort(compare);
  for (let k = 1; k < order.length; k++) {
    if (compare(order[k - 1], order[k]) !== 0) continue;
    const coordinate = modes.map((list) => list[order[k]]).join(', ');
    throw new LowRankError(
      'INVALID_INPUT',
      `the coordinate (${coordinate}) is repeated, at entries ${order[k - 1]} and ${order[k]}`,
    );
  }
  return order;
}
