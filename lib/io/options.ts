// The options of the readers. Each is a flag of the command line too.

import { DUPLICATE_RULES } from '../core/compressed-rows.js';
import {
  boolean,
  choice,
  type Given,
  guarded,
  integer,
  positive,
  type Resolved,
} from '../method/option.js';

/** A header name, or a position counted from 1. */
export type ColumnChoice = string | number;

const isColumn = (value: unknown): boolean =>
  typeof value === 'string' || (typeof value === 'number' && Number.isInteger(value) && value >= 1);

function isEncoding(name: unknown): name is string {
  try {
    return typeof name === 'string' && new TextDecoder(name).encoding !== '';
  } catch {
    return false;
  }
}

function listener<Argument>(summary: string) {
  const accepts = (value: unknown): value is (argument: Argument) => void =>
    typeof value === 'function';
  return guarded(summary, 'a function', 'none', accepts);
}

const sourceOptions = {
  inflateLimit: positive('The most bytes that compressed data may become.').auto(
    '1 GiB, or 200 times its own size if that is more',
  ),
  onWarning: listener<string>('Hears what was dropped or assumed.').auto(
    "the result's `warnings` if it has them, else `process.emitWarning`",
  ),
  onProgress: listener<number>('Hears the share of the file that has been read.').auto('none'),
};

export const pairsOptions = {
  delimiter: guarded(
    'What separates the fields; a space stands for any run of spaces and tabs.',
    'text with no quote or line end',
    'text',
    (value): value is string => typeof value === 'string' && /^[^"\r\n]+$/.test(value),
  ).auto('guessed'),
  encoding: guarded(
    'The text encoding.',
    "a name such as 'utf-8' or 'gbk'",
    'text',
    isEncoding,
  ).auto('guessed'),
  skip: integer('How many lines to pass over at the top.', 0).auto('titles are guessed'),
  header: boolean('The first line after any titles names the fields.').auto('guessed'),
  columns: guarded(
    'The fields to read, by header name or by position from 1. For triplets: the row id, the column id and the value.',
    'a list of distinct header names or positions from 1',
    'list',
    (value): value is readonly ColumnChoice[] =>
      Array.isArray(value) &&
      value.length > 0 &&
      new Set(value).size === value.length &&
      value.every(isColumn),
  ).auto('guessed'),
  ...sourceOptions,
};

export const imageOptions = {
  grey: boolean('Turn colour images to grey.').default(false),
  ...sourceOptions,
};

export const readOptions = {
  layout: choice('Whether text is a table, or has one entry per line.', ['table', 'triplets']).auto(
    'guessed',
  ),
  ...pairsOptions,
  rowLabels: boolean("A table's first column labels its rows.").auto('guessed'),
  emptyRows: choice('What a row of empty cells in a table is.', ['skipped', 'missing']).auto(
    'skipped, with a warning',
  ),
  decimal: choice('The decimal mark.', ['.', ',']).auto('guessed'),
  missing: guarded(
    'A number or a word that stands for "missing", such as -1.',
    'a finite number, or text',
    'number',
    (value): value is number | string => typeof value === 'string' || Number.isFinite(value),
  ).auto('none'),
  duplicates: choice('What to keep of a position that comes twice.', DUPLICATE_RULES).auto(
    '`last` in delimited text, else `sum`',
  ),
  variable: guarded(
    'The array to read from a .mat or .npz file.',
    'a name',
    'text',
    (value): value is string => typeof value === 'string',
  ).auto('the only numeric one'),
  absent: choice('Make sparse data dense, with this where it has no entry.', [
    'zero',
    'missing',
  ]).auto('it stays sparse'),
  ...imageOptions,
};

export type ReadOptions = Given<typeof readOptions>;
export type PairsOptions = Given<typeof pairsOptions>;
export type ImageOptions = Given<typeof imageOptions>;

/** What a format's reader is given. */
export type ReadSettings = Partial<Resolved<typeof readOptions>>;
