import { describe, unexpected } from '../core/errors.js';
import { type Ratings, RatingsBuilder } from '../core/ratings.js';
import { choice, type Given, guarded, type Resolved, resolveOptions } from '../method/option.js';
import { type Line, readDelimited } from './delimited.js';
import { badFormat } from './files.js';
import { arrayFileOptions } from './npy.js';
import { NumberReader } from './numbers.js';
import { isEncoding } from './text.js';
import {
  type ColumnChoice,
  findTripletLayout,
  isFloatId,
  looksLikeData,
} from './triplet-layout.js';

const isColumn = (value: unknown): boolean =>
  typeof value === 'string' || (typeof value === 'number' && Number.isInteger(value) && value >= 1);

export const pairsFileOptions = {
  delimiter: guarded(
    'What separates the fields; a space stands for any run of spaces and tabs.',
    'text with no quote or line end',
    'text',
    (value): value is string => typeof value === 'string' && /^[^"\r\n]+$/.test(value),
  ).auto('guessed'),
  columns: guarded(
    'The fields of the row id, the column id and any value, by header name or by position from 1.',
    'a list of distinct header names or positions from 1',
    'list',
    (value): value is readonly ColumnChoice[] =>
      Array.isArray(value) && new Set(value).size === value.length && value.every(isColumn),
  ).auto('by the header, else the first ones'),
  encoding: guarded(
    'The text encoding.',
    "a name such as 'utf-8' or 'gbk'",
    'text',
    isEncoding,
  ).auto('guessed'),
};

export const ratingsFileOptions = {
  ...pairsFileOptions,
  decimal: choice('The decimal mark.', ['.', ',']).auto('guessed'),
  ...arrayFileOptions,
};

export type RatingsFileOptions = Given<typeof ratingsFileOptions>;

/** Calls `onEntry` for each line of `roles` fields, and returns the warnings. */
async function readEntries(
  path: string,
  roles: 2 | 3,
  { columns, ...dialect }: Resolved<typeof pairsFileOptions>,
  onEntry: (rowId: string, colId: string, value: string, line: number) => void,
): Promise<string[]> {
  if (columns && columns.length !== roles) {
    throw unexpected('columns', `a list of ${roles} fields`, columns, 'INVALID_OPTION');
  }
  const warnings: string[] = [];
  const begin = (sample: readonly Line[]): ((line: Line) => void) => {
    const { firstLine, width, positions, floatIds, ...layout } = findTripletLayout(
      path,
      sample,
      roles,
      columns,
    );
    const needed = Math.max(...positions) + 1;
    warnings.push(...layout.warnings);
    const id = (fields: readonly string[], role: number): string => {
      const field = fields[positions[role]];
      return floatIds[role] && isFloatId(field) ? String(Number(field)) : field;
    };
    return ({ number, fields }) => {
      if (number < firstLine || (fields.length < needed && fields[0].startsWith('#'))) return;
      const fault = (problem: string): Error =>
        badFormat(`${path}, line ${number}`, `${problem} in ${describe(fields.join(' '))}`);
      // An extra field is usually a stray delimiter, which would shift or cut the value.
      if (fields.length < needed || fields.findLastIndex(Boolean) >= width) {
        throw fault(`expected ${Math.max(width, needed)} fields, found ${fields.length}`);
      }
      const [rowId, colId] = [id(fields, 0), id(fields, 1)];
      if (rowId === '' || colId === '') throw fault('an id is empty');
      onEntry(rowId, colId, fields[positions[2]], number);
    };
  };
  const fits = (fields: readonly string[]): boolean => looksLikeData(fields, roles);
  warnings.push(...(await readDelimited(path, { ...dialect, fits, begin })));
  return warnings;
}

/** Reads delimited text with one rating per line: a row id, a column id and a value. */
export async function readRatings(path: string, options?: RatingsFileOptions): Promise<Ratings> {
  const { decimal, missing, ...layout } = resolveOptions(
    'readRatings',
    ratingsFileOptions,
    options,
  );
  const builder = new RatingsBuilder();
  const numbers = new NumberReader(path, decimal);
  let gaps = 0;
  const warnings = await readEntries(path, 3, layout, (rowId, colId, field, line) => {
    const value = numbers.read(field, line);
    if (Number.isNaN(value) || value === missing) gaps++;
    else builder.add(rowId, colId, value);
  });
  numbers.finish();

  if (builder.count === 0) throw badFormat(path, 'every value is missing');
  if (gaps > 0) warnings.push(`${gaps} ${gaps === 1 ? 'line has' : 'lines have'} a missing value`);
  return builder.build(warnings);
}

export interface Pairs {
  rowIds: string[];
  colIds: string[];
  warnings: string[];
}

/** Reads a row id and a column id from each line, in order and with repeats. Other fields are ignored. */
export async function readPairs(
  path: string,
  options?: Given<typeof pairsFileOptions>,
): Promise<Pairs> {
  const rowIds: string[] = [];
  const colIds: string[] = [];
  const warnings = await readEntries(
    path,
    2,
    resolveOptions('readPairs', pairsFileOptions, options),
    (rowId, colId) => {
      rowIds.push(rowId);
      colIds.push(colId);
    },
  );
  return { rowIds, colIds, warnings };
}
