// Builds dist/: tsc's modules, joined into a few files, since Node pays about a millisecond for each.

import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { rollup } from 'rollup';
import { ROOT, run } from './toolchain.js';

const [COMPILED, DIST] = [join(ROOT, 'compiled'), join(ROOT, 'dist')];

// tsc would take the declarations for written.
if (!existsSync(DIST)) rmSync(COMPILED, { recursive: true, force: true });
if (!run(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'tsconfig.build.json']))
  process.exit(1);

const manifest = readFileSync(join(ROOT, 'package.json'), 'utf8');
const entries = [...manifest.matchAll(/dist\/([\w/]+)\.js"/g)].map(([, name]) => name);
const bundle = await rollup({
  input: Object.fromEntries(
    [...entries, 'async/worker'].map((name) => [name, join(COMPILED, `${name}.js`)]),
  ),
  external: (id) => !id.startsWith('.') && !isAbsolute(id),
});
for (const file of readdirSync(DIST, { recursive: true, encoding: 'utf8' }))
  if (file.endsWith('.js')) rmSync(join(DIST, file));
await bundle.write({
  dir: DIST,
  chunkFileNames: 'shared/[name].js',
  minifyInternalExports: false,
  hoistTransitiveImports: false,
  generatedCode: 'es2015',
});
chmodSync(join(DIST, 'cli', 'main.js'), 0o755);
