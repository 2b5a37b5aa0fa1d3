// Text with one row of a matrix on each line.

import { BlockList } from '../../core/block-list.js';
import { Matrix } from '../../core/matrix.js';
import { Table } from '../../core/table.js';
import type { DelimitedText } from './delimited.js';
import { type DecimalMark, NumberReader } from './numbers.js';
import { isComment, showLine } from './preamble.js';
import { Scanner } from './scanner.js';
import { findTableLayout } from './table-layout.js';

/** The text that a table came from, so that it can be written again with only its gaps changed. */
export interface TableOrigin {
  chunks: Buffer[];
  delimiter: string;
  decimal: DecimalMark;
  wasMarked: boolean;
  /** The line of each row, and the field of each column. */
  lines: Int32Array;
  fields: number[];
  /** The line of a header that has no name for the row labels. */
  shortHeaderLine: number | undefined;
}

export const tableOrigins = new WeakMap<Table, TableOrigin>();

function isBlank(record: Scanner): boolean {
  for (let field = 0; field < record.count; field++) if (!record.isEmpty(field)) return false;
  return true;
}

/** False for a comment; throws for a line of another width. */
function isRow(record: Scanner, width: number, least: number, delimiter: string): boolean {
  if (record.count === width && !record.startsLikeComment()) return true;
  const fields = record.fields();
  if (isComment(fields, width, delimiter)) return false;
  if (fields.length >= least && fields.findLastIndex(Boolean) < width) return true;
  throw record.fault(`expected ${width} fields, found ${fields.length} in ${showLine(fields)}`);
}

async function* keeping(chunks: AsyncIterable<Buffer>, kept: Buffer[]): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    kept.push(chunk);
    yield chunk;
  }
}

/** With `keepText`, the table is entered in `tableOrigins`. */
export async function parseTable(text: DelimitedText, keepText: boolean): Promise<Table> {
  const { source, delimiter, sample } = text;
  const { emptyRows, columns, skip = 0 } = source.settings;
  const { headerLine, names, data, width, labelField, numberFields } = findTableLayout(text);
  const sampled = data
    .slice(0, 200)
    .flatMap(({ fields }) => numberFields.map((at) => fields[at] ?? ''));
  const numbers = new NumberReader(source, delimiter, sampled);
  // A trailing delimiter may be left off.
  const least =
    Math.max(
      names.findLastIndex(Boolean),
      ...data.map(({ fields }) => Math.min(fields.findLastIndex(Boolean), width - 1)),
    ) + 1;
  const firstLine =
    headerLine === undefined && emptyRows !== 'missing' ? data[0].number : (headerLine ?? skip) + 1;

  const values = new BlockList(Float64Array, `the table in ${source.name}`);
  const lines = new BlockList(Int32Array, `the table in ${source.name}`);
  const rowLabels: string[] = [];
  const isUsed = new Uint8Array(numberFields.length);
  const empty = { pending: 0, between: 0 };
  const onRecord = (record: Scanner): void => {
    if (record.line < firstLine) return;
    if (isBlank(record)) {
      if (record.count < width) return;
      if (emptyRows !== 'missing') {
        empty.pending++;
        return;
      }
    } else if (record.line < data[0].number || !isRow(record, width, least, delimiter)) return;
    empty.between = empty.pending;
    lines.push(record.line);
    if (labelField !== undefined) rowLabels.push(record.text(labelField));
    for (let j = 0; j < numberFields.length; j++) {
      values.push(numbers.read(record, numberFields[j]));
      if (!record.isEmpty(numberFields[j])) isUsed[j] = 1;
    }
  };
  const chunks: Buffer[] = [];
  await new Scanner(source.name, delimiter, onRecord).read(
    keepText ? keeping(text.chunks(), chunks) : text.chunks(),
  );
  numbers.finish();
  if (empty.between > 0 && emptyRows === undefined && labelField === undefined) {
    source.warn(
      `${empty.between} empty ${empty.between === 1 ? 'row was' : 'rows were'} skipped; to keep such rows as gaps, give the option emptyRows (--empty-rows missing)`,
    );
  }

  // Spreadsheets leave columns with no name and no cell. With no header, only those at the edges are such.
  const [firstUsed, lastUsed] = [isUsed.indexOf(1), isUsed.lastIndexOf(1)];
  const kept = [...numberFields.keys()].filter(
    (j) =>
      columns ??
      (isUsed[j] === 1 ||
        (headerLine === undefined ? j > firstUsed && j < lastUsed : names[numberFields[j]] !== '')),
  );
  if (headerLine === undefined && !columns && labelField === undefined && firstUsed > 0)
    source.warn(
      `the first ${firstUsed === 1 ? 'column is' : `${firstUsed} columns are`} empty, and left out (--columns)`,
    );
  const all = new Matrix(lines.length, numberFields.length, values.toArray());
  const matrix =
    kept.length === all.cols
      ? all
      : Matrix.generate(all.rows, kept.length, (i, j) => all.data[i * all.cols + kept[j]]);
  const fields = kept.map((j) => numberFields[j]);
  const table = new Table(matrix, {
    columnNames: headerLine === undefined ? undefined : fields.map((at) => names[at]),
    rowLabels: labelField === undefined ? undefined : rowLabels,
    labelName: labelField === undefined ? undefined : names[labelField],
    warnings: source.warnings,
  });
  if (keepText) {
    const isShort = sample.some(
      ({ number, fields }) => number === headerLine && fields.length < width,
    );
    const { wasMarked } = text.encoding;
    tableOrigins.set(table, {
      chunks,
      delimiter,
      decimal: numbers.mark,
      wasMarked,
      lines: lines.toArray(),
      fields,
      shortHeaderLine: isShort ? headerLine : undefined,
    });
  }
  return table;
}
