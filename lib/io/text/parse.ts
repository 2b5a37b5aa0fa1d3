// Reads delimited text as a table or as triplets.

import type { Ratings } from '../../core/ratings.js';
import type { Table } from '../../core/table.js';
import { badFormat } from '../files.js';
import type { Source } from '../source.js';
import { classify, type Layout } from './classify.js';
import { type DelimitedText, openDelimited } from './delimited.js';
import { looksNumeric } from './numbers.js';
import { parseRatings } from './ratings.js';
import { parseTable } from './table.js';

export interface TextRequest {
  /** The layout that the caller is for. Text that seems to be the other is a warning or an error. */
  expects?: Layout;
  /** The layout of text that could be either, which is otherwise an error. */
  prefers?: Layout;
  /** For `writeFilledTable`. */
  keepText?: boolean;
}

const FLAG = 'the option layout (--layout table, --layout triplets)';

function chooseLayout(text: DelimitedText, { expects, prefers }: TextRequest): Layout {
  const { name, settings, warn } = text.source;
  if (settings.layout) return settings.layout;
  if (settings.columns && (expects ?? settings.columns.length !== 3)) return expects ?? 'table';
  const found = text.sample.length === 0 ? (expects ?? 'table') : classify(text);
  if (
    expects === 'triplets' &&
    found === 'table' &&
    text.sample.some(({ fields }) => fields.length > 2)
  )
    throw badFormat(
      name,
      `this looks like a table, not a row id, a column id and a value on each line; say which with ${FLAG}, or name the three fields with the option columns (--columns)`,
    );
  if (expects === 'table' && found === 'triplets')
    warn(
      `it was read as a table, but may have a row id, a column id and a value on each line; say which with ${FLAG}`,
    );
  const layout = expects ?? (settings.columns ? undefined : found);
  if (layout) return layout;
  if (found === 'triplets') return found;
  if (!prefers)
    throw badFormat(
      name,
      `this could be a table, or a row id, a column id and a value on each line; say which with ${FLAG}`,
    );
  warn(
    `it could be a table or triplets, and was read as ${prefers === 'table' ? 'a table' : prefers}; say which with ${FLAG}`,
  );
  return prefers;
}

export async function parseText(source: Source, request: TextRequest): Promise<Table | Ratings> {
  const least = (source.settings.layout ?? request.expects) === 'triplets' ? 3 : 2;
  const text = await openDelimited(
    source,
    (fields) => fields.length >= least && fields.some((field) => looksNumeric(field)),
  );
  return chooseLayout(text, request) === 'table'
    ? parseTable(text, request.keepText ?? false)
    : parseRatings(text);
}
