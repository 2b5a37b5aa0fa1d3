// Every declared method, for what is derived from all of them.

import * as completion from '../completion/index.js';
import * as linalg from '../linalg/index.js';
import type { Declaration } from '../method/define.js';
import * as outliers from '../outliers/index.js';
import * as rpca from '../rpca/index.js';
import * as tensor from '../tensor/index.js';
import * as clustering from '../clustering/index.js';
import * as psd from '../psd/index.js';
import * as ranking from '../ranking/index.js';
import * as features from '../features/index.js';
import * as vision from '../vision/index.js';

/** By the name of their entry point. */
export const FAMILIES = {
  linalg,
  completion,
  rpca,
  outliers,
  tensor,
  clustering,
  psd,
  ranking,
  features,
  vision,
};

export interface DeclaredMethod {
  (...args: never[]): unknown;
  readonly declaration: Declaration;
}

export interface Entry {
  /** Where to import it from. */
  module: string;
  method: DeclaredMethod;
}

const isDeclared = (value: unknown): value is DeclaredMethod =>
  typeof value === 'function' && 'declaration' in value;

/** In order of name. */
export const CATALOGUE: readonly Entry[] = Object.entries(FAMILIES)
  .flatMap(([family, exported]) =>
    Object.values<unknown>(exported)
      .filter(isDeclared)
      .map((method) => ({ module: `lowrank/${family}`, method })),
  )
  .sort((a, b) => (a.method.name.toLowerCase() < b.method.name.toLowerCase() ? -1 : 1));
