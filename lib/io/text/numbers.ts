import { describe, type LowRankError } from '../../core/errors.js';
import type { Source } from '../source.js';
import { parseDecimal } from './decimal.js';
import type { Scanner } from './scanner.js';

export type DecimalMark = '.' | ',';

const MISSING = /^(|na|n\/a|#n\/a|<na>|[-+]?nan|null|none|\?)$/i;
const SPELLINGS = {
  '.': /^[-+−]?((\d+|[1-9]\d{0,2}([,'’ \u00a0\u202f]\d{3})+)(\.\d*)?|\.\d+)((e[-+]?|d[-+])\d+)?$/i,
  ',': /^[-+−]?((\d+|[1-9]\d{0,2}([.'’ \u00a0\u202f]\d{3})+)(,\d*)?|,\d+)((e[-+]?|d[-+])\d+)?$/i,
};
/** No byte, so that only whole numbers take the fast path. */
const NO_MARK = -1;

export const looksNumeric = (field = ''): boolean =>
  SPELLINGS['.'].test(field) || SPELLINGS[','].test(field);
export const looksMissing = (field = ''): boolean => MISSING.test(field);
export const looksInfinite = (field = ''): boolean => /^[-+]?inf(inity)?$/i.test(field);

/** The value of a field where `mark` marks decimals; NaN if it is then no number. */
export function readingWith(mark: DecimalMark, field: string): number {
  if (!SPELLINGS[mark].test(field)) return NaN;
  const grouping = mark === '.' ? /[,'’\s]/g : /[.'’\s]/g;
  return Number(field.replace(grouping, '').replace(',', '.').replace('−', '-').replace(/d/i, 'e'));
}

/** A reading that is good enough for guessing a layout. */
export function roughValue(field = ''): number {
  const value = readingWith('.', field);
  return Number.isNaN(value) ? readingWith(',', field) : value;
}

/** The only mark with which a field is a number. */
function provenMark(field: string): DecimalMark | undefined {
  const withPoint = SPELLINGS['.'].test(field);
  if (withPoint === SPELLINGS[','].test(field)) return undefined;
  return withPoint ? '.' : ',';
}

/** Reads the numbers of one file, which must agree on their decimal mark. */
export class NumberReader {
  /** Proven, or given. */
  private known: DecimalMark | undefined;
  private markByte = NO_MARK;
  /** The first number, such as 1,234, that was read on a guess. */
  private doubt: { mark: DecimalMark; error: LowRankError } | undefined;
  private warned: boolean;
  private readonly missingNumber: number = NaN;
  private readonly missingWord: string | undefined;

  /** `cells` are some of the numbers, which may prove the mark ahead of time. */
  constructor(
    private readonly source: Source,
    private readonly delimiter: string,
    cells: readonly string[],
  ) {
    const { decimal, missing } = source.settings;
    const proof = cells.find(provenMark);
    const mark = decimal ?? (proof === undefined ? undefined : provenMark(proof));
    if (mark) this.settle(mark);
    if (typeof missing === 'number') this.missingNumber = missing;
    else this.missingWord = missing;
    this.warned = decimal !== undefined;
  }

  /** The mark with which to write more numbers into the same file. */
  get mark(): DecimalMark {
    return this.known ?? '.';
  }

  get hasPoint(): boolean {
    return this.known === '.';
  }

  /** Whether any is the number that stands for a missing value. */
  holdsMissing(values: Float64Array): boolean {
    return !Number.isNaN(this.missingNumber) && values.includes(this.missingNumber);
  }

  /** NaN for a missing value. */
  read(record: Scanner, field: number): number {
    if (record.isEmpty(field)) return NaN;
    let value = parseDecimal(record.bytes, record.starts[field], record.ends[field], this.markByte);
    if (Number.isNaN(value)) value = this.readText(record, field);
    return value === this.missingNumber ? NaN : value;
  }

  /** Throws if no number settled what the mark in 1,234 means. */
  finish(): void {
    if (this.doubt && this.doubt.mark !== this.known) throw this.doubt.error;
  }

  private readText(record: Scanner, field: number): number {
    const text = record.text(field);
    if (looksMissing(text) || text === this.missingWord) return NaN;
    const written = /[.,]/.exec(text)?.[0] as DecimalMark | undefined;
    if (this.known === undefined && written) this.learn(text, written, record, field);
    const mark = this.known ?? written ?? '.';
    const value = readingWith(mark, text);
    if (Number.isNaN(value) && looksNumeric(text)) {
      throw record.fault(
        `${describe(text)} is no number where the decimal mark is '${mark}' (--decimal)`,
        field,
      );
    }
    if (!Number.isFinite(value)) {
      throw record.fault(
        `${describe(text)} is not a finite number; if it stands for "missing", give the option missing (--missing)`,
        field,
      );
    }
    if (!this.warned && written && written !== mark && !provenMark(text)) {
      this.warned = true;
      this.source.warn(
        `line ${record.line}: ${describe(text)} was read as ${value}, as other numbers mark decimals with '${mark}'`,
      );
    }
    return value;
  }

  private learn(text: string, written: DecimalMark, record: Scanner, field: number): void {
    // Points group thousands only where commas mark decimals, and semicolons are the sign of that.
    const mark = provenMark(text) ?? (written === '.' && this.delimiter !== ';' ? '.' : undefined);
    if (mark) this.settle(mark);
    if (mark || this.doubt?.mark === written) return;
    if (this.doubt) throw this.doubt.error;
    const problem = `the '${written}' in ${describe(text)} may mark decimals or thousands; give the decimal mark with the option decimal (--decimal)`;
    this.doubt = { mark: written, error: record.fault(problem, field) };
  }

  private settle(mark: DecimalMark): void {
    this.known = mark;
    this.markByte = mark.charCodeAt(0);
  }
}
