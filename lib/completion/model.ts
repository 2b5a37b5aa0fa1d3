import { isList, requireLength } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import type { Id, Ids } from '../core/ids.js';
import type { LowRank } from '../linalg/low-rank.js';
import type { Convergence, HistoryEntry, StopReason } from '../method/driver.js';
import type { BySide } from '../optim/coverage.js';
import type { Offsets } from './offsets.js';

export interface Prediction {
  value: number;
  /** The standard deviation of the true entry about `value`. */
  sd: number;
  /** False where the row or the column was never seen, and `value` is only a baseline. */
  known: boolean;
}

export interface Predictions {
  values: Float64Array;
  sd: Float64Array;
  /** 1 where both ids were seen, else 0. */
  known: Uint8Array;
}

export interface ModelParts extends Convergence {
  method: string;
  parameters: Readonly<Record<string, unknown>>;
  warnings: readonly string[];
  undetermined: BySide;
  rowIds: Ids;
  colIds: Ids;
  lowRank: LowRank;
  offsets: Offsets;
  counts: BySide;
  /** The error of a known pair, and of any other. */
  sd: { known: number; unknown: number };
  range: readonly [number, number];
}

/** What `complete` learnt about a matrix. */
export class CompletionModel implements Convergence {
  /** The method that ran. */
  readonly method: string;
  /** The options that it really used. */
  readonly parameters: Readonly<Record<string, unknown>>;
  readonly converged: boolean;
  readonly stopReason: StopReason;
  readonly iterations: number;
  readonly history: HistoryEntry[];
  readonly warnings: readonly string[];
  /** The indices of the rows and columns with no observation, or fewer than the rank. */
  readonly undetermined: BySide;
  readonly rowIds: Ids;
  readonly colIds: Ids;
  readonly rank: number;

  /** @internal */
  constructor(private readonly parts: ModelParts) {
    this.method = parts.method;
    this.parameters = parts.parameters;
    this.converged = parts.converged;
    this.stopReason = parts.stopReason;
    this.iterations = parts.iterations;
    this.history = parts.history;
    this.warnings = parts.warnings;
    this.undetermined = parts.undetermined;
    this.rowIds = parts.rowIds;
    this.colIds = parts.colIds;
    this.rank = parts.lowRank.rank;
  }

  predict(rowId: Id, colId: Id): Prediction {
    const { lowRank, offsets, counts, sd, range } = this.parts;
    const row = this.rowIds.indexOf(rowId, 'rowId');
    const col = this.colIds.indexOf(colId, 'colId');
    const known = row >= 0 && col >= 0 && counts.rows[row] > 0 && counts.cols[col] > 0;
    const baseline =
      offsets.mean + (row < 0 ? 0 : offsets.rows[row]) + (col < 0 ? 0 : offsets.cols[col]);
    const value = baseline + (known ? lowRank.get(row, col) : 0);
    return {
      value: Math.min(Math.max(value, range[0]), range[1]),
      sd: known ? sd.known : sd.unknown,
      known,
    };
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
}
