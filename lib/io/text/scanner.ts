// Splits UTF-8 into lines and fields without making a string of each, which is what makes CSV
// libraries too slow for large files. The tests hold it to csv-parse.

import { isUtf8 } from 'node:buffer';
import { describe, LowRankError } from '../../core/errors.js';
import { badFormat } from '../files.js';

const [TAB, LF, CR, SPACE, QUOTE, HASH, PERCENT] = Buffer.from('\t\n\r "#%');
const MAX_LINE_BYTES = 1 << 26;
const MAX_FIELDS = 1 << 22;
/** What `readRecord` gives where the bytes end before the line does. */
const UNFINISHED = -1;

/** Is offered runs of whole lines, with the number of the first. It takes all and returns how many, or returns 0. */
export type BulkReader = (lines: Buffer, line: number) => number;

/** Calls back once per line, and during that call shows the line's fields. */
export class Scanner {
  /** Field k is `bytes` from `starts[k]` up to `ends[k]`, without its quotes and padding. */
  bytes: Buffer = Buffer.alloc(0);
  starts = new Int32Array(16);
  ends = new Int32Array(16);
  count = 0;
  /** Where the record starts, from 1. */
  line = 1;

  private readonly delimiter: Buffer;
  private readonly splitsOnBlanks: boolean;
  private readonly stops = new Uint8Array(256);
  private readonly padding = new Uint8Array(256);
  private readonly notBare = new Uint8Array(256);
  private quotedLineEnds = 0;
  private waiting: Buffer[] = [];
  private waitingBytes = 0;
  private retryAt = 0;

  /** A space as the delimiter stands for any run of spaces and tabs. */
  constructor(
    private readonly name: string,
    delimiter: string,
    private readonly onRecord: (record: Scanner) => void,
    private readonly hasQuotes = true,
  ) {
    this.delimiter = Buffer.from(delimiter);
    this.splitsOnBlanks = delimiter === ' ';
    for (const blank of [SPACE, TAB]) {
      this.padding[blank] = Number(this.splitsOnBlanks || blank !== this.delimiter[0]);
      this.stops[blank] = Number(this.splitsOnBlanks);
    }
    this.stops[LF] = this.stops[CR] = this.stops[this.delimiter[0]] = 1;
    for (const byte of [TAB, LF, CR, SPACE, QUOTE, this.delimiter[0]]) this.notBare[byte] = 1;
  }

  push(chunk: Buffer): void {
    this.waiting.push(chunk);
    this.waitingBytes += chunk.length;
    if (this.waitingBytes >= this.retryAt) this.flush();
  }

  finish(): void {
    this.flush();
    if (this.waitingBytes === 0) return;
    this.waiting.push(Buffer.of(LF));
    this.flush();
    if (this.waitingBytes > 0) throw this.fault('a quote is opened and never closed');
  }

  async read(chunks: AsyncIterable<Buffer> | Iterable<Buffer>, inBulk?: BulkReader): Promise<void> {
    for await (const chunk of chunks) {
      // Ending the waiting line on its own spares a copy of the whole chunk.
      const cut = chunk.indexOf(LF) + 1;
      this.push(chunk.subarray(0, cut));
      const end = inBulk ? chunk.lastIndexOf(LF) + 1 : cut;
      if (end > cut) this.flush();
      const taken =
        inBulk && end > cut && this.waitingBytes === 0
          ? inBulk(chunk.subarray(cut, end), this.line)
          : 0;
      this.line += taken;
      this.push(chunk.subarray(taken > 0 ? end : cut));
    }
    this.finish();
  }

  fault(problem: string, field?: number): LowRankError {
    const column = field === undefined ? '' : `, column ${field + 1}`;
    return badFormat(`${this.name}, line ${this.line}${column}`, problem);
  }

  isEmpty(field: number): boolean {
    return field >= this.count || this.starts[field] === this.ends[field];
  }

  startsLikeComment(): boolean {
    const first = this.bytes[this.starts[0]];
    return first === HASH || first === PERCENT;
  }

  text(field: number): string {
    const [start, end] = [this.starts[field], this.ends[field]];
    const text = this.bytes.toString('utf8', start, end);
    if (text.includes('\0')) throw this.fault(`${describe(text)} is not text`, field);
    if (text.includes('\ufffd') && !isUtf8(this.bytes.subarray(start, end))) {
      throw this.fault(
        `${describe(text)} has bytes that are not UTF-8; mend them, or give the option encoding (--encoding)`,
        field,
      );
    }
    return (this.bytes[start - 1] === QUOTE ? text.replaceAll('""', '"') : text).trim();
  }

  fields(): string[] {
    return Array.from({ length: this.count }, (_, field) => this.text(field));
  }

  /** Reads the whole lines among the bytes so far. */
  flush(): void {
    this.bytes = this.waiting.length === 1 ? this.waiting[0] : Buffer.concat(this.waiting);
    let at = 0;
    for (let next; (next = this.readBareRecord(at)) !== UNFINISHED; at = next) {
      this.onRecord(this);
      this.line += 1 + this.quotedLineEnds;
    }
    this.waiting = at < this.bytes.length ? [this.bytes.subarray(at)] : [];
    this.waitingBytes = this.bytes.length - at;
    if (this.waitingBytes > MAX_LINE_BYTES)
      throw this.tooLarge('64 MiB, or a quote in it is never closed');
    // Doubling keeps the time for one long line linear.
    this.retryAt = Math.min(2 * this.waitingBytes, MAX_LINE_BYTES + 1);
  }

  /** The short way for a line with no quotes, padding or empty fields, which most large files have. */
  private readBareRecord(from: number): number {
    const { bytes, notBare, starts, ends } = this;
    const delimiter = this.delimiter.length === 1 ? this.delimiter[0] : LF;
    let count = 0;
    for (let at = from, start = from, end = bytes.length; at < end; at++) {
      const byte = bytes[at];
      if (notBare[byte] === 0) continue;
      const isCrLf = byte === CR && at + 1 < end && bytes[at + 1] === LF;
      if ((byte !== delimiter && byte !== LF && !isCrLf) || at === start || count === starts.length)
        break;
      starts[count] = start;
      ends[count++] = at;
      start = at + (isCrLf ? 2 : 1);
      if (byte !== LF && !isCrLf) continue;
      this.count = count;
      this.quotedLineEnds = 0;
      return start;
    }
    return this.readRecord(from);
  }

  /** Returns where the next record starts. */
  private readRecord(from: number): number {
    const { bytes, padding, splitsOnBlanks } = this;
    const end = bytes.length;
    this.count = this.quotedLineEnds = 0;
    let at = from;
    for (;;) {
      while (at < end && padding[bytes[at]] === 1) at++;
      if (at === end) return UNFINISHED;
      const first = bytes[at];
      if (splitsOnBlanks && (first === LF || first === CR)) break;
      at = first === QUOTE && this.hasQuotes ? this.readQuoted(at) : this.readPlain(at);
      if (at === end) return UNFINISHED;
      if (bytes[at] === LF || bytes[at] === CR) break;
      if (!splitsOnBlanks) at += this.delimiter.length;
    }
    if (bytes[at] === LF) return at + 1;
    if (at + 1 === end) return UNFINISHED;
    return at + (bytes[at + 1] === LF ? 2 : 1);
  }

  /** These two return where the field's delimiter or line end is, or else the end of the bytes. */
  private readPlain(start: number): number {
    const { bytes, stops, padding } = this;
    const end = bytes.length;
    let at = start;
    while (at < end && (stops[bytes[at]] === 0 || !this.endsField(at))) at++;
    let last = at;
    while (last > start && padding[bytes[last - 1]] === 1) last--;
    this.addField(start, last);
    return at;
  }

  private readQuoted(open: number): number {
    const { bytes, padding } = this;
    const end = bytes.length;
    let lineEnds = 0;
    let close = open + 1;
    for (; close < end; close++) {
      const byte = bytes[close];
      if (byte === LF || (byte === CR && bytes[close + 1] !== LF)) lineEnds++;
      if (byte !== QUOTE) continue;
      if (bytes[close + 1] !== QUOTE) break;
      close++;
    }
    let at = close + 1;
    while (at < end && padding[bytes[at]] === 1 && !this.splitsOnBlanks) at++;
    // The bytes may also end inside a long delimiter.
    const isCut =
      end - at < this.delimiter.length && this.delimiter.indexOf(bytes.subarray(at)) === 0;
    if (at >= end || isCut) return end;
    // Text goes on after the quote, as in `"Heat" II`, so the quotes are part of it.
    if (this.stops[bytes[at]] === 0 || !this.endsField(at)) return this.readPlain(open);
    this.quotedLineEnds += lineEnds;
    this.addField(open + 1, close);
    return at;
  }

  /** At a byte in `stops`, which may be only the first of a longer delimiter. */
  private endsField(at: number): boolean {
    const { bytes, delimiter } = this;
    if (delimiter.length === 1 || bytes[at] !== delimiter[0]) return true;
    for (let k = 1; k < delimiter.length; k++) if (bytes[at + k] !== delimiter[k]) return false;
    return true;
  }

  private addField(start: number, end: number): void {
    if (this.count === this.starts.length) this.grow();
    this.starts[this.count] = start;
    this.ends[this.count++] = end;
  }

  private grow(): void {
    if (this.count === MAX_FIELDS) throw this.tooLarge(`${MAX_FIELDS} fields`);
    const { starts, ends } = this;
    (this.starts = new Int32Array(2 * this.count)).set(starts);
    (this.ends = new Int32Array(2 * this.count)).set(ends);
  }

  private tooLarge(limit: string): LowRankError {
    return new LowRankError('TOO_LARGE', this.fault(`the line has more than ${limit}`).message);
  }
}
