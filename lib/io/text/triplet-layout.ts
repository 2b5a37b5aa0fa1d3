// Finds where the data starts and which fields hold it, in text with one entry per line.

import type { DelimitedText, Line } from './delimited.js';
import { looksMissing, looksNumeric } from './numbers.js';
import { splitTitles } from './preamble.js';

/** 3 for ratings; 2 for pairs, which have no value. */
export type Roles = 2 | 3;

export interface TripletLayout {
  titles: Line[];
  header: Line | undefined;
  names: string[];
  data: Line[];
  /** The positions, from 0, of the fields that hold anything. */
  inUse: number[];
  /** Those of the row id, the column id and any value. */
  positions: number[];
  /** For each of them, whether its name told its role. */
  named: boolean[];
}

const ROLES = [
  /^(user|customer|person|reviewer|row|uid$|i$)/i,
  /^(item|movie|film|product|book|song|col|iid$|j$)/i,
  /^(rating|value|score|stars|count|weight)/i,
];

/** A whole number that was exported as a float, such as 196.0 or 1.96e+02. */
export const isFloatId = (field = ''): boolean =>
  /^-?\d+([.,]0+|(\.\d+)?e\+\d+)$/i.test(field) &&
  Number.isSafeInteger(Number(field.replace(',', '.')));

function isHeader({ fields }: Line, later: readonly Line[], roles: Roles): boolean {
  // pandas numbers the columns that have no names.
  if (roles === 3 && fields.join() === ',0,1,2') return true;
  if (
    fields.some((field) => looksNumeric(field)) ||
    (roles === 3 && fields.length === 3 && looksMissing(fields[2]))
  )
    return false;
  if (
    later.some((line) => [0, 1].some((at) => fields[at] !== '' && line.fields[at] === fields[at]))
  )
    return false;
  // An id such as user_a starts like a header, but so do the ids below it.
  const namesRole = (name: string, at: number): boolean =>
    !/\d$/.test(name) &&
    ROLES.some(
      (role) =>
        role.test(name) &&
        !later.some((line) => role.test(line.fields[at] ?? '') && !/\d$/.test(line.fields[at])),
    );
  if (fields.some(namesRole)) return true;
  // Pairs of text ids look just like a header, unless the data below is numeric.
  return roles === 3 || later.some((line) => line.fields.some((field) => looksNumeric(field)));
}

function namesOf(header: Line | undefined, data: readonly Line[]): string[] {
  const names = header?.fields.map((name) => name.replace(/^[#%]/, '')) ?? [];
  // R's write.table leaves out the name of its row numbers.
  const numbered = data.every(
    ({ fields }) => fields.length === names.length + 1 && /^\d+$/.test(fields[0]),
  );
  return header && numbered ? ['', ...names] : names;
}

/** The field whose name tells a role, or -1. Many such names, or numbered ones, head a table. */
function findRole(role: RegExp, names: readonly string[]): number {
  const matches = names.filter((name) => role.test(name) && !/\d$/.test(name));
  const id = matches.find((name) => /id$/i.test(name));
  return names.indexOf(id ?? (matches.length < 3 ? matches[0] : '\0'));
}

/** Fields whose names tell their role take it, and the rest fill the other roles in order. */
export function guessTripletLayout(text: DelimitedText, roles: Roles): TripletLayout {
  const { titles, body } = splitTitles(text);
  const hasHeader =
    body.length > 0 && (text.source.settings.header ?? isHeader(body[0], body.slice(1), roles));
  const [header, data] = hasHeader ? [body[0], body.slice(1)] : [undefined, body];
  const names = namesOf(header, data);
  const inUse = [...(data.at(0)?.fields.keys() ?? [])].filter(
    (at) => names[at] || data.some(({ fields }) => fields[at]),
  );
  // pandas and R put their own row numbers first, under an empty name.
  const first = inUse[0];
  const isRowNumber =
    /^(|unnamed: 0|index)$/i.test(names[first] ?? 'none') &&
    data.every(({ fields }) => /^\d+$/.test(fields[first]));
  if (inUse.length > roles && isRowNumber) inUse.shift();
  const byName = ROLES.slice(0, roles).map((role) => findRole(role, names));
  const free = inUse.filter((at) => !byName.includes(at)).slice(0, roles);
  const positions = byName.map((at, role) => (at >= 0 ? at : (free.shift() ?? role)));
  return { titles, header, names, data, inUse, positions, named: byName.map((at) => at >= 0) };
}
