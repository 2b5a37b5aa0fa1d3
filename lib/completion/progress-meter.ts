import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { Workspace } from '../core/workspace.js';
import { gram, ratio, sumSquares } from '../linalg/dense.js';
import { relativeDistance } from '../linalg/distance.js';
import { observedShare, visitPredictions } from './entries.js';

/**
 * Judges how far a linearly converging fit still has to go, against the size of its errors. It
 * watches the whole matrix: a fit that is stuck drifts where nothing is observed.
 */
export class ProgressMeter {
  private readonly workspace = new Workspace();
  private previous: Factors | undefined;
  private lastChange = Infinity;
  /** An error under this is rounding. */
  private readonly floor: number;

  constructor(
    private readonly observed: SparseMatrix,
    private readonly weights: Float64Array | undefined,
  ) {
    this.floor = 1e-12 * Math.sqrt(sumSquares(observed.values));
  }

  measure(factors: Factors): { residual: number; misfit: number } {
    const { observed, weights, previous } = this;
    let [squares, misfit] = [0, 0];
    visitPredictions(observed, factors, (errors, from, to) => {
      const part = backend().combine(1, observed.values.subarray(from, to), -1, errors, errors);
      squares += part;
      if (weights) backend().multiplyEntries(errors, errors, errors);
      misfit += weights ? backend().dot(errors, weights.subarray(from, to)) : part;
    });

    const { left, right } = factors;
    const size = Math.sqrt(
      observedShare(observed) * Math.max(backend().dot(gram(left).data, gram(right).data), 0),
    );
    const change = size * (previous ? relativeDistance(factors, previous, this.workspace) : 1);
    const rate = ratio(change, this.lastChange);
    // The rest of a geometric series. A fast rate may not last, so it is given little credit.
    const remaining = (change * Math.min(Math.max(rate, 0.5), 1)) / Math.max(1 - rate, 0.02);
    [this.previous, this.lastChange] = [{ left: left.clone(), right: right.clone() }, change];
    const error = Math.sqrt(squares);
    return { residual: Math.min(error, change) <= this.floor ? 0 : remaining / error, misfit };
  }
}
