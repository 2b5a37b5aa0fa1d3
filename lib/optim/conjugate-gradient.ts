import { backend } from '../backend/index.js';
import { ratio, sumSquares } from '../linalg/dense.js';
import type { Steps } from '../method/driver.js';

export interface LinearSystem {
  /** out = a x, for a positive definite a. */
  multiply(x: Float64Array, out: Float64Array): void;
  /** About inverse(a) x. With an exact one, the steps are iterative refinement. */
  precondition?(x: Float64Array): Float64Array;
}

/** Solves a x = b from x = 0 (Hestenes and Stiefel, 1952). */
export function* conjugateGradient(system: LinearSystem, b: Float64Array): Steps<Float64Array> {
  const x = new Float64Array(b.length);
  const direction = new Float64Array(b.length);
  const image = new Float64Array(b.length);
  const remainder = b.slice();
  const scale = sumSquares(b);
  for (let lastEnergy = Infinity; ;) {
    const pull = system.precondition?.(remainder) ?? remainder;
    const energy = backend().dot(remainder, pull);
    backend().combine(1, pull, energy / lastEnergy, direction, direction);
    system.multiply(direction, image);
    const curvature = backend().dot(direction, image);
    const length = curvature > 0 ? energy / curvature : 0;
    backend().combine(1, x, length, direction, x);
    const squares = backend().combine(1, remainder, -length, image, remainder);
    lastEnergy = energy;
    if (!(yield { residual: Math.sqrt(ratio(squares, scale)), stalled: length === 0 })) return x;
  }
}
