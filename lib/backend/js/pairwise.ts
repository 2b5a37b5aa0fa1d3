import type { Matrix } from '../../core/matrix.js';
import { levelOfBall } from '../../core/shrinkage.js';

export function pairwiseMaxNorm(
  { rows, cols, data }: Matrix,
  mu: number,
  gradient: Matrix,
): number {
  const [gaps, out] = [new Float64Array(cols), gradient.data.fill(0)];
  let total = 0;
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < i; j++) {
      for (let q = 0; q < cols; q++) gaps[q] = (data[i * cols + q] - data[j * cols + q]) / mu;
      const level = levelOfBall(gaps, 1);
      for (let q = 0; q < cols; q++) {
        const slope = gaps[q] - Math.min(Math.max(gaps[q], -level), level);
        total += slope * (gaps[q] - slope / 2);
        out[i * cols + q] += slope;
        out[j * cols + q] -= slope;
      }
    }
  }
  return mu * total;
}
