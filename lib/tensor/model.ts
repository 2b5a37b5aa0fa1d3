import { isList, requireIndex, requireLength } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import type { Tensor } from '../core/tensor.js';
import { checkIndices, emptySlices, type Entries, type Indices, placeOf } from './entries.js';

export interface TensorPrediction {
  value: number;
  /** False where nothing was observed in one of the entry's slices. */
  known: boolean;
}

export interface TensorPredictions {
  values: Float64Array;
  known: Uint8Array;
}

export interface Validated {
  /** The error on entries that were held out while tuning; their RMSE under the square loss. */
  validationError?: number;
}

export const MODEL_RETURNS = 'A [TensorModel](tensors.md#the-model)';

/** A completed tensor, held as factors. */
export abstract class TensorModel {
  readonly shape: readonly number[];
  /** For each mode, the slices in which nothing was observed. */
  readonly undetermined: readonly Int32Array[];

  /** @internal */
  constructor(observed: Entries) {
    this.shape = observed.shape;
    this.undetermined = emptySlices(observed);
  }

  /** Every entry, the observed ones too, as the model has them. */
  abstract toDense(): Tensor;

  /** @internal */
  abstract sample(indices: Indices): Float64Array;

  /** One entry, from one index per mode. */
  predict(index: ArrayLike<number>): TensorPrediction {
    if (!isList(index)) throw unexpected('index', 'a list with one index per mode', index);
    requireLength('index', index, this.shape.length);
    const { values, known } = this.predictMany(
      this.shape.map((size, mode) => [requireIndex(`index[${mode}]`, index[mode], size)]),
    );
    return { value: values[0], known: known[0] === 1 };
  }

  /** Many entries, from one list of indices per mode. */
  predictMany(indices: readonly ArrayLike<number>[]): TensorPredictions {
    const lists = checkIndices('indices', indices, this.shape);
    const known = new Uint8Array(lists[0].length).fill(1);
    this.undetermined.forEach((empty, mode) => {
      for (let p = 0; empty.length > 0 && p < known.length; p++)
        if (placeOf(empty, lists[mode][p]) >= 0) known[p] = 0;
    });
    return { values: this.sample(lists), known };
  }
}
