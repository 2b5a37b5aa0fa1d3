import { Command } from 'commander';
import { info } from '../backend/info.js';
import { addSharedFlags, type SharedFlags } from './flags.js';
import { type Line, print } from './output.js';

function run({ json }: SharedFlags): void {
  const found = info();
  const { version, backend, threads, instructionSet, blas, fallbackReason } = found;
  const lines: Line[] = [
    ['version', version],
    ['backend', backend],
    ['threads', String(threads)],
  ];
  if (instructionSet) lines.push(['instruction set', instructionSet]);
  if (blas) lines.push(['OpenBLAS', `${blas.version}, ${blas.kernel} kernels`]);
  if (fallbackReason) lines.push(['fallback', fallbackReason]);
  print(json, found, lines);
}

export function infoCommand(): Command {
  const command = new Command('info').description(
    'Show the backend, its threads and its libraries.',
  );
  return addSharedFlags(command).action(run);
}
