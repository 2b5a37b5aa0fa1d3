import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import {
  asRow,
  centreColumns,
  ones,
  rowArgMax,
  rowDots,
  rowRange,
  timesTranspose,
} from '../linalg/dense.js';

const BLOCK_ENTRIES = 1 << 20;

/** Visits blocks of a measure that falls as a query's distance from a reference grows. */
function forEachCloseness(
  queries: Matrix,
  references: Matrix,
  visit: (closeness: Matrix, from: number) => void,
): void {
  const squares = rowDots(references, references);
  const block = Math.ceil(BLOCK_ENTRIES / references.rows);
  const buffer = new Matrix(Math.min(block, queries.rows), references.rows);
  for (let from = 0; from < queries.rows; from += block) {
    const part = rowRange(queries, Math.min(block, queries.rows - from), from);
    const closeness = timesTranspose(part, references, rowRange(buffer, part.rows));
    backend().gemm(-0.5, ones(part.rows), false, asRow(squares), false, 1, closeness);
    visit(closeness, from);
  }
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
      for (let other = 0, bar = -Infinity; other < closeness.length; other++) {
        if (closeness[other] <= bar || !mayHave(row, other)) continue;
        best.splice(
          best.findLastIndex((known) => closeness[known] >= closeness[other]) + 1,
          0,
          other,
        );
        if (best.length > count) best.pop();
        if (best.length === count) bar = closeness[best[count - 1]];
      }
      lists.push(best);
    }
  });
  return lists;
}
