import { MAX_SIZE } from '../core/checks.js';
import { LowRankError } from '../core/errors.js';
import { requireMemory } from '../core/memory.js';
import { type Tensor, volume } from '../core/tensor.js';
import { asColumn, pickRows } from '../linalg/dense.js';
import { cellsOf, type Entries, type Indices } from '../validation/entries.js';
import { TensorModel } from './model.js';

/** The methods that work on the dense tensor hold about this many arrays of its size. */
const COPIES = 16;

export function requireRoomForDense(method: string, shape: readonly number[]): void {
  const what = `a ${shape.join(' x ')} tensor`;
  if (volume(shape) > MAX_SIZE)
    throw new LowRankError(
      'TOO_LARGE',
      `${method} cannot hold ${what}; bayesianCp takes any volume`,
    );
  requireMemory(`${method} on ${what}`, COPIES * volume(shape));
}

/** A completed tensor that is held entry by entry. */
export class DenseModel extends TensorModel {
  /** @internal */
  constructor(
    observed: Entries,
    /** @internal */
    readonly filled: Tensor,
  ) {
    super(observed);
  }

  /** @internal */
  expand(): Tensor {
    return this.filled.clone();
  }

  /** @internal */
  sample(indices: Indices): Float64Array {
    return pickRows(asColumn(this.filled.data), cellsOf(this.shape, indices)).data;
  }
}
