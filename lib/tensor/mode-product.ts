// Products along one axis of a dense array, as runs of matrix products with no unfolding.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { Tensor, volume } from '../core/tensor.js';

/** The slabs that have `axis` as their rows. */
function slabsOf({ shape, data }: Tensor, axis: number): (slab: number) => Matrix {
  const [size, after] = [shape[axis], volume(shape.slice(axis + 1))];
  return (slab) =>
    new Matrix(size, after, data.subarray(slab * size * after, (slab + 1) * size * after));
}

const isLast = ({ shape }: Tensor, axis: number): boolean => volume(shape.slice(axis + 1)) === 1;
const byFibre = ({ shape, data }: Tensor, axis: number): Matrix =>
  new Matrix(volume(shape.slice(0, axis)), shape[axis], data);

/** Multiplies each fibre along `axis` by m, or by m'. It adds to `out` if that is given. */
export function modeProduct(
  a: Tensor,
  axis: number,
  m: Matrix,
  transposed: boolean,
  out = new Tensor(a.shape.with(axis, transposed ? m.cols : m.rows)),
): Tensor {
  if (isLast(a, axis)) {
    backend().gemm(1, byFibre(a, axis), false, m, !transposed, 1, byFibre(out, axis));
    return out;
  }
  const [from, to] = [slabsOf(a, axis), slabsOf(out, axis)];
  for (let slab = volume(a.shape.slice(0, axis)); slab-- > 0;)
    backend().gemm(1, m, transposed, from(slab), false, 1, to(slab));
  return out;
}

/** Adds the unfolding of `a` along `axis` times the transposed unfolding of `b` to `out`. */
export function contract(
  a: Tensor,
  b: Tensor,
  axis: number,
  out = new Matrix(a.shape[axis], b.shape[axis]),
): Matrix {
  if (isLast(a, axis)) {
    backend().gemm(1, byFibre(a, axis), true, byFibre(b, axis), false, 1, out);
    return out;
  }
  const [left, right] = [slabsOf(a, axis), slabsOf(b, axis)];
  for (let slab = volume(a.shape.slice(0, axis)); slab-- > 0;)
    backend().gemm(1, left(slab), false, right(slab), true, 1, out);
  return out;
}

/** Axis k of the result is axis `axes[k]` of `a`. */
export function permuted(a: Tensor, axes: readonly number[]): Tensor {
  const out = new Tensor(axes.map((axis) => a.shape[axis]));
  const strides = axes.map((axis) => volume(a.shape.slice(axis + 1)));
  const [source, target, last] = [a.data, out.data, axes.length - 1];
  let to = 0;
  const copy = (depth: number, from: number): void => {
    const [size, stride] = [out.shape[depth], strides[depth]];
    if (depth === last) for (let k = 0; k < size; k++) target[to++] = source[from + k * stride];
    else for (let k = 0; k < size; k++) copy(depth + 1, from + k * stride);
  };
  copy(0, 0);
  return out;
}
