import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { defineMethod } from '../method/define.js';
import { symmetricInput } from '../method/input.js';
import { pickColumns } from './dense.js';
import { fixSigns } from './svd.js';

export interface Eigenpairs {
  values: Float64Array;
  /** One per column. */
  vectors: Matrix;
}

/** Unchecked, with rising values. */
export function symmetricEigen(a: Matrix): Eigenpairs {
  const values = new Float64Array(a.rows);
  const vectors = new Matrix(a.rows, a.rows);
  backend().eigh(a, values, vectors);
  return { values, vectors };
}

/** The `count` largest of rising eigenpairs, largest first. */
export function largestEigenpairs({ values, vectors }: Eigenpairs, count: number): Eigenpairs {
  const order = Array.from({ length: count }, (_, k) => values.length - 1 - k);
  const largest = pickColumns(vectors, order);
  fixSigns(largest);
  return { values: Float64Array.from(order, (k) => values[k]), vectors: largest };
}

/** The eigenvalues, rising as in NumPy, and eigenvectors of a symmetric matrix. */
export const eigh = defineMethod({
  name: 'eigh',
  summary: 'The eigenvalues and eigenvectors of a symmetric matrix.',
  returns: '`{ values, vectors }`: rising eigenvalues, and one eigenvector per column.',
  inputs: [symmetricInput('a', { anyScale: true })],
  options: {},
  solve([a]): Eigenpairs {
    const pairs = symmetricEigen(a);
    fixSigns(pairs.vectors);
    return pairs;
  },
});
