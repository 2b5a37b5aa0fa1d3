// The dual of RMFNL's surrogate: a quadratic in one variable per entry, over a box.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { filled, joinColumns, rowDots } from '../linalg/dense.js';
import { sumAlong } from '../optim/coverage.js';
import { pullBack, unstackFactors } from './factors.js';

const MAX_STEPS = 300;

/** A dual point, with its pull on the stacked factors: (Sp(x) V - lambda U, Sp(x)' U - lambda V). */
interface Point {
  x: Float64Array;
  pull: Float64Array;
}

export class SurrogateDual {
  /** Kept from one surrogate to the next as a warm start. */
  private current: Point;
  private previous: Point;
  private next: Point;
  private readonly ahead: Point;
  private readonly gradient: Float64Array;
  /** 1 / (lambda + the weights of its row or column), for each entry of the stacked factors. */
  private readonly compliance: Float64Array;
  private readonly move: Float64Array;
  private readonly spare: Float64Array;

  constructor(
    private readonly pattern: SparseMatrix,
    private readonly rank: number,
    private readonly lambda: number,
  ) {
    const stacked = (): Float64Array => new Float64Array((pattern.rows + pattern.cols) * rank);
    const point = (): Point => ({ x: new Float64Array(pattern.count), pull: stacked() });
    [this.current, this.previous, this.next, this.ahead] = [point(), point(), point(), point()];
    [this.compliance, this.move, this.spare] = [stacked(), stacked(), stacked()];
    this.gradient = new Float64Array(pattern.count);
  }

  /** The change in the stacked factors that minimises the surrogate, by accelerated projection. */
  solve(
    stacked: Float64Array,
    errors: Float64Array,
    weights: Float64Array,
    tolerance: number,
  ): Float64Array {
    const { pattern, rank, ahead, gradient, compliance, move, spare } = this;
    const factors = unstackFactors(stacked, pattern);
    const moves = unstackFactors(move, pattern);
    const joined = {
      left: joinColumns(factors.left, factors.left),
      right: joinColumns(factors.right, factors.right),
    };
    const unit = filled(rank, 1);
    const updatePull = (point: Point): void => {
      point.pull.set(stacked);
      pullBack(
        1,
        pattern.withValues(point.x),
        factors,
        -this.lambda,
        unstackFactors(point.pull, pattern),
      );
    };
    const energy = (pull: Float64Array): number => {
      backend().multiplyEntries(compliance, pull, move);
      return backend().dot(pull, move);
    };

    const safe = this.prepare(factors, weights);
    backend().clamp(this.current.x, weights, this.current.x);
    updatePull(this.current);
    let value = energy(this.current.pull) / 2 - backend().dot(this.current.x, errors);
    for (let step = 0, streak = 1, curvature = safe / 4; step < MAX_STEPS && safe > 0; step++) {
      const theta = (streak - 1) / (streak + 2);
      for (const part of ['x', 'pull'] as const) {
        backend().combine(1 + theta, this.current[part], -theta, this.previous[part], ahead[part]);
      }
      backend().multiplyEntries(compliance, ahead.pull, move);
      backend().copyColumns(moves.left, 0, unit, joined.left, 0);
      backend().copyColumns(moves.right, 0, unit, joined.right, rank);
      backend().sampledProduct(pattern, joined, gradient);
      backend().combine(1, gradient, -1, errors, gradient);

      const { next } = this;
      for (; ; curvature *= 2) {
        backend().combine(1, ahead.x, -1 / curvature, gradient, next.x);
        backend().clamp(next.x, weights, next.x);
        updatePull(next);
        backend().combine(1, next.pull, -1, ahead.pull, spare);
        if (
          !(curvature < safe) ||
          energy(spare) <= curvature * backend().combine(1, next.x, -1, ahead.x, null)
        )
          break;
      }
      [this.previous, this.current, this.next] = [this.current, next, this.previous];
      const before = value;
      value = energy(next.pull) / 2 - backend().dot(next.x, errors);
      streak = value > before ? 1 : streak + 1;
      if (Math.abs(value - before) <= tolerance * Math.abs(before)) break;
    }
    backend().multiplyEntries(compliance, this.current.pull, move);
    return move;
  }

  /** Sets the compliances, and returns a bound on the dual's curvature. */
  private prepare({ left, right }: Factors, weights: Float64Array): number {
    const { pattern, rank, lambda, compliance } = this;
    const seen = pattern.withValues(this.gradient.fill(1));
    let bound = 0;
    for (const [side, other, offset] of [
      ['rows', right, 0],
      ['cols', left, pattern.rows],
    ] as const) {
      const sizes = sumAlong(seen, side, rowDots(other, other));
      let largest = 0;
      sumAlong(pattern.withValues(weights), side).forEach((total, i) => {
        const give = 1 / (lambda + total);
        compliance.fill(give, (offset + i) * rank, (offset + i + 1) * rank);
        largest = Math.max(largest, give * sizes[i]);
      });
      bound += largest;
    }
    return bound;
  }
}
