// How many cores the process may use. Neither Node 20 nor OpenBLAS looks at a container's quota.

import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { posix } from 'node:path';

type ReadText = (path: string) => string;

function readIfThere(path: string): string {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return '';
  }
}

function quotaOf(group: string, read: ReadText): number {
  const [unified, legacy] = [`/sys/fs/cgroup${group}`, `/sys/fs/cgroup/cpu${group}`];
  const at = (folder: string, file: string): string => read(posix.join(folder, file)).trim();
  const [time, period] = (
    at(unified, 'cpu.max') || `${at(legacy, 'cpu.cfs_quota_us')} ${at(legacy, 'cpu.cfs_period_us')}`
  )
    .split(' ')
    .map(Number);
  return time > 0 && period > 0 ? time / period : Infinity;
}

/** The tightest limit, in cores, of this process's control group and those above it. */
export function cpuQuota(read: ReadText = readIfThere): number {
  const groups = read('/proc/self/cgroup').matchAll(/^\d+:(?:|(?:.*,)?cpu(?:,.*)?):(\/.*)$/gm);
  let quota = quotaOf('/', read);
  for (let [, group] of groups) {
    for (; group !== posix.dirname(group); group = posix.dirname(group))
      quota = Math.min(quota, quotaOf(group, read));
  }
  return quota;
}

let cores: number | undefined;

/** Rounded down, since a process past its quota is paused whole, event loop and all. */
export function usableCores(): number {
  cores ??= Math.max(Math.min(availableParallelism(), Math.floor(cpuQuota())), 1);
  return cores;
}
