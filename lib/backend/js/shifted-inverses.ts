import { Matrix } from '../../core/matrix.js';
import type { InverseOutputs } from '../backend.js';
import { combine } from './elementwise.js';
import { cholesky } from './factorizations.js';
import { divideByTriangle, dotAt, gram } from './products.js';

export function shiftedInverses(
  base: Matrix,
  shifts: Matrix,
  { sum, diagonals, systems }: InverseOutputs,
): boolean {
  const size = base.rows;
  const [lower, inverse] = [new Matrix(size, size), new Matrix(size, size)];
  sum.data.fill(0);
  for (let i = 0; i < shifts.rows; i++) {
    const [shifted, root] = [base.clone(), Matrix.identity(size)];
    for (let p = 0; p < size; p++) shifted.data[p * size + p] += shifts.data[i * size + p];
    if (!cholesky(shifted, lower)) return false;
    divideByTriangle(root, lower, true, root);
    gram(root, false, inverse);
    combine(1, sum.data, 1, inverse.data, sum.data);
    for (let p = 0; p < size; p++) {
      diagonals.data[i * size + p] = inverse.data[p * size + p];
      if (systems)
        systems.solved.data[i * size + p] = dotAt(
          inverse.data,
          p * size,
          systems.given.data,
          i * size,
          size,
        );
    }
  }
  return true;
}
