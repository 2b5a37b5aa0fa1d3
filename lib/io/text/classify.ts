// Tells a table from text with one entry per line.

import type { DelimitedText } from './delimited.js';
import { looksMissing, looksNumeric, roughValue } from './numbers.js';
import { share } from './preamble.js';
import { guessTripletLayout } from './triplet-layout.js';

export type Layout = 'table' | 'triplets';

/** From this many lines on, whole numbers that never repeat as a pair are ids, and not chance. */
const MANY_LINES = 200;

const isFraction = (cell: string): boolean =>
  looksNumeric(cell) && !Number.isInteger(roughValue(cell));
const isMostlyNumeric = (cells: readonly string[]): boolean =>
  share(cells, (cell) => looksNumeric(cell) || looksMissing(cell)) >= 0.5;
/** Seconds or milliseconds since 1970, or a written date. */
const isTime = (cell: string): boolean =>
  /^\d{9,13}(\.\d+)?$|^\d{1,4}[-/.]\d\d?[-/.]\d{1,4}\b/.test(cell);
const repeatsIn = (cells: readonly string[]): number => cells.length - new Set(cells).size;

/** `undefined` where the text could well be either. */
export function classify(text: DelimitedText): Layout | undefined {
  const { data, inUse, positions, named } = guessTripletLayout(text, 3);
  if (data.length === 0) return undefined;
  if (inUse.length < 3) return 'table';
  const column = (at: number): string[] => data.map(({ fields }) => fields[at] ?? '');
  const [rowIds, colIds, values] = positions.map(column);
  const unfitIds = Math.max(
    ...[rowIds, colIds].map((ids) =>
      share(
        ids,
        (id) => isFraction(id) || (looksMissing(id) && isMostlyNumeric([id, ...ids.slice(0, 4)])),
      ),
    ),
  );
  if (named[0] && named[1] && (named[2] || unfitIds === 0)) return 'triplets';

  const others = inUse.filter((at) => !positions.includes(at));
  if (others.length > 8) return 'table';
  const times = others.filter((at) => share(column(at), isTime) > 0.9);
  const numeric = others.filter((at) => !times.includes(at) && isMostlyNumeric(column(at))).length;
  if (numeric >= 2 || share(rowIds, isFraction) > 0.05) return 'table';
  if (!isMostlyNumeric(colIds)) return numeric === 0 ? 'triplets' : undefined;
  if (unfitIds > 0.05) return 'table';
  if (times.length > 0) return 'triplets';

  // Row ids that never repeat may as well be a table's labels.
  if (repeatsIn(rowIds) === 0) return undefined;

  const repeatedPairs = repeatsIn(rowIds.map((id, k) => `${id}\0${colIds[k]}`));
  const repeating = [rowIds, colIds].filter((ids) => repeatsIn(ids) > 0).length;
  if (data.length >= MANY_LINES) {
    const allowed = numeric === 0 ? 0.5 : 0.02;
    return repeatedPairs < allowed * data.length && (numeric === 0 || repeating === 2)
      ? 'triplets'
      : undefined;
  }
  if (numeric > 0 || repeatedPairs > Math.max(1, 0.25 * data.length)) return undefined;
  if (values.some(isFraction)) return 'triplets';
  return repeating === 2 && share(values, looksMissing) < 0.2 ? 'triplets' : undefined;
}
