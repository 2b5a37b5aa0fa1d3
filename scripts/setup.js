// Takes a clone that has only Node to a built one. Each step is skipped where there is nothing to do.

import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buildAddon, exists, missingPackages, ROOT, run } from './toolchain.js';

/** @type {(message: string) => void} */
const say = (message) => console.error(`lowrank setup: ${message}`);

/** @type {(message: string) => never} */
const fail = (message) => {
  say(message);
  process.exit(1);
};

/** @returns {void} */
function installSystemPackages() {
  const missing = missingPackages();
  if (missing.length === 0) return;
  if (!exists('apt-get')) fail(`please install the equivalents of Debian's ${missing.join(', ')}`);
  say(`installing system packages with apt-get: ${missing.join(' ')}`);
  /** @type {(...args: string[]) => boolean} */
  const apt = (...args) => {
    const command = ['env', 'DEBIAN_FRONTEND=noninteractive', 'apt-get', '-qq', ...args];
    return process.getuid?.() === 0 ? run(command[0], command.slice(1)) : run('sudo', command);
  };
  // One broken source fails the update, while the install may still work.
  apt('update');
  if (!apt('install', '-y', '--no-install-recommends', ...missing)) {
    fail(`that failed. As root, run: apt-get install ${missing.join(' ')}`);
  }
}

/** @returns {void} */
function installNpmPackages() {
  const stamp = join(ROOT, 'node_modules', '.lowrank-lock');
  const lock = createHash('sha256')
    .update(readFileSync(join(ROOT, 'package-lock.json')))
    .digest('hex');
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) return;
  say('installing npm packages');
  const args = ['ci', '--ignore-scripts', '--include=dev', '--prefer-offline'];
  // npm gives up on a connection that drops in mid-download; what it fetched stays in its cache.
  if (![1, 2, 3].some(() => run('npm', args, { stdio: ['ignore', 2, 2] }))) fail('npm ci failed');
  writeFileSync(stamp, lock);
}

installSystemPackages();
installNpmPackages();
if (!existsSync(join(ROOT, 'build', 'Release', 'lowrank.node'))) say('building');
if (!buildAddon()) fail('the native addon did not build');
if (!run(process.execPath, ['scripts/bundle.js'])) fail('the TypeScript did not compile');
