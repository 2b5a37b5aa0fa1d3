import type { LossName, RobustLoss } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Workspace } from '../core/workspace.js';
import { SMOOTHNESS } from '../optim/loss.js';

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

/** A concave loss of the absolute error, whose corner is rounded within a given width as Huber's is. */
export function smoothedLoss(loss: RobustLoss): (width: number) => EntryLoss {
  const corner = new Float64Array(1);
  backend().robustLoss(corner, loss, false, corner);
  const workspace = new Workspace();
  return (width) => ({
    curvature: corner[0] / width,
    total(predicted, observed, slope) {
      const errors = slope ?? workspace.vector('errors', predicted.length);
      backend().combine(1, predicted, -1, observed, errors);
      return backend().robustLoss(errors, { ...loss, rounding: width }, true, slope);
    },
  });
}

/** The RMSE under the square loss, and else the mean loss. */
export function heldError(name: LossName): (predicted: Float64Array, held: Float64Array) => number {
  return (predicted, held) => {
    const mean = backend().loss(name, predicted, held, null) / held.length;
    return name === 'square' ? Math.sqrt(2 * mean) : mean;
  };
}
