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
  /** The positions, from 0, of the row id, the column id and, if asked for, the value. */
  positions: number[];
  /** For each id: whether it was exported as a float, such as 196.0 or 1.96e+02. */
  floatIds: boolean[];
  warnings: string[];
}

const ROLES = [
  /^(user|customer|person|reviewer|row|uid$|i$)/i,
  /^(item|movie|film|product|book|song|col|iid$|j$)/i,
  /^(rating|value|score|stars|count|weight|x$)/i,
];

const toNumber = (field: string): number => Number(field.replace(',', '.'));
const isFraction = (field = ''): boolean =>
  looksNumeric(field) && !Number.isInteger(toNumber(field));
export const isFloatId = (field = ''): boolean =>
  /^-?\d+(\.0+|(\.\d+)?e\+\d+)$/i.test(field) && Number.isSafeInteger(Number(field));

/** Whether a line could be data in a file with `roles` fields: 3 for ratings, 2 for pairs. */
export function looksLikeData(fields: readonly string[], roles: number): boolean {
  return fields.length >= roles && (roles === 2 || fields.some(looksNumeric));
}

function isHeader({ fields }: Line, later: readonly Line[], roles: number): boolean {
  if (fields.some(looksNumeric) || (roles === 3 && fields.length === 3 && looksMissing(fields[2])))
    return false;
  if (
    later.some((line) => [0, 1].some((at) => fields[at] !== '' && line.fields[at] === fields[at]))
  )
    return false;
  // An id such as user_a starts like a header, but so do the ids below it.
  const namesRole = (name: string, at: number): boolean =>
    !/\d$/.test(name) &&
    ROLES.some(
      (role) =>
        role.test(name) &&
        !later.some((line) => role.test(line.fields[at] ?? '') && !/\d$/.test(line.fields[at])),
    );
  if (fields.some(namesRole)) return true;
  // Pairs of text ids look just like a header, unless the data below is numeric.
  return roles === 3 || later.some((line) => line.fields.some(looksNumeric));
}

/** Splits the first lines into titles, a header if there is one, and data. */
function splitSample(
  sample: readonly Line[],
  roles: number,
): { titles: Line[]; header?: Line; data: Line[] } {
  const widths = sample.map(({ fields }) => fields.filter(Boolean).length);
  const isTitle = ({ fields }: Line, k: number): boolean =>
    /^([#%] |sep=)/.test(fields[0]) ||
    /^[#%]$/.test(fields[0]) ||
    (widths[k] < 2 && !fields.some(looksNumeric)) ||
    fields.length < roles ||
    (sample.length > 2 &&
      !looksLikeData(fields, 3) &&
      k + 2 < sample.length &&
      widths[k] < widths[k + 1] - 1);
  const start = sample.findIndex((line, k) => !isTitle(line, k));
  if (start < 0) return { titles: [], data: [] };
  const [titles, rest] = [sample.slice(0, start), sample.slice(start + 1)];
  return isHeader(sample[start], rest, roles)
    ? { titles, header: sample[start], data: rest }
    : { titles, data: sample.slice(start) };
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
function guess(names: readonly string[], data: readonly Line[], roles: number) {
  const inUse = [...data[0].fields.keys()].filter(
    (at) => names[at] || data.some(({ fields }) => fields[at]),
  );
  // pandas and R put their own row numbers first, under an empty name.
  if (inUse.length > roles && /^(|unnamed: 0|index)$/i.test(names[inUse[0]] ?? 'none'))
    inUse.shift();
  const named = ROLES.slice(0, roles).map((role) => {
    const matches = names.filter((name) => role.test(name));
    return names.indexOf(matches.find((name) => /id$/i.test(name)) ?? matches[0]);
  });
  const free = inUse.filter((at) => !named.includes(at));
  const positions = named.map((at, role) => (at >= 0 ? at : (free.shift() ?? role)));
  const fractional = data.filter(
    ({ fields }) => isFraction(fields[positions[0]]) || isFraction(fields[positions[1]]),
  );
  const recognised = named.filter((at) => at >= 0).length;
  return {
    positions,
    recognised,
    table: recognised < 2 && (inUse.length > 4 || 2 * fractional.length > data.length),
  };
}

/** Finds where the data starts and which fields hold it, from the first lines of a file. */
export function findTripletLayout(
  path: string,
  sample: readonly Line[],
  roles: number,
  columns: readonly ColumnChoice[] | undefined,
): TripletLayout {
  const { titles, header, data } = splitSample(sample, roles);
  if (data.length === 0) {
    const seen =
      sample.length > 0
        ? `; line ${sample[0].number} is ${describe(sample[0].fields.join(' '))}`
        : '';
    throw badFormat(
      path,
      `found no line with a row id, a column id${roles === 3 ? ' and a number' : ''}${seen}`,
    );
  }
  const width = Math.max(data[0].fields.length, header?.fields.length ?? 0);
  const given = header?.fields.map((name) => name.replace(/^[#%]/, '')) ?? [];
  // R's write.table leaves out the name of its row numbers.
  const names =
    header &&
    given.length === width - 1 &&
    data.every(({ fields }) => fields.length === width && /^\d+$/.test(fields[0]))
      ? ['', ...given]
      : given;

  const guessed = guess(names, data, roles);
  if (!columns && guessed.table) {
    throw badFormat(
      path,
      'this looks like a table, not one rating per line. Save a table as .npy; for ratings, ' +
        'name the row, column and value fields with the option columns (--columns)',
    );
  }
  const positions = columns ? choose(path, columns.slice(0, roles), names) : guessed.positions;
  const unsure = [...titles.filter(({ fields }) => !/^([#%]|sep=)/.test(fields[0]))];
  if (header && !columns && guessed.recognised === 0) unsure.push(header);
  return {
    firstLine: data[0].number,
    width: header && names.length < width ? names.length : width,
    positions,
    floatIds: positions.slice(0, 2).map((at) => data.every(({ fields }) => isFloatId(fields[at]))),
    warnings: unsure.map(
      ({ number, fields }) =>
        `line ${number} was taken for a title or header: ${describe(fields.join(' ').trim())}`,
    ),
  };
}
