import { readFileSync } from 'node:fs';
import type { Declaration } from '../lib/method/define.js';

export interface Entry {
  /** Where to import it from: the last entry point that exports it, so its family. */
  module: string;
  method: { declaration: Declaration };
}

/** Every declared method that the package exports, found through package.json. */
export async function findMethods(): Promise<Entry[]> {
  const manifest = readFileSync(new URL('../package.json', import.meta.url), 'utf8');
  const { exports } = JSON.parse(manifest) as { exports: Record<string, string> };
  const entries = new Map<unknown, Entry>();
  for (const [subpath, file] of Object.entries(exports)) {
    if (!file.endsWith('.js')) continue;
    const source = new URL(file.replace('./dist', '../lib').replace(/js$/, 'ts'), import.meta.url);
    for (const method of Object.values((await import(source.href)) as object)) {
      if (typeof method !== 'function' || !('declaration' in method)) continue;
      entries.delete(method);
      entries.set(method, {
        module: `lowrank${subpath.slice(1)}`,
        method: method as Entry['method'],
      });
    }
  }
  return [...entries.values()].sort((a, b) =>
    a.method.declaration.name.localeCompare(b.method.declaration.name, 'en'),
  );
}
