// npm run test:released: checks that the build still opens the last release's files, and still offers
// all that it offered. LOWRANK_RELEASED names the folder with that release's records and its two scripts.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { ROOT } from './toolchain.js';

/** The release's exports, members, options and flags, one a line. */
const SURFACE = 'abf847c.txt';

function runScript(path: string): { ok: boolean; output: string } {
  const { status, stdout } = spawnSync(process.execPath, [path], {
    cwd: ROOT,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'inherit'],
    maxBuffer: Infinity,
  });
  return { ok: status === 0, output: stdout };
}

function checkStored(folder: string): boolean {
  const { ok, output } = runScript(resolve(folder, 'stored.mjs'));
  process.stdout.write(output);
  return ok;
}

function checkSurface(folder: string): boolean {
  const { ok, output } = runScript(resolve(folder, 'surface.mjs'));
  if (!ok) return false;
  const offered = new Set(output.split('\n'));
  const promised = readFileSync(resolve(folder, SURFACE), 'utf8').split('\n').filter(Boolean);
  const gone = promised.filter((line) => !offered.has(line));
  for (const line of gone) console.log(`gone: ${line}`);
  console.log(`${promised.length - gone.length} of ${promised.length} released names remain`);
  return gone.length === 0;
}

const folder = process.env.LOWRANK_RELEASED;
if (!folder) console.log("skipped: LOWRANK_RELEASED does not name a release's folder");
else if ([checkStored(folder), checkSurface(folder)].includes(false)) process.exitCode = 1;
