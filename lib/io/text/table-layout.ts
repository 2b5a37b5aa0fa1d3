// Finds the header, the row labels and the columns of numbers of a table.

import { describe } from '../../core/errors.js';
import { badFormat } from '../files.js';
import type { DelimitedText, Line } from './delimited.js';
import { looksInfinite, looksMissing, looksNumeric, roughValue } from './numbers.js';
import { findColumns, share, showLine, splitTitles, warnOfTitles } from './preamble.js';

export interface TableLayout {
  headerLine: number | undefined;
  /** One per field, or none. */
  names: string[];
  data: Line[];
  width: number;
  /** Positions from 0. */
  labelField: number | undefined;
  numberFields: number[];
}

const LABEL_NAME =
  /^(|#|unnamed: 0|index|row|name|label|key|date|time|timestamp|year|user|sample|subject|(.*[\W_])?id|(user|item|movie|row|sample|customer)id)$/i;
const TIME_NAME = /^(timestamp|datetime|date|epoch)$/i;

type WordTest = (cell: string | undefined) => boolean;

const isRising = (values: readonly number[]): boolean =>
  values.every((value, k) => (k === 0 ? !Number.isNaN(value) : value > values[k - 1]));

/** Headers of numbers: pandas's 0, 1, 2, years, wavelengths, the item ids of a pivot. */
function judgeNumericHeader(
  first: readonly string[],
  below: readonly Line[],
  isWord: WordTest,
): 'yes' | 'likely' | 'perhaps' | 'no' {
  const hasCorner = first[0] === '' || isWord(first[0]);
  const names = (hasCorner ? first.slice(1) : first).map((cell) => roughValue(cell));
  const labels = below.map(({ fields }) => fields[0]);
  const areLabels =
    !labels.some((label) => looksMissing(label)) && new Set(labels).size === labels.length;
  if (below.length === 0 || names.some(Number.isNaN)) return 'no';
  if (first[0] === '' && areLabels && labels.every(isWord)) return 'yes';
  if (names.length < 2 || !isRising(names)) return 'no';

  const cells = below
    .flatMap(({ fields }) => fields.slice(hasCorner ? 1 : 0).map((cell) => roughValue(cell)))
    .filter((value) => !Number.isNaN(value));
  const areWhole = names.every(Number.isInteger);
  const counts = areWhole && names.every((name, k) => name === names[0] + k);
  const standsOut =
    (areWhole && share(cells, Number.isInteger) < 0.5) ||
    (below.length > 2 && cells.every((value) => value < names[names.length - 1] / 2));
  if (hasCorner && areLabels) {
    if (first[0] === '' ? standsOut || counts : LABEL_NAME.test(first[0])) return 'yes';
    // The corner may as well be a damaged number.
    if (first[0] !== '' && !labels.some(isWord)) return 'likely';
  }
  if (standsOut && (counts || hasCorner) && names.length > 2) return 'likely';
  return (counts && names.length > 2 && (names[0] === 0 || names[0] > 1000)) || names.length > 7
    ? 'perhaps'
    : 'no';
}

function hasHeader(
  { source }: DelimitedText,
  [first, ...below]: readonly Line[],
  isWord: WordTest,
): boolean {
  if (source.settings.header !== undefined) return source.settings.header;
  const { fields, number } = first;
  const isShort =
    below.length > 0 &&
    below.every((line) => line.fields.length === fields.length + 1 && line.fields.at(-1) !== '');
  if (isShort && (fields.every(isWord) || below.every((line) => isWord(line.fields[0]))))
    return true;
  const overNumbers = fields.filter(
    (cell, at) => cell !== '' && share(below, (line) => isWord(line.fields[at])) <= 0.5,
  );
  if (share(overNumbers, isWord) > 0.5) return true;

  const trimmed = fields.slice(0, fields.findLastIndex(Boolean) + 1);
  const verdict = judgeNumericHeader(trimmed, below, isWord);
  if (verdict === 'likely')
    source.warn(`line ${number} was taken for a header (--no-header): ${showLine(fields)}`);
  if (verdict === 'perhaps')
    source.warn(
      `line ${number} was taken for data; if it names the columns, give the option header (--header)`,
    );
  return verdict === 'yes' || verdict === 'likely';
}

export function findTableLayout(text: DelimitedText): TableLayout {
  const { source } = text;
  const { columns, rowLabels, missing } = source.settings;
  const isWord: WordTest = (cell = '') =>
    !looksNumeric(cell) && !looksMissing(cell) && !looksInfinite(cell) && cell !== missing;
  const { titles, body } = splitTitles(text);
  const header = body.length > 0 && hasHeader(text, body, isWord) ? body[0] : undefined;
  const data = header ? body.slice(1) : body;
  if (data.length === 0) {
    const seen = header ? `; line ${header.number} is ${showLine(header.fields)}` : '';
    throw badFormat(source.name, `found no line with numbers${seen}`);
  }
  warnOfTitles(text, titles);

  const given = header?.fields ?? [];
  // R's write.table leaves out the name of its row labels.
  const lacksCorner =
    data.every(({ fields }) => fields.length === given.length + 1) &&
    data.some(({ fields }) => fields.at(-1) !== '');
  const names = header && lacksCorner ? ['', ...given] : given;
  const width = header ? names.length : data[0].fields.length;
  const column = (at: number): string[] =>
    data.map(({ fields }) => fields[at] ?? '').filter((cell) => !looksMissing(cell));
  const isText = (at: number): boolean => share(column(at), isWord) > 0.5;
  const all = Array.from({ length: width }, (_, at) => at);

  const first = all.find((at) => names[at] || data.some(({ fields }) => fields[at])) ?? 0;
  const looksLabelled = (): boolean => {
    if (isText(first)) return true;
    const cells = column(first);
    if (!header || width - first < 2 || cells.length < data.length) return false;
    const overNumericNames =
      names.slice(first + 1).every((name) => looksNumeric(name)) && isWord(names[first]);
    const isNamedSo = LABEL_NAME.test(names[first]) || /[a-z]I[dD]$/.test(names[first]);
    return overNumericNames || (isNamedSo && new Set(cells).size === cells.length);
  };
  const chosen = columns && findColumns(source.name, columns, names, width);
  const labelField =
    (rowLabels ?? (!chosen?.includes(first) && looksLabelled())) ? first : undefined;

  const candidates = all.filter((at) => at !== labelField);
  const leftOut = new Set(
    chosen ? [] : candidates.filter((at) => isText(at) || TIME_NAME.test(names[at] ?? '')),
  );
  const numberFields = chosen ?? candidates.filter((at) => !leftOut.has(at));
  if (numberFields.length === 0) {
    throw badFormat(
      source.name,
      `found no column of numbers; line ${data[0].number} is ${showLine(data[0].fields)} (--delimiter)`,
    );
  }
  for (const at of [...leftOut].slice(0, 10)) {
    const name = names[at] ? ` (${describe(names[at])})` : '';
    source.warn(
      `column ${at + 1}${name} was left out of the numbers (--columns): it holds ${describe(column(at).find(isWord) ?? column(at)[0])}`,
    );
  }
  if (leftOut.size > 10) source.warn(`${leftOut.size - 10} more columns of text were left out`);
  return { headerLine: header?.number, names, data, width, labelField, numberFields };
}
