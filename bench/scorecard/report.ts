// Results as Markdown, for the terminal and the page alike.

import { type Figure, passes } from '../experiments/experiment.js';
import { formatTable } from '../table.js';
import { bestPeer, type Result } from './family.js';
import type { Section } from './run.js';

/** As many digits as peers.json keeps. */
function short(value: number | undefined): string {
  if (value === undefined) return '';
  if (Number.isNaN(value)) return 'none';
  return value < 1 ? value.toFixed(3) : value.toPrecision(4);
}

/** Against the best peer, at the precision shown. */
function outcome(result: Result): '' | 'win' | 'tie' | 'loss' {
  const best = bestPeer(result);
  if (!best) return '';
  if (short(result.score) === short(best[1])) return 'tie';
  const isBetter =
    result.measure.better === 'lower' ? result.score < best[1] : result.score > best[1];
  return isBetter ? 'win' : 'loss';
}

const missed = ({ bounds = [] }: Result): Figure[] => bounds.filter((bound) => !passes(bound));

type Column = [title: string, cell: (result: Result) => string];

function table(rows: readonly Result[]): string {
  const keysOf = (pick: (row: Result) => object): string[] => [
    ...new Set(rows.flatMap((row) => Object.keys(pick(row)))),
  ];
  const columns: Column[] = [
    ['Set', (row) => row.name],
    ['Ours', ({ score, measure }) => (measure.isCount ? String(score) : short(score))],
    ['Released', (row) => short(row.released)],
    ...keysOf((row) => row.peers).map((peer): Column => [peer, (row) => short(row.peers[peer])]),
    [
      'Against the best peer',
      (row) => outcome(row) && `${outcome(row)}: ${bestPeer(row)?.[0] ?? ''}`,
    ],
    ['Seconds', (row) => row.seconds?.toFixed(2) ?? ''],
    ...keysOf((row) => row.details ?? {}).map((title): Column => [
      title,
      (row) => row.details?.[title] ?? '',
    ]),
    ['Bounds', (row) => (missed(row).length > 0 ? 'MISSED' : row.bounds?.length ? 'met' : '')],
  ];
  const used = columns.filter(([, cell]) => rows.some((row) => cell(row) !== ''));
  return formatTable(
    used.map(([title]) => title),
    rows.map((row) => used.map(([, cell]) => cell(row))),
  );
}

const rowsOf = ({ results, mean }: Section): Result[] => (mean ? [...results, mean] : results);

export function formatTables(section: Section): string {
  const rows = rowsOf(section);
  return [...new Set(rows.map(({ measure }) => measure.title))]
    .map((title) => {
      const own = rows.filter(({ measure }) => measure.title === title);
      return `${title}; ${own[0].measure.better} is better.\n\n${table(own)}`;
    })
    .join('\n\n');
}

/** Wins, ties and losses, for the families that have peers. */
export function formatTally(sections: readonly Section[]): string {
  const rows = sections
    .filter(({ results }) => results.some(bestPeer))
    .map(({ family, results }) => [
      family.title,
      ...['win', 'tie', 'loss'].map((kind) =>
        String(results.filter((result) => outcome(result) === kind).length),
      ),
    ]);
  return formatTable(['Against the best peer on each set', 'Wins', 'Ties', 'Losses'], rows);
}

export function listMisses(sections: readonly Section[]): string[] {
  return sections.flatMap((section) =>
    rowsOf(section).flatMap((row) =>
      missed(row).map(({ label, value, atLeast, atMost }) => {
        const range = atLeast === undefined ? 'at most' : `from ${short(atLeast)} to`;
        return `${section.family.title}, ${row.name}: the ${label} is ${short(value)}, and must be ${range} ${short(atMost)}.`;
      }),
    ),
  );
}

export function formatMisses(sections: readonly Section[]): string {
  const misses = listMisses(sections).map((miss) => `- ${miss}`);
  return misses.length === 0 ? 'No bound is missed.' : `Missed:\n\n${misses.join('\n')}`;
}
