// npm's install hook. It never touches system packages and never fails: without the addon, the
// library runs on its JavaScript backend and says how to mend that.

import { spawnSync } from 'node:child_process';
import { buildAddon, missingPackages, ROOT } from './toolchain.js';

/** @type {(mend: string) => void} */
const warn = (mend) => console.warn(`lowrank: the native addon is not usable; ${mend}`);

// In a process of its own, in case a binary that does not fit crashes.
const trial = spawnSync(process.execPath, ['-e', 'require("node-gyp-build")(".")'], {
  cwd: ROOT,
  encoding: 'utf8',
});
if (trial.status !== 0) {
  const missing = missingPackages();
  if (missing.length === 0) {
    if (!buildAddon()) warn('mend the error above, then run: npm rebuild lowrank');
  } else if (trial.stderr.includes('libopenblas')) warn('install OpenBLAS (libopenblas0)');
  else warn(`install ${missing.join(', ')}, then run: npm rebuild lowrank`);
}
