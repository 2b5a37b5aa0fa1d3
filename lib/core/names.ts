import type * as Levenshtein from 'fastest-levenshtein';
import { describe, LowRankError } from './errors.js';
import { requireModule } from './package.js';

/** "Did you mean ...?" where one of `known` is close to `name`, else the whole list. */
export function suggest(name: string, known: readonly string[]): string {
  if (known.length === 0) return 'It takes none.';
  const { closest, distance } = requireModule('fastest-levenshtein') as typeof Levenshtein;
  const lower = name.toLowerCase().replace(/[-_]/g, '');
  const abbreviated = known.find(
    (other) => lower.length >= 3 && other.toLowerCase().startsWith(lower),
  );
  const nearest = abbreviated ?? closest(name, known);
  return abbreviated || distance(lower, nearest.toLowerCase()) <= Math.max(2, nearest.length / 3)
    ? `Did you mean '${nearest}'?`
    : `Choose from: ${known.join(', ')}.`;
}

export function requireKnownNames(
  owner: string,
  given: readonly string[],
  known: readonly string[],
): void {
  const unknown = given.find((name) => !known.includes(name));
  if (unknown === undefined) return;
  throw new LowRankError(
    'INVALID_OPTION',
    `${owner} has no option ${describe(unknown)}. ${suggest(unknown, known)}`,
  );
}
