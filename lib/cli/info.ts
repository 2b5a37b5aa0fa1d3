import { Command } from 'commander';
import { info } from '../backend/info.js';
import { LowRankError } from '../core/errors.js';
import { addSharedFlags, type SharedFlags } from './flags.js';
import { type Line, print } from './output.js';
import { selfCheck } from './self-check.js';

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
  const check = selfCheck();
  const worst = Math.max(...Object.values(check.errors)).toExponential(1);
  lines.push([
    'self-check',
    `${check.passed ? 'passed' : 'FAILED'}, with a largest error of ${worst}`,
  ]);
  print(json, { ...found, selfCheck: check }, lines);
  if (!check.passed)
    throw new LowRankError(
      'NUMERICAL_FAILURE',
      'the self-check failed; upgrade OpenBLAS, or choose older kernels with OPENBLAS_CORETYPE=Haswell',
    );
}

export function infoCommand(): Command {
  const command = new Command('info').description(
    'Show the backend, its threads and its libraries, and check their arithmetic.',
  );
  return addSharedFlags(command).action(run);
}
