import type { LossName } from '../backend/backend.js';
import { LowRankError } from '../core/errors.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import type { SparseTensor } from '../core/sparse-tensor.js';
import { choice } from '../method/option.js';

/** The largest second derivative of each loss. */
export const SMOOTHNESS: Readonly<Record<LossName, number>> = {
  square: 1,
  logistic: 1 / 4,
  squaredHinge: 2,
  probit: 1,
};

export const lossOption = choice(
  'The loss on each observed entry. All but `square` need entries of +1 and -1.',
  ['square', 'logistic', 'squaredHinge'],
).default('square');

export function requireSuitedTo(loss: string, observed: SparseMatrix | SparseTensor): void {
  const at = loss === 'square' ? -1 : observed.values.findIndex((value) => Math.abs(value) !== 1);
  if (at < 0) return;
  const place =
    'indices' in observed
      ? `(${observed.indices.map((list) => list[at]).join(', ')})`
      : `row ${observed.rowStart.findIndex((start) => start > at) - 1}, column ${observed.colIndex[at]}`;
  throw new LowRankError(
    'INVALID_INPUT',
    `the ${loss} loss needs entries of +1 and -1, got ${observed.values[at]} at ${place}`,
  );
}
