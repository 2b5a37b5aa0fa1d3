import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Measurement, Peer } from '../case.js';

const PYTHON = process.env.LOWRANK_PYTHON ?? '/usr/bin/python3';
const script = (name: string): string => fileURLToPath(new URL(name, import.meta.url));

/** Runs a program whose last line of output is a measurement in JSON. */
export function measureProgram(program: string, args: string[], env = process.env): Measurement {
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8', env });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed:\n${stderr}`);
  return JSON.parse(stdout.trim().split('\n').at(-1) ?? '') as Measurement;
}

/** A task of peers.py, which needs a Python module. */
export function pythonPeer(name: string, module: string, task: string, speedup?: number): Peer {
  const measure = (folder: string): Measurement | string =>
    spawnSync(PYTHON, ['-c', `import ${module}`]).status === 0
      ? measureProgram(PYTHON, [script('peers.py'), task, folder])
      : `${module} is not installed`;
  return { name, speedup, measure };
}

/** For a peer with OpenMP threads, which OpenBLAS's would slow down. */
export const OWN_THREADS = { ...process.env, OPENBLAS_NUM_THREADS: '1' };

/** A task of peers.R, which needs an R package. */
export function rPeer(
  name: string,
  library: string,
  task: string,
  speedup?: number,
  env = process.env,
): Peer {
  const measure = (folder: string): Measurement | string =>
    spawnSync('Rscript', ['-e', `library(${library})`]).status === 0
      ? measureProgram('Rscript', [script('peers.R'), task, folder], env)
      : `R's ${library} is not installed`;
  return { name, speedup, measure };
}
