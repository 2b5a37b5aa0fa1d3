// Plain JavaScript, typed by JSDoc: this runs before TypeScript is installed.

import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));

/**
 * Runs a program in the package's folder, and says whether it succeeded.
 * @param {string} program
 * @param {readonly string[]} args
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 * @returns {boolean}
 */
export function run(program, args, options = {}) {
  return spawnSync(program, args, { cwd: ROOT, stdio: 'inherit', ...options }).status === 0;
}

/** @type {(program: string) => boolean} */
export const exists = (program) => run(program, ['--version'], { stdio: 'ignore' });

/**
 * The Debian packages that building the addon needs and this machine lacks.
 * @returns {string[]}
 */
export function missingPackages() {
  const compiler = process.env.CXX ?? 'c++';
  const homebrew = [
    process.env.HOMEBREW_PREFIX ?? '/opt/homebrew',
    '/usr/local',
    '/home/linuxbrew/.linuxbrew',
  ].map((prefix) => `-L${prefix}/opt/openblas/lib`);
  const linksOpenBlas = run(
    compiler,
    ['-x', 'c++', '-', ...homebrew, '-lopenblas', '-o', '/dev/null'],
    {
      input: 'int main() {}',
      stdio: ['pipe', 'ignore', 'ignore'],
    },
  );
  const present = {
    'g++': exists(compiler),
    make: exists('make') || exists('ninja'),
    cmake: exists('cmake'),
    'libopenblas-dev': linksOpenBlas,
  };
  return Object.entries(present).flatMap(([name, found]) => (found ? [] : [name]));
}

/**
 * Builds the addon where it is out of date. The compiler's output is shown only on failure.
 * @returns {boolean}
 */
export function buildAddon() {
  const cmakeJs = createRequire(import.meta.url).resolve('cmake-js/bin/cmake-js');
  const { status, stdout, stderr } = spawnSync(process.execPath, [cmakeJs, 'build'], {
    cwd: ROOT,
    encoding: 'utf8',
  });
  if (status !== 0) process.stderr.write(stdout + stderr);
  return status === 0;
}
