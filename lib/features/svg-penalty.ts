// The slowly vanishing gradient penalty 1 - (1 + |x| / (order epsilon))^-order; at order 1, |x| / (|x| + epsilon).

import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';

const MOST_ROUNDS = 100;

/** Its proximal map at a level, in place, which returns the penalty. */
export function svgShrinker(epsilon: number, order = 1): (codes: Matrix, level: number) => number {
  if (order === 1)
    return ({ data }, level) =>
      backend().shrink(data, level, { kind: 'geman', shape: epsilon }, data);
  const base = (x: number): number => 1 + x / (order * epsilon);
  return ({ data }, level) =>
    data.reduce((total, entry, p) => {
      const size = Math.abs(entry);
      let x = size;
      // From above, these steps fall to the largest stationary point.
      for (let round = 0, last = Infinity; round < MOST_ROUNDS && last - x > 1e-14 * size; round++)
        [last, x] = [x, Math.max(size - (level / epsilon) * base(x) ** (-order - 1), 0)];
      const penalty = 1 - base(x) ** -order;
      const isKept = level * penalty + (x - size) ** 2 / 2 <= size ** 2 / 2;
      data[p] = isKept ? Math.sign(entry) * x : 0;
      return total + (isKept ? penalty : 0);
    }, 0);
}
