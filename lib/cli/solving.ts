// What the commands that solve have in common.

import type { Command } from 'commander';
import { info } from '../backend/info.js';
import type { Declaration } from '../method/define.js';
import type { Convergence } from '../method/driver.js';
import type { BySide } from '../optim/coverage.js';
import { addFileFlags } from './files.js';
import {
  addMethodFlags,
  addSharedFlags,
  type Flags,
  methodFlags,
  type SharedFlags,
} from './flags.js';
import { figure, type Line, warn } from './output.js';
import { solveProgress } from './progress.js';

export interface SolvingFlags extends SharedFlags {
  report?: string;
}

export function addSolvingFlags(command: Command, declaration: Declaration): Command {
  command.option('--report <file>', 'Write a page of HTML with charts and pictures of the solve.');
  addMethodFlags(addSharedFlags(command), declaration);
  return addFileFlags(command);
}

export function solveOptions(flags: Flags, declaration: Declaration): Flags {
  return { ...methodFlags(flags, declaration), onProgress: solveProgress(flags.timeLimit) };
}

export interface Solved extends Convergence {
  method: string;
  parameters: Readonly<Record<string, unknown>>;
  undetermined?: BySide;
}

/** What every solving command says of its solve. It also warns of a solve that fell short. */
export function describeSolve(solved: Solved, rank: number, seconds: number) {
  const { method, parameters, converged, stopReason, iterations, undetermined } = solved;
  if (!converged) {
    warn(`${method} did not converge: it stopped after ${iterations} iterations (${stopReason})`);
  }
  const { backend, threads } = info();
  const lambda =
    typeof parameters.lambda === 'number' ? `, lambda ${figure(parameters.lambda)}` : '';
  const lines: Line[] = [
    ['method', `${method}, rank ${rank}${lambda}`],
    [
      'solve',
      `${converged ? 'converged' : 'not converged'} after ${iterations} iterations, ${figure(seconds, 3)} s (${backend})`,
    ],
  ];
  const thin = { rows: undetermined?.rows.length ?? 0, cols: undetermined?.cols.length ?? 0 };
  if (thin.rows + thin.cols > 0) {
    lines.push([
      'undetermined',
      `${thin.rows} rows and ${thin.cols} columns have too few entries for this rank`,
    ]);
  }
  const record = {
    method,
    rank,
    converged,
    stopReason,
    iterations,
    seconds,
    backend,
    threads,
    parameters,
    undetermined: thin,
  };
  return { record, lines };
}
