import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

/** Loads CommonJS on first use, which keeps it out of the time that importing the library takes. */
export const requireModule = createRequire(import.meta.url);

/** A path inside the package, wherever the build has put the calling code. */
export function packagePath(...parts: string[]): string {
  return join(dirname(requireModule.resolve('lowrank/package.json')), ...parts);
}

export function packageVersion(): string {
  return (requireModule('lowrank/package.json') as { version: string }).version;
}
