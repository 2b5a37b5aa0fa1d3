import { stringify } from 'csv-stringify/sync';
import { looksNumeric } from './numbers.js';

export type Cell = string | number | boolean;

const ROWS_PER_CHUNK = 10_000;

/** A spreadsheet would run such text as a formula; the apostrophe keeps it text. */
function asText(cell: Cell): string {
  const dangerous =
    typeof cell === 'string' && /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(cell) && !looksNumeric(cell);
  return dangerous ? `'${cell}` : String(cell);
}

/** CSV text in pieces. */
export function* encodeCsv(
  header: readonly string[],
  count: number,
  row: (index: number) => readonly Cell[],
): Generator<string> {
  yield stringify([header.map(asText)]);
  for (let first = 0; first < count; first += ROWS_PER_CHUNK) {
    const length = Math.min(ROWS_PER_CHUNK, count - first);
    yield stringify(
      Array.from({ length }, (_, k) => row(first + k).map(asText)),
      { quoted_match: /[\r;\t]/ },
    );
  }
}
