/** Seconds, and whatever else is compared: an objective, an error, peak memory. */
export interface Measurement extends Record<string, number> {
  seconds: number;
}

export interface Peer {
  name: string;
  /** How many times faster than this peer we must be. */
  speedup?: number;
  /** A measurement, or why the peer cannot run here. */
  measure(folder: string): Measurement | string | Promise<Measurement | string>;
}

export interface Case {
  name: string;
  /** A file that it needs from LOWRANK_DATA, whose path `prepare` receives. */
  data?: string;
  /** It is too slow for the JavaScript backend. */
  nativeOnly?: boolean;
  /** Writes the input into a folder that every contender reads. */
  prepare(folder: string, dataPath: string): Promise<void>;
  /** Runs in a process of its own, once per backend. */
  measure(folder: string): Promise<Measurement>;
  peers: readonly Peer[];
  /** Further conditions, each as a sentence and whether it holds. `peer` is the first that ran. */
  checks?(ours: Measurement, peer: Measurement | undefined): [text: string, holds: boolean][];
}

/** The best time of up to 15 runs, within about three seconds. The Python peers do the same. */
export function bestOf<T>(work: () => T): { seconds: number; result: T } {
  const deadline = performance.now() + 3000;
  for (let runs = 1, seconds = Infinity; ; runs++) {
    const started = performance.now();
    const result = work();
    seconds = Math.min(seconds, (performance.now() - started) / 1000);
    if (runs === 15 || performance.now() > deadline) return { seconds, result };
  }
}

export function objectiveCheck(
  ours: Measurement,
  peer: Measurement | undefined,
): [string, boolean][] {
  if (!peer) return [];
  const gap = ours.objective / peer.objective - 1;
  const text = `objective ${ours.objective.toPrecision(8)} against ${peer.objective.toPrecision(8)}`;
  return [[`${text}: ${gap.toExponential(1)} above, at most 1e-4`, gap <= 1e-4]];
}
