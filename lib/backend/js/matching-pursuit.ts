import { Matrix } from '../../core/matrix.js';
import type { Coding } from '../backend.js';

export function matchingPursuits(
  { gram, correlations }: Coding,
  nonzeros: number,
  codes: Matrix,
): void {
  const size = gram.rows;
  // Row k has each atom's part along the k-th axis of the span so far.
  const parts = new Matrix(Math.min(nonzeros, size), size);
  for (let i = 0; i < codes.rows; i++) {
    const [pull, chosen, weights] = [correlations.row(i).slice(), [] as number[], [] as number[]];
    for (let first = 0; chosen.length < parts.rows;) {
      let best = 0;
      for (let j = 1; j < size; j++) if (Math.abs(pull[j]) > Math.abs(pull[best])) best = j;
      const part = parts.row(chosen.length);
      part.set(gram.row(best));
      for (let k = 0; k < chosen.length; k++)
        for (let j = 0; j < size; j++)
          part[j] -= parts.data[k * size + best] * parts.data[k * size + j];
      first ||= Math.abs(pull[best]);
      if (Math.abs(pull[best]) <= 1e-9 * first || part[best] < 1e-12) break;
      const length = Math.sqrt(part[best]);
      const weight = pull[best] / length;
      for (let j = 0; j < size; j++) pull[j] -= weight * (part[j] /= length);
      chosen.push(best);
      weights.push(weight);
    }
    const code = codes.row(i).fill(0);
    for (let k = chosen.length - 1; k >= 0; k--) {
      const later = chosen
        .slice(k + 1)
        .reduce((total, atom) => total + parts.data[k * size + atom] * code[atom], 0);
      code[chosen[k]] = (weights[k] - later) / parts.data[k * size + chosen[k]];
    }
  }
}
