import { LowRankError } from './errors.js';
import type { Shape } from './matrix.js';
import { allocate } from './memory.js';

/** The positions of a sparse matrix: row i holds entries `rowStart[i]` to `rowStart[i + 1] - 1`. */
export interface Pattern extends Shape {
  readonly rowStart: Int32Array;
  readonly colIndex: Int32Array;
}

export interface CompressedRows extends Pattern {
  readonly values: Float64Array;
}

/** What to do where one position is given more than once. */
export type DuplicateRule = 'error' | 'last' | 'sum' | 'mean';
export const DUPLICATE_RULES: readonly DuplicateRule[] = ['error', 'last', 'sum', 'mean'];

export interface Triplets {
  rowIndex: Int32Array;
  colIndex: Int32Array;
  values: Float64Array;
}

/** Empty storage with room in each row for as many entries as name it in `rowIndices`. */
function layOut(rows: number, cols: number, rowIndices: readonly Int32Array[]): CompressedRows {
  const what = `a sparse ${rows} x ${cols} matrix`;
  const rowStart = allocate(Int32Array, rows + 1, what);
  for (const rowIndex of rowIndices) {
    for (let p = 0; p < rowIndex.length; p++) rowStart[rowIndex[p] + 1]++;
  }
  for (let i = 0; i < rows; i++) rowStart[i + 1] += rowStart[i];
  const colIndex = allocate(Int32Array, rowStart[rows], what);
  return { rows, cols, rowStart, colIndex, values: allocate(Float64Array, rowStart[rows], what) };
}

/** The two passes that sort triplets, which a backend does faster. */
export interface RowSorter {
  /** Puts each entry at the place that `next` holds for its row, and raises that. */
  placeEntries(entries: Triplets, next: Int32Array, out: CompressedRows): void;
  /** Sorts each row by column, keeping the order of repeats. */
  sortRows(a: CompressedRows): void;
}

function placeEntries(
  { rowIndex, colIndex, values }: Triplets,
  next: Int32Array,
  out: CompressedRows,
): void {
  for (let p = 0; p < values.length; p++) {
    const to = next[rowIndex[p]]++;
    out.colIndex[to] = colIndex[p];
    out.values[to] = values[p];
  }
}

/** The transpose, whose rows come out sorted whatever their order was. */
export function transposeRows(a: CompressedRows): CompressedRows {
  const { rowStart, colIndex, values } = a;
  const result = layOut(a.cols, a.rows, [colIndex]);
  const next = result.rowStart.slice(0, a.cols);
  for (let i = 0; i < a.rows; i++) {
    for (let p = rowStart[i], end = rowStart[i + 1]; p < end; p++) {
      const to = next[colIndex[p]]++;
      result.colIndex[to] = i;
      result.values[to] = values[p];
    }
  }
  return result;
}

/** Few enough entries to stay in cache while they are sorted. */
const BAND_ENTRIES = 1 << 15;

/** By transposing bands of rows there and back. */
function sortRows({ rows, cols, rowStart, colIndex, values }: CompressedRows): void {
  const least = Math.min(Math.max(BAND_ENTRIES, cols), values.length);
  const longest = rowStart.reduce(
    (most, start, i) => (i === 0 ? 0 : Math.max(most, start - rowStart[i - 1])),
    0,
  );
  const what = `a sparse ${rows} x ${cols} matrix`;
  const [bandRows, bandCols] = [0, 1].map(() => allocate(Int32Array, least + longest, what));
  const bandValues = allocate(Float64Array, least + longest, what);
  const nextInColumn = allocate(Int32Array, cols + 1, what);
  const nextInRow = rowStart.slice(0, rows);
  for (let first = 0, last = 0; first < rows; first = last) {
    do last++;
    while (last < rows && rowStart[last] - rowStart[first] < least);
    const [start, end] = [rowStart[first], rowStart[last]];
    nextInColumn.fill(0);
    for (let p = start; p < end; p++) nextInColumn[colIndex[p] + 1]++;
    for (let j = 0; j < cols; j++) nextInColumn[j + 1] += nextInColumn[j];
    for (let i = first; i < last; i++) {
      for (let p = rowStart[i]; p < rowStart[i + 1]; p++) {
        const to = nextInColumn[colIndex[p]]++;
        bandRows[to] = i;
        bandCols[to] = colIndex[p];
        bandValues[to] = values[p];
      }
    }
    for (let k = 0; k < end - start; k++) {
      const to = nextInRow[bandRows[k]]++;
      colIndex[to] = bandCols[k];
      values[to] = bandValues[k];
    }
  }
}

export const plainSorter: RowSorter = { placeEntries, sortRows };

/** Too few to be worth loading a backend for. */
const FEW_ENTRIES = 1 << 12;
let fastSorter = (): RowSorter => plainSorter;

/** Lets a backend sort long lists. */
export function sortWith(getSorter: () => RowSorter): void {
  fastSorter = getSorter;
}

/** Whether the columns rise within each row, so that none is repeated. */
function isRising({ rows, rowStart, colIndex }: Pattern): boolean {
  for (let i = 0; i < rows; i++) {
    for (let p = rowStart[i] + 1, end = rowStart[i + 1]; p < end; p++)
      if (colIndex[p] <= colIndex[p - 1]) return false;
  }
  return true;
}

function mergeDuplicates(a: CompressedRows, rule: DuplicateRule): CompressedRows {
  const { rowStart, colIndex, values } = a;
  let kept = 0;
  let p = 0;
  for (let i = 0; i < a.rows; i++) {
    for (const end = rowStart[i + 1]; p < end; kept++) {
      const first = p;
      let total = values[p];
      while (++p < end && colIndex[p] === colIndex[first]) total += values[p];
      if (rule === 'error' && p - first > 1) {
        throw new LowRankError(
          'INVALID_INPUT',
          `row ${i}, column ${colIndex[first]} is given ${p - first} times; ` +
            `pass { duplicates: 'last' }, 'sum' or 'mean' to merge repeated positions`,
        );
      }
      colIndex[kept] = colIndex[first];
      values[kept] = rule === 'last' ? values[p - 1] : total / (rule === 'mean' ? p - first : 1);
    }
    rowStart[i + 1] = kept;
  }
  if (kept === values.length) return a;
  // A copy would raise the peak memory, so it is made only where it gives much back.
  const cut = kept < 0.9 * values.length ? 'slice' : 'subarray';
  return { ...a, colIndex: colIndex[cut](0, kept), values: values[cut](0, kept) };
}

/** Sorts checked triplets into new arrays, in linear time. */
export function compressTriplets(
  { rows, cols }: Shape,
  blocks: readonly Triplets[],
  rule: DuplicateRule,
): CompressedRows {
  const grouped = layOut(
    rows,
    cols,
    blocks.map(({ rowIndex }) => rowIndex),
  );
  const next = grouped.rowStart.slice(0, rows);
  const sorter = grouped.values.length < FEW_ENTRIES ? plainSorter : fastSorter();
  for (const block of blocks) sorter.placeEntries(block, next, grouped);
  if (isRising(grouped)) return grouped;
  sorter.sortRows(grouped);
  return isRising(grouped) ? grouped : mergeDuplicates(grouped, rule);
}
