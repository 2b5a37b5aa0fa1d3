import type { LossName } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { SMOOTHNESS } from '../optim/loss.js';
import type { RobustLoss } from '../optim/robust-loss.js';

/** A smooth loss on the observed entries. */
export interface EntryLoss {
  /** Its largest second derivative. */
  curvature: number;
  /** Its derivatives go to `slope` if that is given, which may be `predicted`. */
  total(predicted: Float64Array, observed: Float64Array, slope: Float64Array | null): number;
}

export function namedLoss(name: LossName): EntryLoss {
  return {
    curvature: SMOOTHNESS[name],
    total: (predicted, observed, slope) => backend().loss(name, predicted, observed, slope),
  };
}

/** A concave loss of the absolute error, whose corner is rounded within `width` as Huber's is. */
export function smoothedLoss(loss: RobustLoss, width: number): EntryLoss {
  const corner = loss.slope(0);
  return {
    curvature: corner / width,
    total(predicted, observed, slope) {
      let total = 0;
      for (let p = 0; p < predicted.length; p++) {
        const error = predicted[p] - observed[p];
        const size = Math.abs(error);
        const inside = Math.max(width - size, 0);
        total += loss.value(size) + (corner * inside * inside) / (2 * width);
        if (slope) slope[p] = Math.sign(error) * (loss.slope(size) - (corner * inside) / width);
      }
      return total;
    },
  };
}

/** The RMSE under the square loss, and else the mean loss. */
export function heldError(name: LossName): (predicted: Float64Array, held: Float64Array) => number {
  return (predicted, held) => {
    const mean = backend().loss(name, predicted, held, null) / held.length;
    return name === 'square' ? Math.sqrt(2 * mean) : mean;
  };
}
