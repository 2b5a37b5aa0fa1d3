import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { defineMethod } from '../method/define.js';
import { symmetricInput } from '../method/input.js';
import { gram, pickColumns, rowGram, scaleColumns, times, transposeTimes } from './dense.js';
import { fixSigns, type Svd } from './svd.js';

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

/** The thin SVD through the smaller Gram matrix: fast, but without the values under 1e-7 of the largest. */
export function svdByGram(a: Matrix): Svd {
  const isWide = a.rows < a.cols;
  const pairs = symmetricEigen(isWide ? rowGram(a) : gram(a));
  const largest = pairs.values.at(-1) ?? 0;
  const { values, vectors } = largestEigenpairs(
    pairs,
    pairs.values.filter((value) => value > 1e-14 * largest).length,
  );
  const s = values.map(Math.sqrt);
  const other = (isWide ? transposeTimes : times)(
    a,
    scaleColumns(
      vectors,
      s.map((value) => 1 / value),
    ),
  );
  return isWide ? { u: vectors, s, v: other } : { u: other, s, v: vectors };
}
