import { Matrix } from '../core/matrix.js';
import { mapped, rowDots, timesTranspose } from './dense.js';

export type Kernel =
  | { kind: 'linear' }
  | { kind: 'gaussian'; sigma: number }
  | { kind: 'polynomial'; degree: number; offset: number };

/** Between each row of `a` and each of `b`. */
export function kernelValues(kernel: Kernel, a: Matrix, b: Matrix): Matrix {
  const products = timesTranspose(a, b);
  if (kernel.kind === 'linear') return products;
  if (kernel.kind === 'polynomial')
    return mapped(products, (product) => (product + kernel.offset) ** kernel.degree);
  const [left, right] = [rowDots(a, a), rowDots(b, b)];
  return Matrix.generate(a.rows, b.rows, (i, j) =>
    Math.exp(
      Math.min(products.data[i * b.rows + j] - (left[i] + right[j]) / 2, 0) / kernel.sigma ** 2,
    ),
  );
}
