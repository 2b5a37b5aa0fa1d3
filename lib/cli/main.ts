#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { packageVersion } from '../core/package.js';
import { type ErrorCode, LowRankError } from '../core/errors.js';
import { backgroundCommand } from './background/command.js';
import { clusterCommand } from './cluster.js';
import { completeCommand } from './complete.js';
import { convertCommand } from './convert.js';
import { demoCommand } from './demo.js';
import { addExamples } from './flags.js';
import { infoCommand } from './info.js';
import { methodsCommand } from './methods.js';
import { motionCommand } from './motion.js';
import { outliersCommand } from './outliers.js';
import { predictCommand } from './predict.js';
import { clearProgress } from './progress.js';
import { recommendCommand } from './recommend.js';
import { rpcaCommand } from './rpca.js';
import { stereoCommand } from './stereo.js';

const FAILED_JOB = 1;
const BAD_USAGE = 2;
const JOB_FAILURES: readonly ErrorCode[] = [
  'NUMERICAL_FAILURE',
  'OUT_OF_MEMORY',
  'BACKEND_UNAVAILABLE',
  'ABORTED',
];

function exitCode(error: unknown): number {
  clearProgress();
  // Commander has already printed its message.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_USAGE;
  if (!(error instanceof LowRankError)) throw error;
  process.stderr.write(`error: ${error.message}\n`);
  return JOB_FAILURES.includes(error.code) ? FAILED_JOB : BAD_USAGE;
}

// A reader that has had enough, such as `head`, is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
});

const program = new Command('lowrank')
  .description('Low-rank learning: fill in missing data, and separate signal from corruption.')
  .version(packageVersion())
  .exitOverride();
for (const command of [
  completeCommand(),
  predictCommand(),
  recommendCommand(),
  rpcaCommand(),
  outliersCommand(),
  clusterCommand(),
  motionCommand(),
  stereoCommand(),
  backgroundCommand(),
  convertCommand(),
  methodsCommand(),
  infoCommand(),
  demoCommand(),
]) {
  program.addCommand(command.copyInheritedSettings(program));
}
addExamples(
  program,
  'complete table.csv --out filled.csv',
  'complete ratings.csv --model model.npz',
  'rpca frames/ --out split --report split.html',
  'complete --help',
);
process.exitCode = await program.parseAsync().then(() => 0, exitCode);
