import { Matrix } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { filled, gram } from '../../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../../linalg/eigh.js';
import { defineIterativeMethod } from '../../method/define.js';
import { exactly } from '../../method/driver.js';
import { observedInput } from '../../method/input.js';
import { fitRows } from '../row-solves.js';
import { rankOption, solveCompletion, withParameters } from '../solve.js';
import { describeSubspace } from '../../linalg/subspace.js';
import { VIDAL } from '../../method/sources.js';
import { observedMeans, PCA_RETURNS, subtractMeans } from './shared.js';

function pairwiseModel(observed: SparseMatrix) {
  const mean = observedMeans(observed);
  const products = gram(subtractMeans(observed, mean).toDense());
  const together = gram(observed.withValues(filled(observed.count, 1)).toDense()).data;
  const covariance = new Matrix(
    products.rows,
    products.cols,
    products.data.map((total, p) => total / (together[p] || 1)),
  );
  return { mean, covariance, pairs: symmetricEigen(covariance) };
}

/** A one-pass PCA of data with gaps, mainly as a starting point. */
export const pairwisePca = defineIterativeMethod({
  name: 'pairwisePca',
  summary: 'One-pass PCA of data with gaps, from the covariance of each pair of columns.',
  citation: `${VIDAL}, equation 3.12`,
  returns: `${PCA_RETURNS} Also \`covariance\`, which may be indefinite.`,
  notes: [
    'Two columns that are never seen together get a covariance of 0. It holds the data densely.',
  ],
  closedForm: true,
  inputs: [observedInput('observed')],
  options: { rank: rankOption },
  limits: { tolerance: 0, maxIterations: 1 },
  *steps([data], options, run) {
    // The covariance does not depend on the rank, so a search computes it once per fold.
    const models = new Map<SparseMatrix, ReturnType<typeof pairwiseModel>>();
    const fit = (observed: SparseMatrix, { rank }: { rank: number }) => {
      const model = models.get(observed) ?? pairwiseModel(observed);
      models.set(observed, model);
      const { mean, covariance, pairs } = model;
      const { vectors } = largestEigenpairs(pairs, rank);
      return exactly({
        ...describeSubspace(mean, vectors, fitRows(observed, vectors, { offsets: mean })),
        covariance,
      });
    };
    return withParameters(
      yield* solveCompletion(data, { rank: options.rank, lambda: 0, keepsEmpty: true, fit }, run),
      'rank',
    );
  },
});
