import { pipeline } from 'node:stream/promises';
import { CsvError, type Options, parse as parseStream } from 'csv-parse';
import { parse as parseText } from 'csv-parse/sync';
import { badFormat, withFile } from './files.js';
import { detectEncoding, textChunks } from './text.js';

/** A line that is not blank, split into trimmed fields. */
export interface Line {
  number: number;
  fields: string[];
}

/** In order of preference. A space stands for any run of spaces and tabs. */
const DELIMITERS = ['::', '\t', ';', ',', '|', ' '];
const SAMPLE_LINES = 200;
const MAX_LINE_CHARACTERS = 1 << 24;

function parserOptions(delimiter: string, onLine: (line: Line) => void): Options {
  return {
    delimiter: delimiter === ' ' ? [' ', '\t'] : delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MAX_LINE_CHARACTERS,
    on_record(record: string[], { lines }) {
      const trimmed = record.map((field) => field.trim());
      const fields = delimiter === ' ' ? trimmed.filter(Boolean) : trimmed;
      if (fields.some(Boolean)) onLine({ number: lines, fields });
      return null;
    },
  };
}

function sampleLines(text: string, delimiter: string): Line[] {
  const lines: Line[] = [];
  try {
    parseText(text, {
      ...parserOptions(delimiter, (line) => lines.push(line)),
      to_line: SAMPLE_LINES,
    });
  } catch (error) {
    // The sample may end inside quotes; a real fault is met again in the full pass.
    if (!(error instanceof CsvError)) throw error;
  }
  return lines;
}

export interface DelimitedReader {
  /** These override the guesses. */
  delimiter: string | undefined;
  encoding: string | undefined;
  /** Whether a line looks like data. The delimiter that gives the most such lines wins. */
  fits(fields: readonly string[]): boolean;
  /** Studies the first lines, and returns what to do with every line, those included. */
  begin(sample: readonly Line[]): (line: Line) => void;
}

/** Streams the lines of delimited text in any common encoding, with any line ends. Returns warnings. */
export function readDelimited(path: string, reader: DelimitedReader): Promise<string[]> {
  return withFile(path, async (file) => {
    const encoding = reader.encoding ?? (await detectEncoding(path, file));
    const start = await textChunks(file, encoding).next();
    const best = (reader.delimiter === undefined ? DELIMITERS : [reader.delimiter])
      .map((delimiter) => {
        const sample = sampleLines(start.done ? '' : start.value, delimiter);
        return {
          delimiter,
          sample,
          // Ids and titles hold spaces too, so a space must win clearly.
          score:
            sample.filter(({ fields }) => reader.fits(fields)).length *
            (delimiter === ' ' ? 0.6 : 1),
        };
      })
      .reduce((a, b) => (b.score > a.score ? b : a));

    const parser = parseStream(parserOptions(best.delimiter, reader.begin(best.sample)));
    try {
      await pipeline(textChunks(file, encoding), parser.resume());
    } catch (error) {
      throw error instanceof CsvError ? badFormat(path, error.message) : error;
    }
    const guessed = reader.encoding === undefined && encoding === 'windows-1252';
    return guessed
      ? [
          'it is not UTF-8, and was read as Windows-1252; the option encoding (--encoding) names another',
        ]
      : [];
  });
}
