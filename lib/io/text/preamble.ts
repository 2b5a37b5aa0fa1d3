// What stands above and between the lines of data: titles, comments and the names of fields.

import { describe } from '../../core/errors.js';
import { badFormat } from '../files.js';
import type { ColumnChoice } from '../options.js';
import type { DelimitedText, Line } from './delimited.js';
import { looksMissing, looksNumeric } from './numbers.js';

export const showLine = (fields: readonly string[]): string =>
  describe(fields.slice(0, 30).join(' ').trim());

/** The share of `items` that pass `test`; 0 of none. */
export function share<T>(items: readonly T[], test: (item: T) => boolean): number {
  return items.length === 0 ? 0 : items.filter(test).length / items.length;
}

/** A label such as "% growth" starts like a comment, but its line has the shape of data. */
export function isComment(fields: readonly string[], width: number, delimiter: string): boolean {
  const [first] = fields;
  if (!/^[#%]/.test(first) || looksMissing(first)) return false;
  if (/^[#%]+$/.test(first) && delimiter === ' ') return true;
  const spaced = /^[#%]+\s/.test(first);
  if (spaced && !fields.some((field) => looksNumeric(field))) return true;
  return fields.length < width || (spaced && fields.length > width);
}

/** The most common number of fields; of equals, that of the later line. */
function usualWidth(lines: readonly Line[]): number {
  const counts = new Map<number, number>();
  let [usual, most] = [0, 0];
  for (const { fields } of lines) {
    const count = (counts.get(fields.length) ?? 0) + 1;
    counts.set(fields.length, count);
    if (count >= most) [usual, most] = [fields.length, count];
  }
  return usual;
}

/** Splits the sample into the titles at its top and the rest, which starts with any header. Comments go. */
export function splitTitles({ sample, delimiter, source }: DelimitedText): {
  titles: Line[];
  body: Line[];
} {
  const width = usualWidth(sample.filter(({ fields }) => !/^[#%]/.test(fields[0])));
  const lines = sample.filter(
    ({ fields, number }) =>
      !isComment(fields, width, delimiter) && !(number === 1 && /^sep=/i.test(fields[0])),
  );
  if (source.settings.skip !== undefined) return { titles: [], body: lines };

  const isWord = (field: string): boolean => !looksNumeric(field) && !looksMissing(field);
  const filled = ({ fields }: Line): number => fields.filter(Boolean).length;
  const isAllWords = ({ fields }: Line): boolean =>
    fields.every((field) => field === '' || isWord(field));
  const isTitle = (line: Line, k: number): boolean => {
    const { fields } = line;
    const next = lines.at(k + 1);
    if (!next || !fields.some(isWord)) return false;
    const headerFollows = lines
      .slice(k + 1, k + 6)
      .some((later) => isAllWords(later) && filled(later) > filled(line));
    if (headerFollows && filled(line) < width) return true;
    if (filled(line) === 1 && width > 1)
      return (
        isAllWords(line) &&
        (fields.length < width ||
          (width > 2 && !lines.slice(1).some((later) => filled(later) === 1)))
      );
    // R's write.table gives a header one field fewer than its rows.
    const couldBeHeader =
      fields.length === width || (fields.length === width - 1 && !isAllWords(next));
    return (
      !couldBeHeader &&
      share(fields, isWord) > 0.5 &&
      (delimiter === ' ' || fields.length < width - 1)
    );
  };
  const start = Math.max(
    lines.findIndex((line, k) => !isTitle(line, k)),
    0,
  );
  return { titles: lines.slice(0, start), body: lines.slice(start) };
}

export function warnOfTitles({ source }: DelimitedText, titles: readonly Line[]): void {
  for (const { number, fields } of titles.slice(0, 5))
    source.warn(`line ${number} was taken for a title (--skip): ${showLine(fields)}`);
}

/** The positions, from 0, of the chosen fields. */
export function findColumns(
  where: string,
  columns: readonly ColumnChoice[],
  names: readonly string[],
  width: number,
): number[] {
  return columns.map((column) => {
    if (typeof column === 'number') {
      if (column <= width) return column - 1;
      throw badFormat(where, `there is no field ${column}: the lines have ${width}`);
    }
    const position = names.includes(column)
      ? names.indexOf(column)
      : names.findIndex((name) => name.toLowerCase() === column.toLowerCase());
    if (position >= 0) return position;
    const found = names.length > 0 ? `the header has ${showLine(names)}` : 'there is no header';
    throw badFormat(where, `no field is called ${describe(column)}: ${found}`);
  });
}
