import { describe } from '../core/errors.js';
import { badFormat } from './files.js';

const NUMBER = /^[-+−]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?$/i;
const MISSING = /^(|na|n\/a|#n\/a|nan|null|none|\?)$/i;
/** 1,234 is a thousand in one country and about one in another. */
const COULD_BE_THOUSANDS = /^[-+−]?[1-9]\d{0,2},\d{3}$/;

export const looksNumeric = (field: string): boolean => NUMBER.test(field);
export const looksMissing = (field: string): boolean => MISSING.test(field);

/** Reads the numbers of one file, which must agree on their decimal mark. */
export class NumberReader {
  private doubt: { where: string; field: string } | undefined;
  private certain: boolean;

  constructor(
    private readonly path: string,
    private decimal: '.' | ',' | undefined,
  ) {
    this.certain = decimal !== undefined;
  }

  /** NaN for a missing value. */
  read(field: string, line: number): number {
    if (looksMissing(field)) return NaN;
    const where = `${this.path}, line ${line}`;
    const plain =
      this.certain && this.decimal === '.' && COULD_BE_THOUSANDS.test(field)
        ? field.replace(',', '')
        : field;
    const value = looksNumeric(plain) ? Number(plain.replace(',', '.').replace('−', '-')) : NaN;
    if (!Number.isFinite(value))
      throw badFormat(where, `${describe(field)} is not a finite number`);

    const mark = /[.,]/.exec(plain)?.[0] as '.' | ',' | undefined;
    if (mark === undefined) return value;
    if ((this.decimal ??= mark) !== mark) {
      throw badFormat(
        where,
        `${describe(field)} has '${mark}' where the decimal mark is '${this.decimal}'`,
      );
    }
    if (COULD_BE_THOUSANDS.test(plain)) this.doubt ??= { where, field };
    else this.certain = true;
    return value;
  }

  /** Throws if no number settled what a comma means. */
  finish(): void {
    if (this.certain || !this.doubt) return;
    throw badFormat(
      this.doubt.where,
      `the comma in ${describe(this.doubt.field)} may mark decimals or thousands; ` +
        `give the decimal mark with the option decimal (--decimal)`,
    );
  }
}
