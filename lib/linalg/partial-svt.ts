import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { type Estimate, lanczos } from './lanczos.js';
import { countAbove } from './low-rank.js';
import type { Operator } from './operator.js';
import { blockWidth } from './partial-svd.js';
import { subspaceIteration } from './subspace-iteration.js';
import type { Svd } from './svd.js';

export interface PartialSvtRequest {
  threshold: number;
  /** The error allowed in the thresholded matrix, in its own units. */
  accuracy: number;
  /** The rank to expect, and guesses at the right vectors. */
  rank: number;
  start: Matrix | undefined;
  maxRank?: number;
  /** Take cheap steps, and as few as one: later calls will mend what this one misses. */
  isRough?: boolean;
}

/** A triplet matters only as far as its value may exceed the threshold. */
function thresholdingError(
  { values, residuals }: Estimate,
  threshold: number,
  count: number,
): number {
  let squares = 0;
  for (let k = 0; k < Math.min(count, values.length); k++) {
    const reach = values[k] + residuals[k];
    if (reach > threshold) squares += (residuals[k] * (1 - threshold / reach)) ** 2;
  }
  return Math.sqrt(squares);
}

/**
 * Every triplet above the threshold and the next few, which warm-start the next call.
 * `mayContinue` is asked before each step with the block's width, and false gives up.
 */
export function tripletsAbove(z: Operator, request: PartialSvtRequest, random: Random): Svd;
export function tripletsAbove(
  z: Operator,
  request: PartialSvtRequest,
  random: Random,
  mayContinue: (width: number) => boolean,
): Svd | undefined;
export function tripletsAbove(
  z: Operator,
  request: PartialSvtRequest,
  random: Random,
  mayContinue: (width: number) => boolean = () => true,
): Svd | undefined {
  const { threshold, accuracy, maxRank = Infinity, isRough = false } = request;
  // One step from a guess cannot show that nothing was missed; past the most, it has stagnated.
  const [minSteps, maxSteps] = [isRough ? 1 : 2, 100];
  let { start } = request;
  let width = blockWidth(request.rank);
  for (;;) {
    const estimates = (isRough ? subspaceIteration : lanczos)(z, width, random, start);
    for (let step = 1; ; step++) {
      if (!mayContinue(width)) return undefined;
      const estimate = estimates.next().value;
      const rank = Math.min(countAbove(estimate.values, threshold), maxRank);
      const found = (): Svd =>
        estimate.triplets(Math.min(blockWidth(rank), estimate.values.length));
      if (estimate.exact) return found();
      if (rank >= width) {
        start = found().v;
        width = blockWidth(Math.min(2 * rank, maxRank));
        break;
      }
      const floor = 100 * Number.EPSILON * estimate.values[0];
      const error = thresholdingError(estimate, threshold, Math.min(rank + 1, maxRank));
      if (step >= minSteps && (error <= Math.max(accuracy, floor) || step === maxSteps)) {
        return found();
      }
    }
  }
}
