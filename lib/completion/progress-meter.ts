import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { ratio } from '../linalg/dense.js';

/** Judges how far a linearly converging fit still has to go, against the size of its errors. */
export class ProgressMeter {
  private errors: Float64Array;
  private previous: Float64Array;
  private lastChange = Infinity;
  /** A change under this is rounding. */
  private readonly floor: number;

  constructor(
    private readonly observed: SparseMatrix,
    private readonly weights: Float64Array | undefined,
  ) {
    const { values, count } = observed;
    [this.errors, this.previous] = [new Float64Array(count), new Float64Array(count)];
    this.floor = 1e-13 * Math.sqrt(backend().combine(1, values, 0, values, this.errors));
  }

  measure(factors: Factors): { residual: number; misfit: number } {
    [this.errors, this.previous] = [this.previous, this.errors];
    const { errors, previous, weights } = this;
    backend().sampledProduct(this.observed, factors, errors);
    const squares = backend().combine(1, this.observed.values, -1, errors, errors);
    const change = Math.sqrt(backend().combine(1, errors, -1, previous, null));
    const remaining = change / Math.max(1 - ratio(change, this.lastChange), 0.02);
    this.lastChange = change;
    if (weights) backend().multiplyEntries(errors, weights, previous);
    return {
      residual: change <= this.floor ? 0 : remaining / Math.max(Math.sqrt(squares), this.floor),
      misfit: weights ? backend().dot(errors, previous) : squares,
    };
  }
}
