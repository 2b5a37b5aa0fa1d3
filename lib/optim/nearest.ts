import type { Matrix } from '../core/matrix.js';
import {
  centreColumns,
  rowArgMax,
  rowDots,
  rowRange,
  subtractRow,
  timesTranspose,
} from '../linalg/dense.js';

const BLOCK_ENTRIES = 1 << 20;

/** Visits blocks of a measure that falls as a query's distance from a reference grows. */
function forEachCloseness(
  queries: Matrix,
  references: Matrix,
  visit: (closeness: Matrix, from: number) => void,
): void {
  const halves = rowDots(references, references).map((square) => square / 2);
  const block = Math.ceil(BLOCK_ENTRIES / references.rows);
  for (let from = 0; from < queries.rows; from += block)
    visit(
      subtractRow(
        timesTranspose(rowRange(queries, Math.min(block, queries.rows - from), from), references),
        halves,
      ),
      from,
    );
}

/** For each row of `queries`, the nearest row of `references`. */
export function nearestRow(queries: Matrix, references: Matrix): Int32Array {
  const nearest = new Int32Array(queries.rows);
  forEachCloseness(queries, references, (closeness, from) =>
    nearest.set(rowArgMax(closeness), from),
  );
  return nearest;
}

/** For each row, up to `count` of the rows that it may have, nearest first. */
export function nearestRows(
  a: Matrix,
  count: number,
  mayHave: (row: number, other: number) => boolean,
): number[][] {
  const [centred, lists] = [centreColumns(a), [] as number[][]];
  forEachCloseness(centred, centred, (block, from) => {
    for (let row = from; row < from + block.rows; row++) {
      const [closeness, best] = [block.row(row - from), [] as number[]];
      for (let other = 0; other < a.rows; other++) {
        if (
          (best.length === count && closeness[other] <= closeness[best[count - 1]]) ||
          !mayHave(row, other)
        )
          continue;
        best.splice(
          best.findLastIndex((known) => closeness[known] >= closeness[other]) + 1,
          0,
          other,
        );
        if (best.length > count) best.pop();
      }
      lists.push(best);
    }
  });
  return lists;
}
