// A module's exports must be written out, so those of lowrank/async are generated.

import { CATALOGUE } from '../lib/catalogue/index.js';

export const ASYNC_METHODS_FILE = new URL('../lib/async/methods.ts', import.meta.url);

export function renderAsyncMethods(): string {
  const batch = CATALOGUE.filter(({ method }) => !method.declaration.streaming).map(
    ({ module, method }) => ({ family: module.replace('lowrank/', ''), ...method.declaration }),
  );
  const families = [...new Set(batch.map(({ family }) => family))].sort();
  return [
    '// Written by `npm run generate` from the declarations.\n',
    ...families.map((family) => `import * as ${family} from '../${family}/index.js';`),
    `import { type Twin, twin } from './twin.js';\n`,
    ...batch.map(
      ({ family, name, summary }) =>
        `/** ${summary} */\nexport const ${name}: Twin<typeof ${family}.${name}> = twin(${family}.${name});`,
    ),
    '',
  ].join('\n');
}
