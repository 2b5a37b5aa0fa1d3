// Writes delimited text in which labels stay text.

import { extname } from 'node:path';
import { stringify } from 'csv-stringify/sync';
import type { Matrix } from '../../core/matrix.js';
import type { Ratings } from '../../core/ratings.js';
import { Table } from '../../core/table.js';
import { looksNumeric } from './numbers.js';
import { Scanner } from './scanner.js';
import type { TableOrigin } from './table.js';

export type Cell = string | number | boolean;
type Row = readonly Cell[];

const CELLS_PER_CHUNK = 50_000;

/** A spreadsheet would run such text as a formula; the apostrophe keeps it text. */
function asText(cell: Cell): string {
  const dangerous =
    typeof cell === 'string' && /^\s*[=+\-@＝＋－＠]|^[\t\r]/.test(cell) && !looksNumeric(cell);
  return dangerous ? `'${cell}` : String(cell);
}

/** CSV text in pieces. */
export function* encodeCsv(rows: Iterable<Row>, delimiter = ','): Generator<string> {
  let [batch, cells]: [string[][], number] = [[], 0];
  const encode = (): string => stringify(batch, { delimiter, quoted_match: /[\r;\t]/ });
  for (const row of rows) {
    batch.push(row.map(asText));
    if ((cells += row.length + 1) < CELLS_PER_CHUNK) continue;
    yield encode();
    [batch, cells] = [[], 0];
  }
  yield encode();
}

/** Tabs for a .tsv, commas for a .csv. Text keeps the delimiter that it came with where that suits the name. */
export function delimiterFor(path: string, original = ','): string {
  const extension = extname(path).toLowerCase();
  if (extension === '.tsv' || extension === '.tab') return '\t';
  if (extension === '.csv') return original === ';' ? ';' : ',';
  return original;
}

export function* matrixRows(matrix: Matrix): Generator<Row> {
  const { columnNames, rowLabels, labelName } =
    matrix instanceof Table ? matrix : new Table(matrix);
  if (columnNames) yield rowLabels ? [labelName, ...columnNames] : columnNames;
  for (let i = 0; i < matrix.rows; i++)
    yield rowLabels ? [rowLabels[i], ...matrix.row(i)] : [...matrix.row(i)];
}

export function* ratingRows({ matrix, rowIds, colIds }: Ratings): Generator<Row> {
  yield ['row', 'col', 'value'];
  for (let i = 0; i < matrix.rows; i++) {
    for (let p = matrix.rowStart[i]; p < matrix.rowStart[i + 1]; p++)
      yield [rowIds.at(i), colIds.at(matrix.colIndex[p]), matrix.values[p]];
  }
}

/** Every line of the text that `table` came from, with its gaps taken from `values`. */
export function* filledRows(table: Table, origin: TableOrigin, values: Matrix): Generator<Row> {
  const rows: Row[] = [];
  let i = 0;
  const scanner = new Scanner('the table', origin.delimiter, (record) => {
    const cells = record.fields();
    if (record.line === origin.shortHeaderLine) cells.unshift('');
    if (record.line === origin.lines[i]) {
      origin.fields.forEach((field, j) => {
        const at = i * table.cols + j;
        if (Number.isNaN(table.data[at]))
          cells[field] = String(values.data[at]).replace('.', origin.decimal);
      });
      i++;
    }
    rows.push(Array.from(cells, (cell: string | undefined) => cell ?? ''));
  });
  for (const chunk of origin.chunks) {
    scanner.push(chunk);
    yield* rows.splice(0);
  }
  scanner.finish();
  yield* rows;
}
