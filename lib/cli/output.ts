import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { info } from '../backend/info.js';
import { LowRankError } from '../core/errors.js';
import type { Convergence } from '../method/driver.js';
import type { BySide } from '../optim/coverage.js';

export type Line = readonly [label: string, text: string];

export const figure = (value: number, digits = 4): string =>
  String(Number(value.toPrecision(digits)));

export function warn(message: string): void {
  process.stderr.write(`warning: ${message}\n`);
}

/** Results go to standard output, as aligned lines or as JSON. */
export function print(json: boolean | undefined, record: object, lines: readonly Line[]): void {
  const width = Math.max(...lines.map(([label]) => label.length));
  const text = lines.map(([label, value]) => `${label.padEnd(width)}  ${value}`).join('\n');
  process.stdout.write(`${json ? JSON.stringify(record, null, 2) : text}\n`);
}

export function timed<T>(work: () => T): [result: T, seconds: number] {
  const started = performance.now();
  return [work(), (performance.now() - started) / 1000];
}

interface Solved extends Convergence {
  method: string;
  parameters: Readonly<Record<string, unknown>>;
  undetermined: BySide;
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
  const thin = { rows: undetermined.rows.length, cols: undetermined.cols.length };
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

/** Refuses, before any work is done, an output that is another output, or an input under any name. */
export async function protectInputs(
  outputs: readonly string[],
  inputs: readonly string[],
): Promise<void> {
  const identify = async (path: string): Promise<string | undefined> => {
    const file = await stat(path).catch(() => undefined);
    return file && `${file.dev}:${file.ino}`;
  };
  if (new Set(outputs.map((output) => resolve(output))).size < outputs.length) {
    throw new LowRankError(
      'INVALID_OPTION',
      `the outputs need paths of their own: ${outputs.join(', ')}`,
    );
  }
  const taken = await Promise.all(inputs.map(identify));
  for (const output of outputs) {
    const identity = await identify(output);
    if (identity === undefined || !taken.includes(identity)) continue;
    throw new LowRankError(
      'INVALID_OPTION',
      `writing ${output} would replace an input; choose another path`,
    );
  }
}
