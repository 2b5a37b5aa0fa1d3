// Sums of tensors that are each low-rank along one mode, and their products with blocks of vectors
// (Yao, Wang, Han and Kwok, 2022, Proposition 4). No tensor is formed.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { Tensor } from '../core/tensor.js';
import { transposeTimes } from '../linalg/dense.js';
import { contract, modeProduct, permuted } from './mode-product.js';
import { withoutMode } from './unfolding.js';

/** The tensor whose unfolding along `mode` is left right'. */
export interface Term {
  mode: number;
  left: Matrix;
  right: Matrix;
}

/** A block with a row per fibre along `mode`, as an array over the other modes and its columns. */
function overFibres(shape: readonly number[], mode: number, block: Matrix): Tensor {
  return new Tensor([...withoutMode(shape, mode), block.cols], block.data);
}

const axisOf = (mode: number, without: number): number => (mode > without ? mode - 1 : mode);

/** Takes an array over the fibres of `from`, whose axis for `to` is short, to one over the fibres of `to`. */
function swapShortAxes(a: Tensor, from: number, to: number): Tensor {
  const last = a.order - 1;
  const modes = withoutMode([...a.shape.keys()], to);
  return permuted(a, [
    ...modes.map((mode) => (mode === from ? last : axisOf(mode, from))),
    axisOf(to, from),
  ]);
}

/**
 * Prepares to add (unfolding along `mode`)' q to a block. What it returns no longer reads the terms of
 * other modes, so those may be overwritten.
 */
export function transposedProduct(
  shape: readonly number[],
  terms: readonly Term[],
  mode: number,
  q: Matrix,
): (out: Matrix) => void {
  const adders = terms.map(({ mode: own, left, right }) => {
    if (own === mode)
      return (out: Matrix) =>
        backend().gemm(1, right, false, transposeTimes(left, q), false, 1, out);
    const reduced = swapShortAxes(
      modeProduct(overFibres(shape, own, right), axisOf(mode, own), q, true),
      own,
      mode,
    );
    return (out: Matrix) =>
      modeProduct(reduced, axisOf(own, mode), left, false, overFibres(shape, mode, out));
  });
  return (out) => adders.forEach((add) => add(out));
}

/** Adds (unfolding along `mode`) block to `out`. */
export function addProduct(
  shape: readonly number[],
  terms: readonly Term[],
  mode: number,
  block: Matrix,
  out: Matrix,
): void {
  for (const { mode: own, left, right } of terms) {
    if (own === mode) {
      backend().gemm(1, left, false, transposeTimes(right, block), false, 1, out);
      continue;
    }
    const reduced = swapShortAxes(
      modeProduct(overFibres(shape, mode, block), axisOf(own, mode), left, true),
      mode,
      own,
    );
    contract(overFibres(shape, own, right), reduced, axisOf(mode, own), out);
  }
}

/** The sum of the entrywise products of two sums of terms. */
export function innerProduct(
  shape: readonly number[],
  a: readonly Term[],
  b: readonly Term[],
): number {
  return a.reduce((total, { mode, left, right }) => {
    const image = new Matrix(left.rows, left.cols);
    addProduct(shape, b, mode, right, image);
    return total + backend().dot(left.data, image.data);
  }, 0);
}
