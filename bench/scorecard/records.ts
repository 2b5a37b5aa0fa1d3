import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Recorded } from './family.js';

interface Entry {
  [key: string]: Entry | number | undefined;
}

/** Figures of our own, which are not peers. */
const OURS = ['released', 'prototype', 'countFound'];

/** The scores in a folder's peers.json. A folder without one has none. */
export class Records {
  readonly exist: boolean;
  readonly #root: Entry;

  constructor(folder: string) {
    const path = join(folder, 'peers.json');
    this.exist = existsSync(path);
    this.#root = this.exist ? (JSON.parse(readFileSync(path, 'utf8')) as Entry) : {};
  }

  setsOf(family: string): string[] {
    return Object.keys(this.#find([family]));
  }

  /** Keys that end at a number name another figure of the release, which has no peers. */
  at(keys: readonly string[]): Recorded {
    const entry = this.#find(keys);
    if (typeof entry === 'number') return { released: entry, peers: {} };
    const peers = Object.entries(entry).filter(
      (pair): pair is [string, number] => typeof pair[1] === 'number' && !OURS.includes(pair[0]),
    );
    return {
      released: typeof entry.released === 'number' ? entry.released : undefined,
      peers: Object.fromEntries(peers),
    };
  }

  #find(keys: readonly string[]): Entry | number {
    return keys.reduce<Entry | number>(
      (entry, key) => (typeof entry === 'number' ? {} : (entry[key] ?? {})),
      this.#root,
    );
  }
}
