// Choosing among the named arrays of a .mat or .npz file.

import { describe, LowRankError } from '../../core/errors.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { type Tensor, volume } from '../../core/tensor.js';
import { badFormat } from '../files.js';
import type { Source } from '../source.js';

export interface VariableInfo {
  name: string;
  shape: readonly number[];
  /** As the program that saved it says: `double`, `sparse`, `cell`, `<f8`. */
  type: string;
}

export interface Variable extends VariableInfo {
  /** Why it cannot be read, and what to do. */
  advice: string | undefined;
  read(): Promise<Tensor | SparseMatrix>;
}

const MOST_LISTED = 20;

function list(variables: readonly Variable[]): string {
  const shown = variables
    .slice(0, MOST_LISTED)
    .map(
      ({ name, shape, type }) =>
        `${describe(name)} (${[shape.join(' x '), type].join(' ').trim()})`,
    );
  return (
    shown.join(', ') +
    (variables.length > MOST_LISTED ? ` and ${variables.length - MOST_LISTED} more` : '')
  );
}

function choose({ name, settings, warn }: Source, variables: readonly Variable[]): Variable {
  if (variables.length === 0) throw badFormat(name, 'it holds no variable');
  if (settings.variable !== undefined) {
    const named = variables.findLast((variable) => variable.name === settings.variable);
    if (named) return named;
    throw new LowRankError(
      'INVALID_OPTION',
      `${name} has no variable ${describe(settings.variable)}; it has ${list(variables)}`,
    );
  }
  if (variables.length === 1) return variables[0];
  // A complex array may well be the data, so it is never passed over.
  const arrays = variables.filter(
    ({ advice, shape }) => (advice?.includes('complex') ?? true) && volume(shape) > 1,
  );
  if (arrays.length !== 1)
    throw badFormat(
      name,
      `choose one of its variables with the option variable (--variable): ${list(variables)}`,
    );
  warn(
    `${describe(arrays[0].name)} was read, as its only array of numbers (--variable); it also has ${list(variables.filter((other) => other !== arrays[0]))}`,
  );
  return arrays[0];
}

export function readVariable(
  source: Source,
  variables: readonly Variable[],
): Promise<Tensor | SparseMatrix> {
  const chosen = choose(source, variables);
  if (chosen.advice) throw badFormat(`${source.name}, ${describe(chosen.name)}`, chosen.advice);
  return chosen.read();
}
