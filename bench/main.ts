// npm run bench [-- WORD...]: runs the cases whose names hold any of the words, or all of them.

import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { info } from '../lib/index.js';
import type { Case, Measurement } from './case.js';
import { CASES } from './cases/index.js';
import { measureProgram } from './peers/external.js';
import { dataPath, skipReason } from './problems/real-data.js';
import { formatTable } from './table.js';

const HEADER = [
  'Work',
  'Native',
  'JS backend',
  'Native over JS',
  'Peer',
  'Its time',
  'Speed-up',
  'Target',
];

const short = (value: number): string => String(Number(value.toPrecision(3)));
const duration = ({ seconds }: Measurement): string =>
  seconds < 1 ? `${short(1000 * seconds)} ms` : `${short(seconds)} s`;
const verdict = (holds: boolean): string => (holds ? 'met' : 'MISSED');

function measureOurs(benchmark: Case, folder: string, backend: string): Measurement {
  const args = [
    fileURLToPath(new URL('measure.ts', import.meta.url)),
    String(CASES.indexOf(benchmark)),
    folder,
  ];
  return measureProgram(process.execPath, [...process.execArgv, ...args], {
    ...process.env,
    LOWRANK_BACKEND: backend,
  });
}

async function runCase(
  benchmark: Case,
  folder: string,
): Promise<{ rows: string[][]; notes: string[] }> {
  const { name, data, peers } = benchmark;
  const path = data === undefined ? '' : dataPath(data);
  if (path === undefined) return { rows: [], notes: [`${name}: ${skipReason(data ?? '')}`] };
  await benchmark.prepare(folder, path);
  const native = measureOurs(benchmark, folder, 'native');

  const theirs: (Measurement | string)[] = [];
  for (const peer of peers) theirs.push(await peer.measure(folder));
  const js = benchmark.nativeOnly ? undefined : measureOurs(benchmark, folder, 'js');
  const ours = [
    name,
    duration(native),
    ...(js ? [duration(js), `${short(js.seconds / native.seconds)}x`] : ['', '']),
  ];
  const rows = peers.map(({ name: peer, speedup: target }, k) => {
    const lead = [...(k === 0 ? ours : ours.map(() => '')), peer];
    const measured = theirs[k];
    if (typeof measured === 'string') return [...lead, `skipped: ${measured}`, '', ''];
    const speedup = measured.seconds / native.seconds;
    const goal = target === undefined ? '' : `${short(target)}x, ${verdict(speedup >= target)}`;
    return [...lead, duration(measured), `${short(speedup)}x`, goal];
  });
  if (peers.length === 0) rows.push([...ours, '', '', '', '']);
  const checks =
    benchmark.checks?.(
      native,
      theirs.find((measured) => typeof measured !== 'string'),
    ) ?? [];
  return { rows, notes: checks.map(([text, holds]) => `${name}: ${text}: ${verdict(holds)}`) };
}

const words = process.argv.slice(2);
const results = [];
for (const benchmark of CASES.filter(
  ({ name }) => words.length === 0 || words.some((word) => name.includes(word)),
)) {
  console.error(`running ${benchmark.name}`);
  const folder = mkdtempSync(join(tmpdir(), 'lowrank-bench-'));
  try {
    results.push(await runCase(benchmark, folder));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const { threads, instructionSet = 'none', blas } = info();
console.log(
  `\n${cpus()[0].model}, ${threads} threads, ${instructionSet}, Node ${process.version}, ${blas?.config ?? ''}\n`,
);
console.log(
  formatTable(
    HEADER,
    results.flatMap(({ rows }) => rows),
  ),
);
console.log(['', ...results.flatMap(({ notes }) => notes.map((note) => `- ${note}`))].join('\n'));
