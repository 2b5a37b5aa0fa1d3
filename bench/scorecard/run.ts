// Finds the sets of a folder, and runs the chosen ones.

import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { average } from '../../lib/linalg/dense.js';
import { atMost } from '../experiments/experiment.js';
import type { DataSet, Family, Result } from './family.js';
import type { Records } from './records.js';

export interface Section {
  family: Family;
  results: Result[];
  mean?: Result;
}

export function listSets(root: string, family: Family, records: Records): DataSet[] {
  const folder = join(root, family.folder);
  return (existsSync(folder) ? readdirSync(folder).sort() : []).flatMap((file) => {
    const name = family.setIn(file);
    if (name === undefined) return [];
    const recorded = (...keys: string[]) => records.at([family.folder, name, ...keys]);
    return [{ name, path: join(folder, file), recorded }];
  });
}

/** A figure has a mean only if every row has that figure. */
function meanRow(results: readonly Result[], bound: number | undefined): Result {
  const mean = (pick: (result: Result) => number | undefined): number =>
    average(Float64Array.from(results, (result) => pick(result) ?? NaN));
  const [score, released] = [mean((row) => row.score), mean((row) => row.released)];
  const peers = Object.keys(results[0].peers)
    .map((peer) => [peer, mean((row) => row.peers[peer])] as const)
    .filter(([, value]) => !Number.isNaN(value));
  return {
    name: 'Mean',
    measure: results[0].measure,
    score,
    released: Number.isNaN(released) ? undefined : released,
    peers: Object.fromEntries(peers),
    bounds: bound === undefined ? [] : [atMost('error', score, bound)],
  };
}

/** A front door that throws on one set must not hide the other sets' scores. */
async function runSet(family: Family, set: DataSet): Promise<Result[]> {
  try {
    return await family.run(set);
  } catch (error) {
    console.error(`${family.folder}/${set.name}:`, error);
    return [
      {
        name: set.name,
        measure: { title: 'Failed to run', better: 'lower' },
        score: NaN,
        peers: {},
        bounds: [atMost('count of exceptions', 1, 0)],
      },
    ];
  }
}

export async function runFamily(
  family: Family,
  sets: readonly DataSet[],
  records: Records,
): Promise<Section> {
  const results: Result[] = [];
  for (const set of sets) results.push(...(await runSet(family, set)));
  if (!family.mean || sets.length < 2) return { family, results };
  const listed = records.setsOf(family.folder);
  const isWhole = listed.length === sets.length && sets.every(({ name }) => listed.includes(name));
  return { family, results, mean: meanRow(results, isWhole ? family.mean.atMost : undefined) };
}
