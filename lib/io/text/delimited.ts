// Opens delimited text: finds its delimiter, and samples its first lines for the guesses that follow.

import { LowRankError } from '../../core/errors.js';
import type { Source } from '../source.js';
import { Utf8Text } from './encoding.js';
import { looksNumeric } from './numbers.js';
import { Scanner } from './scanner.js';

/** A line that is not blank, split into trimmed fields. */
export interface Line {
  number: number;
  fields: string[];
}

export interface DelimitedText {
  readonly source: Source;
  readonly delimiter: string;
  /** The first lines after those that the option `skip` passes over. */
  readonly sample: readonly Line[];
  readonly encoding: Utf8Text;
  /** The whole text, once. */
  chunks(): AsyncGenerator<Buffer>;
}

/** In order of preference. */
const DELIMITERS = ['::', '\t', ';', ',', '|', ' '];
const HEAD_BYTES = 1 << 20;
const WIDE_HEAD = { lines: 16, bytes: 1 << 27 };
const DELIMITER_SAMPLE = { lines: 200, fields: 100_000 };
const LAYOUT_SAMPLE = { lines: 2000, fields: 200_000 };
const LEAST_SAMPLE_LINES = 8;
const PIECE_BYTES = 1 << 14;

function countLineEnds(bytes: Buffer): number {
  return bytes.reduce((count, byte) => count + Number(byte === 10 || byte === 13), 0);
}

/** Enough of the text for some whole lines, however wide they are. */
async function readHead(
  chunks: AsyncIterator<Buffer>,
  skip: number,
): Promise<{ head: Buffer; isAll: boolean }> {
  const parts: Buffer[] = [];
  let [bytes, lines] = [0, -2 * skip];
  while (bytes < HEAD_BYTES || (lines < WIDE_HEAD.lines && bytes < WIDE_HEAD.bytes)) {
    const next = await chunks.next();
    if (next.done) return { head: Buffer.concat(parts), isAll: true };
    parts.push(next.value);
    bytes += next.value.length;
    if (lines < WIDE_HEAD.lines) lines += countLineEnds(next.value);
  }
  return { head: Buffer.concat(parts), isAll: false };
}

function sampleLines(
  { name, settings: { skip = 0 } }: Source,
  { head, isAll }: { head: Buffer; isAll: boolean },
  delimiter: string,
  limits: { lines: number; fields: number },
): { lines: Line[]; fault?: LowRankError } {
  const lines: Line[] = [];
  let seen = 0;
  const isFull = (): boolean =>
    lines.length >= limits.lines || (seen > limits.fields && lines.length >= LEAST_SAMPLE_LINES);
  const scanner = new Scanner(name, delimiter, (record) => {
    if (record.line <= skip || isFull() || (record.count < 2 && record.isEmpty(0))) return;
    const fields = record.fields();
    if (!fields.some(Boolean)) return;
    lines.push({ number: record.line, fields });
    seen += fields.length;
  });
  try {
    for (let at = 0; at < head.length && !isFull(); at += PIECE_BYTES)
      scanner.push(head.subarray(at, at + PIECE_BYTES));
    if (isAll && !isFull()) scanner.finish();
    else scanner.flush();
  } catch (fault) {
    if (!(fault instanceof LowRankError)) throw fault;
    return { lines, fault };
  }
  return { lines };
}

function isRunOfNumbers(field: string): boolean {
  return (
    /\s/.test(field) &&
    !looksNumeric(field) &&
    field.split(/\s+/).every((part) => looksNumeric(part))
  );
}

/** Ids and titles hold spaces too, so a space must win clearly, unless it is seen between numbers. */
function weight(delimiter: string, fields: readonly string[]): number {
  if (delimiter === ' ') return 0.6;
  return fields.some(isRunOfNumbers) ? 0.5 : 1;
}

/** The delimiter under which the most lines pass `looksLikeData` wins. */
export async function openDelimited(
  source: Source,
  looksLikeData: (fields: readonly string[]) => boolean,
): Promise<DelimitedText> {
  const encoding = new Utf8Text(source);
  const rest = encoding.chunks();
  const start = await readHead(rest, source.settings.skip ?? 0);
  const score = (delimiter: string): number =>
    sampleLines(source, start, delimiter, DELIMITER_SAMPLE)
      .lines.filter(({ fields }) => looksLikeData(fields))
      .reduce((sum, { fields }) => sum + weight(delimiter, fields), 0);
  const guess = (): string => {
    const scores = DELIMITERS.map(score);
    const best = Math.max(...scores);
    return best > 0
      ? DELIMITERS[scores.indexOf(best)]
      : (DELIMITERS.find((mark) => mark !== ' ' && start.head.includes(mark)) ?? ',');
  };
  // Excel reads a first line such as sep=; in the same way.
  const declared = /^sep=([^"\r\n])[\r\n]/i.exec(start.head.toString('latin1', 0, 6))?.[1];
  const delimiter = source.settings.delimiter ?? declared ?? guess();
  const { lines: sample, fault } = sampleLines(source, start, delimiter, LAYOUT_SAMPLE);
  if (fault) throw fault;
  return {
    source,
    delimiter,
    sample,
    encoding,
    async *chunks() {
      yield start.head;
      yield* rest;
    },
  };
}
