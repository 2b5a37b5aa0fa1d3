import { isIndex, isList, requireLength } from '../core/checks.js';
import { describe, LowRankError, unexpected } from '../core/errors.js';
import { type Id, IdNumbering, Ids, idText } from '../core/ids.js';
import type { MatrixLike } from '../core/matrix.js';
import { Ratings, withIds } from '../core/ratings.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { type Input, observedInput } from '../method/input.js';

/** Statements that a row, such as a user, prefers one column, such as a film, to another. They may contradict each other. */
export class Comparisons {
  /** @internal */
  constructor(
    /** The indices of the row, the winner and the loser of each, one after another. */
    readonly triples: Int32Array,
    readonly rowIds: Ids,
    readonly colIds: Ids,
  ) {}

  /** Builds from three parallel lists of ids. */
  static from(
    rowIds: ArrayLike<Id>,
    winnerIds: ArrayLike<Id>,
    loserIds: ArrayLike<Id>,
  ): Comparisons {
    const lists = Object.entries({ rowIds, winnerIds, loserIds });
    for (const [name, ids] of lists) {
      if (!isList(ids)) throw unexpected(name, 'a list of ids', ids);
      requireLength(name, ids, rowIds.length);
    }
    const [rows, cols, triples] = [
      new IdNumbering(),
      new IdNumbering(),
      new Int32Array(3 * rowIds.length),
    ];
    for (let at = 0; at < rowIds.length; at++) {
      lists.forEach(
        ([name, ids], k) =>
          (triples[3 * at + k] = (k === 0 ? rows : cols).indexOf(
            idText(`each of ${name}`, ids[at]),
          )),
      );
      if (triples[3 * at + 1] === triples[3 * at + 2])
        throw new LowRankError(
          'INVALID_INPUT',
          `comparison ${at} has ${describe(winnerIds[at])} as both its winner and its loser`,
        );
    }
    return new Comparisons(triples, new Ids(rows.labels()), new Ids(cols.labels()));
  }

  get count(): number {
    return this.triples.length / 3;
  }
}

export type Rated = Ratings | SparseMatrix | MatrixLike;

export function checkRated(name: string, value: unknown): Ratings {
  const matrix = observedInput(name).parse(
    (value instanceof Ratings ? value.matrix : value) as MatrixLike,
  );
  return value instanceof Ratings ? value : withIds(matrix, value);
}

export const preferencesInput: Input<Comparisons | Rated, Comparisons | Ratings> = {
  name: 'data',
  kind: 'observed',
  expected:
    'Comparisons; or Ratings, a SparseMatrix, or a dense matrix with NaN for missing entries',
  parse(value) {
    if (!(value instanceof Comparisons)) return checkRated(this.name, value);
    const { triples, rowIds, colIds, count } = value;
    if (count === 0) throw new LowRankError('INVALID_INPUT', 'data has no comparisons');
    if (
      Number.isInteger(count) &&
      triples.every((index, at) => isIndex(index, (at % 3 === 0 ? rowIds : colIds).size))
    )
      return value;
    throw new LowRankError(
      'INVALID_INPUT',
      'data.triples is damaged: it must hold a row, a winner and a loser for each comparison',
    );
  },
};
