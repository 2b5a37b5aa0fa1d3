import { describe } from '../core/errors.js';
import { type Ratings, RatingsBuilder } from '../core/ratings.js';
import { choice, type Given, guarded, resolveOptions } from '../method/option.js';
import { type Line, readDelimited } from './delimited.js';
import { badFormat } from './files.js';
import { arrayFileOptions } from './npy.js';
import { NumberReader } from './numbers.js';
import { type ColumnChoice, findTripletLayout, looksLikeTriplet } from './triplet-layout.js';

const isColumn = (value: unknown): boolean =>
  typeof value === 'string' || (typeof value === 'number' && Number.isInteger(value) && value >= 1);

export const ratingsFileOptions = {
  delimiter: guarded(
    'What separates the fields; a space stands for any run of spaces and tabs.',
    'text with no quote or line end',
    'text',
    (value): value is string => typeof value === 'string' && /^[^"\r\n]+$/.test(value),
  ).auto('guessed'),
  columns: guarded(
    'The row, column and value fields, by header name or by position from 1.',
    'three header names or positions from 1',
    'list',
    (value): value is readonly ColumnChoice[] =>
      Array.isArray(value) &&
      value.length === 3 &&
      new Set(value).size === 3 &&
      value.every(isColumn),
  ).auto('by the header, else the first three'),
  decimal: choice('The decimal mark.', ['.', ',']).auto('guessed'),
  ...arrayFileOptions,
};

export type RatingsFileOptions = Given<typeof ratingsFileOptions>;

/** Reads delimited text with one rating per line: a row id, a column id and a value. */
export async function readRatings(path: string, options?: RatingsFileOptions): Promise<Ratings> {
  const { delimiter, columns, decimal, missing } = resolveOptions(
    'readRatings',
    ratingsFileOptions,
    options,
  );
  const builder = new RatingsBuilder();
  const numbers = new NumberReader(path, decimal);
  const warnings: string[] = [];
  let gaps = 0;

  const begin = (sample: readonly Line[]): ((line: Line) => void) => {
    const { firstLine, width, positions, ...layout } = findTripletLayout(path, sample, columns);
    const [rowAt, colAt, valueAt] = positions;
    const needed = Math.max(...positions) + 1;
    warnings.push(...layout.warnings);
    return ({ number, fields }) => {
      if (number < firstLine || (fields.length < needed && fields[0].startsWith('#'))) return;
      const fault = (problem: string): Error =>
        badFormat(`${path}, line ${number}`, `${problem} in ${describe(fields.join(' '))}`);
      // An extra field is usually a stray delimiter, which would shift or cut the value.
      if (fields.length < needed || fields.findLastIndex(Boolean) >= width) {
        throw fault(`expected ${Math.max(width, needed)} fields, found ${fields.length}`);
      }
      if (fields[rowAt] === '' || fields[colAt] === '') throw fault('an id is empty');
      const value = numbers.read(fields[valueAt], number);
      if (Number.isNaN(value) || value === missing) gaps++;
      else builder.add(fields[rowAt], fields[colAt], value);
    };
  };
  await readDelimited(path, { delimiter, fits: looksLikeTriplet, begin });
  numbers.finish();

  if (builder.count === 0) throw badFormat(path, 'every value is missing');
  if (gaps > 0) warnings.push(`${gaps} ${gaps === 1 ? 'line has' : 'lines have'} a missing value`);
  return builder.build(warnings);
}
