import type { Matrix } from '../core/matrix.js';
import { applied, mapped, timesTranspose } from './dense.js';
import { squaredDistances } from './distance.js';

export type Kernel =
  | { kind: 'linear' }
  | { kind: 'gaussian'; sigma: number }
  | { kind: 'polynomial'; degree: number; offset: number };

/** Between each row of `a` and each of `b`. */
export function kernelValues(kernel: Kernel, a: Matrix, b: Matrix): Matrix {
  if (kernel.kind === 'gaussian') {
    const squares = squaredDistances(a, b);
    return applied('decay', squares, 0.5 / kernel.sigma ** 2, squares);
  }
  const products = timesTranspose(a, b);
  if (kernel.kind === 'linear') return products;
  return mapped(products, (product) => (product + kernel.offset) ** kernel.degree);
}
