// Puts the addon into prebuilds/, for `npm pack` and for installs from git. Without a toolchain it does
// nothing, and the install hook has its say.

import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { missingPackages, ROOT, run } from './toolchain.js';

if (missingPackages().length === 0) {
  // prebuildify moves the binary out of the build folder, so it gets a folder of its own.
  const scratch = mkdtempSync(join(tmpdir(), 'lowrank-prebuild-'));
  const built = run(process.execPath, [
    'node_modules/prebuildify/bin.js',
    ...['--napi', '--strip', '--tag-libc', '--name', 'lowrank'],
    ...[
      '--node-gyp',
      join(ROOT, 'scripts', 'node-gyp-stand-in.js'),
      '--cwd',
      scratch,
      '--out',
      ROOT,
    ],
  ]);
  rmSync(scratch, { recursive: true });
  if (!built) console.warn('lowrank: no binary was prebuilt');
}
