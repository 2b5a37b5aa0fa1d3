// The input and the options that this family shares.

import { LowRankError } from '../core/errors.js';
import type { Matrix, MatrixLike } from '../core/matrix.js';
import { checkDense, type Input } from '../method/input.js';
import { boolean, rank } from '../method/option.js';

const LEAST_SAMPLES = 5;

export const leastSamples = (rank: number): number => Math.max(LEAST_SAMPLES, rank + 2);

export function requireSamples(name: string, { rows, cols }: Matrix, dimension = 1): void {
  const least = leastSamples(dimension);
  if (cols === 0) throw new LowRankError('INVALID_INPUT', `${name} has no columns`);
  if (rows >= least) return;
  const purpose = least > LEAST_SAMPLES ? ` at rank ${dimension}` : '';
  throw new LowRankError(
    'INVALID_INPUT',
    `${name} has too few samples: telling outliers apart${purpose} takes ${least} rows or more, and it has ${rows}`,
  );
}

export const samplesInput: Input<MatrixLike, Matrix> = {
  name: 'data',
  kind: 'samples',
  expected: `a dense matrix with a row for each of ${LEAST_SAMPLES} samples or more`,
  parse(value) {
    const data = checkDense('data', value);
    requireSamples('data', data);
    return data;
  },
};

export const rankOption = rank('The dimension of the subspace.').auto(
  'the components that stand above the noise of the inliers',
);

export const centreOption = boolean('Centre the data on its geometric median first.').auto(
  'if that is clearly not 0',
);

export const MODEL_RETURNS = 'An [OutlierModel](outliers.md#the-result)';
