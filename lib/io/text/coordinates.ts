// What Matrix Market and FROSTT files share: lines of indices from 1 and values, and comments.

import { MAX_SIZE } from '../../core/checks.js';
import { describe } from '../../core/errors.js';
import type { Source } from '../source.js';
import { parseDecimal, parseWhole } from './decimal.js';
import { Utf8Text } from './encoding.js';
import { looksInfinite, readingWith } from './numbers.js';
import { Scanner } from './scanner.js';

const POINT = '.'.charCodeAt(0);
const LINES_PER_CHUNK = 20_000;

/** Calls back for each line that is not blank. */
export function scanWords(source: Source, onLine: (record: Scanner) => void): Promise<void> {
  const onRecord = (record: Scanner): void => {
    if (record.count > 0) onLine(record);
  };
  return new Scanner(source.name, ' ', onRecord, false).read(new Utf8Text(source).chunks());
}

export function requireFields(record: Scanner, count: number): void {
  if (record.count !== count) throw record.fault(`expected ${count} fields, found ${record.count}`);
}

export function valueAt(record: Scanner, field: number): number {
  const quick = parseDecimal(record.bytes, record.starts[field], record.ends[field], POINT);
  if (!Number.isNaN(quick)) return quick;
  const text = record.text(field);
  if (/^[-+]?nan$/i.test(text)) return NaN;
  if (looksInfinite(text)) return text.startsWith('-') ? -Infinity : Infinity;
  const value = text.includes(',') ? NaN : readingWith('.', text);
  if (Number.isFinite(value)) return value;
  throw record.fault(`${describe(text)} is not a number`, field);
}

export function wholeAt(
  record: Scanner,
  field: number,
  what: string,
  least: number,
  most = MAX_SIZE,
): number {
  let value = parseWhole(record.bytes, record.starts[field], record.ends[field]);
  if (Number.isNaN(value)) value = valueAt(record, field);
  if (value >= least && value <= most && Number.isInteger(value)) return value;
  throw record.fault(
    `${what} must be a whole number from ${least} to ${most}, got ${describe(record.text(field))}`,
    field,
  );
}

export function* encodeLines(count: number, line: (index: number) => string): Generator<string> {
  for (let first = 0; first < count; first += LINES_PER_CHUNK) {
    const length = Math.min(LINES_PER_CHUNK, count - first);
    yield Array.from({ length }, (_, k) => `${line(first + k)}\n`).join('');
  }
}
