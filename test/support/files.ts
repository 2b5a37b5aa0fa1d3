import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, expect } from 'vitest';
import { dataPath, skipReason } from '../../bench/problems/real-data.js';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** A folder that lives as long as the test file. `file(name, content)` gives a path in it. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'lowrank-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name, content?) => {
    if (content !== undefined) writeFileSync(join(folder, name), content);
    return join(folder, name);
  };
}

function skip(context, reason) {
  console.warn(`${context.task.name}: ${reason}`);
  context.skip(reason);
}

export function requireData(context, name) {
  return dataPath(name) ?? skip(context, skipReason(name));
}

export function requireProgram(context, name) {
  const { status, stdout } = spawnSync('which', [name], { encoding: 'utf8' });
  return status === 0 ? stdout.trim() : skip(context, `skipped: ${name} is not installed`);
}

/** Runs Python with NumPy, or skips the test where a module is missing. */
export function python(context, source) {
  const { status, stdout, stderr } = spawnSync(
    '/usr/bin/python3',
    ['-c', `import numpy as np\n${source}`],
    { encoding: 'utf8' },
  );
  if (status === null || stderr.includes('ModuleNotFoundError'))
    skip(context, 'skipped: a Python module that it needs is not installed');
  if (status !== 0) throw new Error(stderr);
  return stdout.trim();
}

export function node(args, options = {}) {
  return spawnSync(process.execPath, args, {
    cwd: ROOT,
    encoding: 'utf8',
    timeout: 100_000,
    ...options,
  });
}

/** Runs a module that imports the built package, in a process of its own. */
export const runModule = (source, env = {}) =>
  node(['--input-type=module', '-e', source], { env: { ...process.env, ...env } });

export const CLI = join(ROOT, 'dist/cli/main.js');
export const cli = (...args) => node([CLI, ...args]);

export function cliJson(...args) {
  const { status, stdout, stderr } = cli(...args, '--json');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
