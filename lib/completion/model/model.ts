import { isList, requireLength } from '../../core/checks.js';
import { unexpected } from '../../core/errors.js';
import { type Id, Ids } from '../../core/ids.js';
import { Matrix } from '../../core/matrix.js';
import type { Convergence, HistoryEntry, StopReason } from '../../method/driver.js';
import type { BySide } from '../../optim/coverage.js';
import { largestPlaces } from '../../optim/largest.js';
import type { Validation } from '../../validation/report.js';
import { foldInto, type NewRows } from './fold-in.js';
import { clipped, estimateAt, type Prediction, predictAt } from './prediction.js';
import type { ModelState } from './state.js';

export type { Prediction };

export interface Predictions {
  values: Float64Array;
  sd: Float64Array;
  /** 1 where a prediction is `known`, else 0. */
  known: Uint8Array;
}

export interface Recommendation extends Prediction {
  /** The column's id: its label, or its index in a model without labels. */
  id: string | number;
}

/** What `complete` learnt about a matrix. */
export class CompletionModel implements Convergence {
  /** The method that ran. */
  readonly method: string;
  /** The options that it really used. */
  readonly parameters: Readonly<Record<string, unknown>>;
  readonly rank: number;
  readonly converged: boolean;
  readonly stopReason: StopReason;
  readonly iterations: number;
  readonly history: HistoryEntry[];
  readonly colIds: Ids;
  #rowIds: Ids;
  #state: ModelState;

  /** @internal */
  constructor(state: ModelState) {
    this.method = state.method;
    this.parameters = state.parameters;
    this.rank = state.rank;
    this.converged = state.converged;
    this.stopReason = state.stopReason;
    this.iterations = state.iterations;
    this.history = state.history;
    this.colIds = Ids.trust(state.cols.labels ?? state.cols.slots.length);
    this.#rowIds = Ids.trust(state.rows.labels ?? state.rows.slots.length);
    this.#state = state;
  }

  /** @internal */
  get state(): ModelState {
    return this.#state;
  }

  get rowIds(): Ids {
    return this.#rowIds;
  }

  /** What was dropped or assumed, in words for the user. */
  get warnings(): readonly string[] {
    return this.#state.warnings;
  }

  /** The error to expect, and what was tried. Left out where a named method does not measure it. */
  get validation(): Validation | undefined {
    return this.#state.validation;
  }

  /** The indices of the rows and columns with no observation, or fewer than the rank. */
  get undetermined(): BySide {
    return this.#state.undetermined;
  }

  predict(rowId: Id, colId: Id): Prediction {
    return predictAt(
      this.#state,
      this.#slot('rows', rowId, 'rowId'),
      this.#slot('cols', colId, 'colId'),
    );
  }

  /** One prediction per pair `(rowIds[k], colIds[k])`. */
  predictMany(rowIds: ArrayLike<Id>, colIds: ArrayLike<Id>): Predictions {
    if (!isList(rowIds)) throw unexpected('rowIds', 'a list of ids', rowIds);
    if (!isList(colIds)) throw unexpected('colIds', 'a list of ids', colIds);
    const count = rowIds.length;
    requireLength('colIds', colIds, count);
    const all = {
      values: new Float64Array(count),
      sd: new Float64Array(count),
      known: new Uint8Array(count),
    };
    for (let k = 0; k < count; k++) {
      const { value, sd, known } = this.predict(rowIds[k], colIds[k]);
      all.values[k] = value;
      all.sd[k] = sd;
      all.known[k] = Number(known);
    }
    return all;
  }

  /** The `count` columns with the highest predictions, best first, without those the row has seen. */
  recommend(rowId: Id, count = 10): Recommendation[] {
    if (!Number.isSafeInteger(count) || count < 0)
      throw unexpected('count', 'a whole number from 0', count);
    const { cols, seen } = this.#state;
    const row = this.#slot('rows', rowId, 'rowId');
    const taken = new Set(seen.colIndex.subarray(seen.rowStart[row], seen.rowStart[row + 1]));
    // Ranking comes before clipping, which would tie the best columns at the top of the scale.
    const scoreOf = (index: number): number =>
      cols.slots[index] === 0 || taken.has(cols.slots[index])
        ? -Infinity
        : estimateAt(this.#state, row, cols.slots[index]);
    return largestPlaces(cols.slots.length, count, scoreOf).map((index) => ({
      id: this.colIds.at(index),
      ...predictAt(this.#state, row, cols.slots[index]),
    }));
  }

  /**
   * Adds new rows to this model without refitting it, and returns it. `Ratings` bring their own
   * ids; the rows of a matrix get the next indices.
   */
  foldIn(newRows: NewRows): this {
    const state = foldInto(this.#state, newRows, this.#rowIds, this.colIds);
    this.#rowIds = Ids.trust(state.rows.labels ?? state.rows.slots.length);
    this.#state = state;
    return this;
  }

  /** The prediction of every entry, observed or not. */
  toDense(): Matrix {
    const { rows, cols } = this.#state;
    return Matrix.generate(rows.slots.length, cols.slots.length, (i, j) =>
      clipped(this.#state, estimateAt(this.#state, rows.slots[i], cols.slots[j])),
    );
  }

  #slot(side: keyof BySide, id: Id, name: string): number {
    const index = (side === 'rows' ? this.#rowIds : this.colIds).indexOf(id, name);
    return index < 0 ? 0 : this.#state[side].slots[index];
  }
}
