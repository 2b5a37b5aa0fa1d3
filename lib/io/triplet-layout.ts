import { describe } from '../core/errors.js';
import type { Line } from './delimited.js';
import { badFormat } from './files.js';
import { looksMissing, looksNumeric } from './numbers.js';

/** A header name, or a position counted from 1. */
export type ColumnChoice = string | number;

export interface TripletLayout {
  /** Lines before this one are titles and the header. */
  firstLine: number;
  /** How many fields the first line of data has. */
  width: number;
  /** The positions, from 0, of the row id, the column id and the value. */
  positions: number[];
  warnings: string[];
}

const ROLES = [
  /^(user|customer|person|reviewer|row|uid$|i$)/i,
  /^(item|movie|film|product|book|song|col|iid$|j$)/i,
  /^(rating|value|score|stars|count|weight|x$)/i,
];
const ADVICE = 'name the row, column and value fields with the option columns (--columns)';

const holdsValue = (field: string): boolean => looksNumeric(field) || looksMissing(field);
const isFraction = (field: string): boolean =>
  looksNumeric(field) && !Number.isInteger(Number(field.replace(',', '.')));

export function looksLikeTriplet(fields: readonly string[]): boolean {
  return fields.length >= 3 && fields.some(looksNumeric);
}

function choose(
  path: string,
  columns: readonly ColumnChoice[],
  names: readonly string[],
): number[] {
  return columns.map((column) => {
    if (typeof column === 'number') return column - 1;
    const position = names.findIndex((name) => name.toLowerCase() === column.toLowerCase());
    if (position >= 0) return position;
    const found =
      names.length > 0 ? `the header has ${describe(names.join(', '))}` : 'there is no header';
    throw badFormat(path, `no field is called ${describe(column)}: ${found}`);
  });
}

/** Fields whose names tell their role take it, and the rest fill the other roles in order. */
function guess(names: readonly string[], width: number): { positions: number[]; named: number } {
  const named = ROLES.map((role) => {
    const matches = names.filter((name) => role.test(name));
    return names.indexOf(matches.find((name) => /id$/i.test(name)) ?? matches[0]);
  });
  // pandas and R put their own row numbers first, under an empty name.
  const skip = width > 3 && /^(|unnamed: 0|index)$/i.test(names[0] ?? 'none') ? 1 : 0;
  const free = [0, 1, 2, 3, 4, 5].filter((at) => at >= skip && !named.includes(at));
  const positions = named.map((at) => (at >= 0 ? at : (free.shift() as number)));
  return { positions, named: named.filter((at) => at >= 0).length };
}

/** Finds where the data starts and which fields hold it, from the first lines of a file. */
export function findTripletLayout(
  path: string,
  sample: readonly Line[],
  columns: readonly ColumnChoice[] | undefined,
): TripletLayout {
  const isComment = ({ fields }: Line): boolean =>
    /^[#%]/.test(fields[0]) && !looksLikeTriplet(fields);
  const start = sample.findIndex(
    (line) =>
      looksLikeTriplet(line.fields) ||
      (line.fields.length >= 3 &&
        line.fields[1] !== '' &&
        holdsValue(line.fields[2]) &&
        !isComment(line)),
  );
  if (start < 0) {
    const seen =
      sample.length > 0
        ? `; line ${sample[0].number} is ${describe(sample[0].fields.join(' '))}`
        : '';
    throw badFormat(path, `found no line with a row id, a column id and a number${seen}`);
  }
  const data = sample.slice(start);
  const width = data[0].fields.length;
  const header = sample
    .slice(0, start)
    .findLast(({ fields }) => fields.filter(Boolean).length >= 3);
  const given = header?.fields.map((name) => name.replace(/^[#%]\s*/, '')) ?? [];
  // R's write.table leaves out the name of its row numbers.
  const names =
    given.length === width - 1 && data.every(({ fields }, k) => fields[0] === String(k + 1))
      ? ['', ...given]
      : given;

  const guessed = guess(names, width);
  const positions = columns ? choose(path, columns, names) : guessed.positions;
  if (!columns && guessed.named < 2) {
    const fractional = data.filter(({ fields }) =>
      positions.slice(0, 2).some((at) => isFraction(fields[at] ?? '')),
    );
    const fieldsInUse = data[0].fields.slice(positions[0]).filter(Boolean).length;
    if (fieldsInUse > 4 || 2 * fractional.length > data.length) {
      throw badFormat(
        path,
        `this looks like a table, not one rating per line. Save a table as .npy; for ratings, ${ADVICE}`,
      );
    }
  }
  const understood = header && (columns !== undefined || guessed.named > 0);
  const skipped = sample
    .slice(0, start)
    .filter((line) => !(understood && line === header) && !isComment(line));
  const warnings = skipped.map(
    ({ number, fields }) =>
      `line ${number} was taken for a title or header: ${describe(fields.join(' ').trim())}`,
  );
  return { firstLine: data[0].number, width, positions, warnings };
}
