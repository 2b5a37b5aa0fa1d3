import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { Tensor, volume } from '../core/tensor.js';
import { timesTranspose } from '../linalg/dense.js';
import { type LowRank, toFactors } from '../linalg/low-rank.js';
import { placeOf } from '../core/search.js';
import type { Entries, Indices } from '../validation/entries.js';
import { TensorModel } from './model.js';
import { fibreKeys, withoutMode } from './unfolding.js';

/** A tensor that is low-rank along one mode. */
export interface ModeTerm {
  mode: number;
  /** Its unfolding, as `Tensor.unfold` lays it out. */
  lowRank: LowRank;
  /** If given, `lowRank` has only these columns of the unfolding, and the rest are 0. */
  fibres?: Float64Array;
}

export function sampleTerms(
  shape: readonly number[],
  terms: readonly ModeTerm[],
  indices: Indices,
): Float64Array {
  const values = new Float64Array(indices[0].length);
  for (const { mode, lowRank, fibres } of terms) {
    fibreKeys(shape, indices, mode).forEach((key, p) => {
      const column = fibres ? placeOf(fibres, key) : key;
      if (column >= 0) values[p] += lowRank.get(indices[mode][p], column);
    });
  }
  return values;
}

/** A sum of tensors that are each low-rank along one mode. */
export class ModeModel extends TensorModel {
  /** @internal */
  constructor(
    observed: Entries,
    readonly terms: readonly ModeTerm[],
  ) {
    super(observed);
  }

  /** Of each term. */
  get ranks(): number[] {
    return this.terms.map(({ lowRank }) => lowRank.rank);
  }

  /** @internal */
  expand(): Tensor {
    const dense = new Tensor(this.shape);
    for (const { mode, lowRank, fibres } of this.terms) {
      const { left, right: stored } = toFactors(lowRank);
      const right = fibres
        ? new Matrix(volume(withoutMode(this.shape, mode)), lowRank.rank)
        : stored;
      fibres?.forEach((key, k) => right.row(key).set(stored.row(k)));
      backend().combine(
        1,
        dense.data,
        1,
        Tensor.fold(timesTranspose(left, right), mode, this.shape).data,
        dense.data,
      );
    }
    return dense;
  }

  /** @internal */
  sample(indices: Indices): Float64Array {
    return sampleTerms(this.shape, this.terms, indices);
  }
}
