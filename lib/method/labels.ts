import { isList, requireLength } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import type { Input } from './input.js';

export type Label = string | number;

export interface Classes {
  /** In order of first appearance. */
  names: Label[];
  /** The place of each sample's label among them. */
  of: Int32Array;
}

export function checkLabels(name: string, value: unknown): Classes {
  if (!isList(value) || value.length === 0)
    throw unexpected(name, 'a list with a number or a text for each sample', value);
  const places = new Map<Label, number>();
  const of = Int32Array.from(value, (label, at) => {
    if (typeof label === 'number' && !Number.isFinite(label))
      throw new LowRankError('NON_FINITE', `${name} has ${label} at index ${at}`);
    if (typeof label !== 'number' && typeof label !== 'string')
      throw unexpected(`${name}[${at}]`, 'a number or a text', label);
    if (!places.has(label)) places.set(label, places.size);
    return places.get(label) ?? 0;
  });
  return { names: [...places.keys()], of };
}

/** Two classes or more. */
export const labelsInput: Input<ArrayLike<Label>, Classes> = {
  name: 'labels',
  kind: 'labels',
  expected: 'a list with a number or a text for each sample',
  parse(value) {
    const classes = checkLabels(this.name, value);
    if (classes.names.length > 1) return classes;
    throw new LowRankError(
      'INVALID_INPUT',
      'labels holds a single class, and there must be two or more to tell apart',
    );
  },
};

export function requireLabelCount({ of }: Classes, samples: number): void {
  requireLength('labels', of, samples);
}
