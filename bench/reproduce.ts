// npm run reproduce [-- WORD...]: reruns the papers' experiments whose names hold any of the words.

import { Random } from '../lib/core/random.js';
import { type Figure, passes } from './experiments/experiment.js';
import { PAPERS } from './experiments/index.js';
import { dataPath, skipReason } from './problems/real-data.js';
import { formatTable } from './table.js';

function short(value: number | undefined): string {
  if (value === undefined) return '';
  return value !== 0 && Math.abs(value) < 1e-3
    ? value.toExponential(1)
    : String(Number(value.toPrecision(4)));
}

function bound({ atLeast, atMost }: Figure): string {
  if (atLeast === atMost) return short(atMost);
  if (atLeast !== undefined && atMost !== undefined) return `${short(atLeast)} to ${short(atMost)}`;
  return atMost === undefined ? `>= ${short(atLeast)}` : `<= ${short(atMost)}`;
}

function verdict(figure: Figure): string {
  if (bound(figure) === '') return 'reported';
  if (passes(figure)) return 'pass';
  process.exitCode = 1;
  return 'FAIL';
}

const words = process.argv.slice(2);
const seed = Number(process.env.LOWRANK_SEED ?? 1);
for (const [paper, experiments] of Object.entries(PAPERS)) {
  const rows: string[][] = [];
  for (const experiment of experiments) {
    const { name, data } = experiment;
    if (words.length > 0 && !words.some((word) => `${paper} ${name}`.includes(word))) continue;
    const path = data === undefined ? '' : dataPath(data);
    if (path === undefined) {
      rows.push([name, skipReason(data ?? ''), '', '', '', '']);
      continue;
    }
    (await experiment.run(new Random(seed), path)).forEach((figure, k) => {
      rows.push([
        k === 0 ? name : '',
        figure.label,
        short(figure.paper),
        short(figure.value),
        bound(figure),
        verdict(figure),
      ]);
    });
  }
  if (rows.length === 0) continue;
  console.log(
    `## ${paper}\n\n${formatTable(['Experiment', 'Figure', 'Paper', 'Ours', 'Bound', 'Verdict'], rows)}\n`,
  );
}
