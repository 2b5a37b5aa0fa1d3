import type { Figure } from '../experiments/experiment.js';

/** A way to score. A family gets one table for each that it uses. */
export interface Measure {
  title: string;
  better: 'lower' | 'higher';
  isCount?: boolean;
}

/** What others scored on the same task. */
export interface Recorded {
  released?: number;
  peers: Record<string, number>;
}

/** One row of a table. */
export interface Result extends Recorded {
  name: string;
  measure: Measure;
  /** NaN where the library has no answer. */
  score: number;
  seconds?: number;
  /** Further columns, by their titles. */
  details?: Record<string, string>;
  bounds?: Figure[];
}

export interface DataSet {
  name: string;
  path: string;
  /** Its entry in peers.json, or a part of that entry. */
  recorded(...keys: string[]): Recorded;
}

/** The sets of one folder, and the front door that they judge. */
export interface Family {
  folder: string;
  title: string;
  /** For the page: what is called, and how it is scored. */
  about: string;
  /** The name of the set that a file holds, if it is a set's main file. */
  setIn(file: string): string | undefined;
  /** The sets of `--quick`. */
  quick: readonly string[];
  run(set: DataSet): Promise<Result[]>;
  /** Asks for a row of means. The bound holds only over all the sets that peers.json lists. */
  mean?: { atMost?: number };
}

export const endingIn =
  (suffix: string) =>
  (file: string): string | undefined =>
    file.endsWith(suffix) ? file.slice(0, -suffix.length) : undefined;

export function timed<T>(work: () => T): [answer: T, seconds: number] {
  const start = performance.now();
  return [work(), (performance.now() - start) / 1000];
}

export function bestPeer({ peers, measure }: Result): [name: string, score: number] | undefined {
  const sign = measure.better === 'lower' ? 1 : -1;
  return Object.entries(peers)
    .sort(([, a], [, b]) => sign * (a - b))
    .at(0);
}
