// What the methods that write samples as sums of each other share.

import { Matrix } from '../core/matrix.js';
import { addScaled, maxAbs } from '../linalg/dense.js';
import { choice, positive } from '../method/option.js';
import { type Clustered, MODEL_RETURNS } from './model.js';

export interface SelfExpression {
  /** Row i makes sample i, at length 1, from the others. */
  coefficients: Matrix;
}

export type SelfExpressed<Extra extends object = object> = Clustered<SelfExpression & Extra>;

export const EXPRESSION_RETURNS = `${MODEL_RETURNS} with the \`coefficients\`, a row for each sample at length 1.`;
export const MOST_MU = 1e10;

export const fitOption = choice(
  'The cost of what the other samples do not make: its entries in size, their squares, or none allowed.',
  ['l1', 'square', 'exact'],
).default('l1');
export const firstMuOption = positive('The first penalty.');

export const blanks = (count: number, rows: number, cols: number): Matrix[] =>
  Array.from({ length: count }, () => new Matrix(rows, cols));

/** Moves a scaled multiplier by the gap a - b, and returns the gap's largest entry. `spare` may be `a` or `b`. */
export function moveMultiplier(
  multiplier: Matrix,
  a: Matrix,
  b: Matrix,
  carry: number,
  spare: Matrix,
): number {
  addScaled(carry, multiplier, carry, addScaled(1, a, -1, b, spare), multiplier);
  return maxAbs(spare.data);
}
