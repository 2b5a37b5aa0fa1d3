// Text with a row id, a column id and perhaps a value on each line.

import { backend } from '../../backend/index.js';
import { unexpected } from '../../core/errors.js';
import { IdNumbering, Ids } from '../../core/ids.js';
import { Ratings } from '../../core/ratings.js';
import { TripletList } from '../../core/triplet-list.js';
import { badFormat, inFile } from '../files.js';
import type { DelimitedText } from './delimited.js';
import { IdCache } from './id-cache.js';
import { NumberReader } from './numbers.js';
import { findColumns, isComment, showLine, warnOfTitles } from './preamble.js';
import { type BulkReader, Scanner } from './scanner.js';
import { guessTripletLayout, isFloatId, type Roles } from './triplet-layout.js';

/** One that cannot be part of a number. */
const PLAIN_DELIMITER = /^([ \t,;|]|::)$/;

/** The lines of data of one file, with their ids numbered in order of first appearance. */
class EntryLines {
  readonly ids = [new IdNumbering(), new IdNumbering()];
  readonly valueField: number;
  readonly sampledValues: string[];
  private readonly positions: number[];
  private readonly caches: IdCache[];
  private readonly firstLine: number;
  private readonly width: number;

  constructor(
    private readonly text: DelimitedText,
    roles: Roles,
  ) {
    const { source, sample } = text;
    const { columns, header: headerGiven } = source.settings;
    if (columns && columns.length !== roles)
      throw unexpected('columns', `a list of ${roles} fields`, columns, 'INVALID_OPTION');
    const { titles, header, names, data, positions, named } = guessTripletLayout(text, roles);
    if (!data.some(({ fields }) => fields.length >= roles)) {
      const seen =
        sample.length > 0 ? `; line ${sample[0].number} is ${showLine(sample[0].fields)}` : '';
      throw badFormat(
        source.name,
        `found no line with a row id, a column id${roles === 3 ? ' and a number' : ''}${seen}`,
      );
    }
    warnOfTitles(text, titles);
    if (header && headerGiven === undefined && !columns && !named.includes(true))
      source.warn(
        `line ${header.number} was taken for a header (--no-header): ${showLine(header.fields)}`,
      );

    this.firstLine = data[0].number;
    this.width = header ? names.length : data[0].fields.length;
    this.positions = columns ? findColumns(source.name, columns, names, this.width) : positions;
    const column = (role: number): string[] =>
      data.map(({ fields }) => fields[this.positions[role]] ?? '');
    this.valueField = this.positions[2];
    this.sampledValues = column(2);
    this.caches = this.ids.map((numbering, role) => {
      const areFloats = column(role).every((id) => isFloatId(id));
      const textOf = (record: Scanner, field: number): string => {
        const id = record.text(field);
        if (id === '') throw record.fault('an id is empty');
        return areFloats && isFloatId(id) ? String(Number(id.replace(',', '.'))) : id;
      };
      return new IdCache(textOf, (id) => inFile(source.name, () => numbering.indexOf(id)));
    });
  }

  /** A reader of whole runs of plain lines, where that is faster than the scanner. */
  inBulk(numbers: NumberReader, triplets: TripletList): BulkReader | undefined {
    const { delimiter } = this.text;
    if (
      backend().name !== 'native' ||
      new Set(this.positions).size < 3 ||
      Math.max(...this.positions) >= this.width ||
      !PLAIN_DELIMITER.test(delimiter)
    )
      return undefined;
    const [rowField, colField, valueField] = this.positions;
    const [rows, cols] = this.caches;
    const layout = { delimiter, fields: this.width, rowField, colField, valueField };
    return (bytes, line) => {
      if (line < this.firstLine) return 0;
      return triplets.addMany(Math.floor(bytes.length / (2 * this.width)), (room) => {
        const count = backend().readPlainLines(
          bytes,
          { ...layout, hasPoint: numbers.hasPoint },
          room,
        );
        const { rowIndex, colIndex, values } = room;
        if (numbers.holdsMissing(values.subarray(0, count))) return 0;
        rows.renumber(rowIndex.subarray(0, count));
        cols.renumber(colIndex.subarray(0, count));
        return count;
      });
    };
  }

  forEach(
    onEntry: (row: number, col: number, record: Scanner) => void,
    inBulk?: BulkReader,
  ): Promise<void> {
    const { firstLine, width, text } = this;
    const [rowField, colField] = this.positions;
    const [rows, cols] = this.caches;
    const needed = Math.max(...this.positions) + 1;

    const onRecord = (record: Scanner): void => {
      if (record.line < firstLine || (record.count < 2 && record.isEmpty(0))) return;

      const isUsual =
        record.count >= needed &&
        record.count <= width &&
        !record.startsLikeComment() &&
        !record.isEmpty(rowField) &&
        !record.isEmpty(colField);
      if (isUsual || this.isData(record, needed))
        onEntry(rows.indexOf(record, rowField), cols.indexOf(record, colField), record);
    };
    return new Scanner(text.source.name, text.delimiter, onRecord).read(text.chunks(), inBulk);
  }

  /** Judges a line that is out of the ordinary. */
  private isData(record: Scanner, needed: number): boolean {
    const fields = record.fields();
    if (!fields.some(Boolean) || isComment(fields, this.width, this.text.delimiter)) return false;
    // An extra field is usually a stray delimiter, which would shift or cut the value.
    if (fields.length < needed || fields.findLastIndex(Boolean) >= this.width) {
      throw record.fault(
        `expected ${Math.max(this.width, needed)} fields, found ${fields.length} in ${showLine(fields)}`,
      );
    }
    if (fields[this.positions[0]] && fields[this.positions[1]]) return true;
    throw record.fault(`an id is empty in ${showLine(fields)}`);
  }
}

export async function parseRatings(text: DelimitedText): Promise<Ratings> {
  const { source } = text;
  const lines = new EntryLines(text, 3);
  const numbers = new NumberReader(source, text.delimiter, lines.sampledValues);
  const triplets = new TripletList();
  let gaps = 0;
  const addLine = (row: number, col: number, record: Scanner): void => {
    const value = numbers.read(record, lines.valueField);
    if (Number.isNaN(value)) gaps++;
    else triplets.add(row, col, value);
  };
  await lines.forEach(addLine, lines.inBulk(numbers, triplets));
  numbers.finish();

  if (triplets.count === 0) throw badFormat(source.name, 'every value is missing');
  if (gaps > 0) source.warn(`${gaps} ${gaps === 1 ? 'line has' : 'lines have'} a missing value`);
  const [rowIds, colIds] = lines.ids.map((numbering) => numbering.labels());
  const shape = { rows: rowIds.length, cols: colIds.length };
  const matrix = inFile(source.name, () =>
    triplets.compress(shape, source.settings.duplicates ?? 'last', source.warn),
  );
  return new Ratings(matrix, Ids.trust(rowIds), Ids.trust(colIds), source.warnings);
}

export interface Pairs {
  rowIds: string[];
  colIds: string[];
  warnings: readonly string[];
}

export async function parsePairs(text: DelimitedText): Promise<Pairs> {
  const lines = new EntryLines(text, 2);
  const indices: [number[], number[]] = [[], []];
  await lines.forEach((row, col) => {
    indices[0].push(row);
    indices[1].push(col);
  });
  const [rowIds, colIds] = lines.ids.map((numbering, role) => {
    const labels = numbering.labels();
    return indices[role].map((index) => labels[index]);
  });
  return { rowIds, colIds, warnings: text.source.warnings };
}
