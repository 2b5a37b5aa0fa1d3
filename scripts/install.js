// npm's install hook. It never touches system packages and never fails: without the addon, the
// library runs on its JavaScript backend and says how to mend that.

import { buildAddon, missingPackages } from './toolchain.js';

const missing = missingPackages();
if (missing.length > 0 || !buildAddon()) {
  const cause = missing.length > 0 ? `install ${missing.join(', ')}` : 'mend the error above';
  console.warn(`lowrank: the native addon was not built; ${cause}, then run: npm rebuild lowrank`);
}
