// The input and the options that the family shares.

import type { Matrix, MatrixLike } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { unitRows } from '../linalg/dense.js';
import { denseInput, type Input } from '../method/input.js';
import { custom, integer } from '../method/option.js';

export const unionInput: Input<MatrixLike, Matrix> = { ...denseInput('data'), kind: 'union' };

export const gappyUnionInput: Input<MatrixLike, Matrix> = {
  ...denseInput('data', { missing: true }),
  kind: 'unionWithGaps',
};

const SUMMARY = 'How many clusters there are.';

export const clustersOption = custom({
  summary: SUMMARY,
  expected: 'an integer from 1 to the number of samples',
  flag: 'number',
  parse: (value, name, shape) => integer(SUMMARY, 1, shape?.rows).spec.parse(value, name, shape),
}).auto("at the largest gap among the graph's leading eigenvalues");

/** Unit rows, for a method that holds this many matrices of samples x samples. */
export function pairwiseSamples(data: Matrix, squares: number): Matrix {
  requireMemory(
    `relating every two of ${data.rows} samples (clusterSubspaces with no method is linear in them)`,
    squares * data.rows ** 2,
  );
  return unitRows(data);
}

export const NO_STEPS = { tolerance: 0, maxIterations: 1 };
