import { isList, requireIndex, requireLength } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import { placeOf } from '../core/search.js';
import { Tensor } from '../core/tensor.js';
import { asColumn, filled, pickRows } from '../linalg/dense.js';
import { areApart, countParts, findParts } from '../validation/components.js';
import { cellsOf, type Entries, type Forecast, type Indices } from '../validation/entries.js';
import { checkIndices, thinSlices } from './entries.js';

export interface TensorPrediction {
  value: number;
  /** The standard deviation of the true entry about `value`. NaN unless `completeTensor` measured it. */
  sd: number;
  /** False where one of the entry's slices was never seen, or the seen entries do not tie them together. */
  known: boolean;
}

export interface TensorPredictions {
  values: Float64Array;
  sd: Float64Array;
  known: Uint8Array;
}

export interface Validated {
  /** The error on entries that were held out while tuning; their RMSE under the square loss. */
  validationError?: number;
}

/** What `completeTensor` has measured, beyond the factors. */
export type Measured = {
  /** The least deviation of an entry that is not known, for each slice of one mode. */
  vague: { mode: number; deviations: Float64Array };
  /** The fit is exact, so an entry with a deviation above rounding is one that it leaves open. */
  isExact?: boolean;
} & (
  | { /** Every entry, in place of the factors' answer. */ blend: Forecast }
  | {
      /** An entry's deviation is `level` times a factor for each of its slices. */ level: number;
      slices: readonly Float64Array[];
    }
);

/** Of the spread of the entry's slice. */
const OPEN = 1e-3;

export const MODEL_RETURNS = 'A [TensorModel](tensors.md#the-model)';

/** A completed tensor. */
export abstract class TensorModel {
  readonly shape: readonly number[];
  /** For each mode, the slices with too few entries to be known: as a rule, those with none. */
  readonly undetermined: readonly Int32Array[];
  /** @internal The part that each slice is in, if there are several. */
  readonly parts: readonly Int32Array[] | undefined;
  /** @internal */
  declare readonly measured?: Measured;

  /** @internal */
  constructor(observed: Entries) {
    this.shape = observed.shape;
    this.undetermined = thinSlices(observed);
    const parts = findParts(observed.shape, observed.indices);
    this.parts = countParts(parts) > 1 ? parts : undefined;
  }

  /** @internal The factors' every entry. */
  abstract expand(): Tensor;

  /** @internal */
  abstract sample(indices: Indices): Float64Array;

  /** Every entry, the observed ones too, as the model has them. */
  toDense(): Tensor {
    const { measured, shape } = this;
    return measured && 'blend' in measured
      ? new Tensor(shape, measured.blend.values.slice())
      : this.expand();
  }

  /** One entry, from one index per mode. */
  predict(index: ArrayLike<number>): TensorPrediction {
    if (!isList(index)) throw unexpected('index', 'a list with one index per mode', index);
    requireLength('index', index, this.shape.length);
    const { values, sd, known } = this.predictMany(
      this.shape.map((size, mode) => [requireIndex(`index[${mode}]`, index[mode], size)]),
    );
    return { value: values[0], sd: sd[0], known: known[0] === 1 };
  }

  /** Many entries, from one list of indices per mode. */
  predictMany(indices: readonly ArrayLike<number>[]): TensorPredictions {
    const lists = checkIndices('indices', indices, this.shape);
    const known = markKnown(this, lists);
    if (!this.measured) return { values: this.sample(lists), sd: filled(known.length, NaN), known };
    const { values, sd } = measuredAt(this, this.measured, lists);
    const { mode, deviations } = this.measured.vague;
    for (let p = 0; this.measured.isExact && p < sd.length; p++)
      if (sd[p] > OPEN * deviations[lists[mode][p]]) known[p] = 0;
    return {
      values,
      sd: sd.map((own, p) => (known[p] ? own : Math.max(own, deviations[lists[mode][p]]))),
      known,
    };
  }
}

function measuredAt(
  model: TensorModel,
  measured: Measured,
  lists: Indices,
): Omit<TensorPredictions, 'known'> {
  if ('blend' in measured) {
    const cells = cellsOf(model.shape, lists);
    const pick = (all: Float64Array): Float64Array => pickRows(asColumn(all), cells).data;
    return {
      values: pick(measured.blend.values),
      sd: pick(measured.blend.variances).map(Math.sqrt),
    };
  }
  const values = model.sample(lists);
  const { level, slices } = measured;
  return {
    values,
    sd: values.map((_, p) =>
      slices.reduce((sd, factors, mode) => sd * factors[lists[mode][p]], level),
    ),
  };
}

function markKnown({ undetermined, parts }: TensorModel, lists: Indices): Uint8Array {
  const known = new Uint8Array(lists[0].length).fill(1);
  undetermined.forEach((empty, mode) => {
    for (let p = 0; empty.length > 0 && p < known.length; p++)
      if (placeOf(empty, lists[mode][p]) >= 0) known[p] = 0;
  });
  for (let p = 0; parts && p < known.length; p++) {
    const own = parts.map((part, mode) => part[lists[mode][p]]);
    if (own.some((part) => areApart(part, Math.max(...own)))) known[p] = 0;
  }
  return known;
}
