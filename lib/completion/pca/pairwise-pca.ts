import { Matrix } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { addScaled, filled, gram, rowRange } from '../../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../../linalg/eigh.js';
import { defineIterativeMethod } from '../../method/define.js';
import { exactly } from '../../method/driver.js';
import { observedInput } from '../../method/input.js';
import { fillObserved } from '../entries.js';
import { fitRows } from '../row-solves.js';
import { rankOption, solveCompletion, withParameters } from '../solve.js';
import { describeSubspace } from '../../linalg/subspace.js';
import { VIDAL } from '../../method/sources.js';
import { observedMeans, PCA_RETURNS, subtractMeans } from './shared.js';

/** Entries of a band of dense rows. */
const BAND_ENTRIES = 1 << 20;

/** a' a, with 0 where nothing is stored. */
function sparseGram({ rows, cols, rowStart, colIndex, values }: SparseMatrix): Matrix {
  const band = new Matrix(Math.min(Math.max(Math.ceil(BAND_ENTRIES / cols), cols), rows), cols);
  const [total, part] = [new Matrix(cols, cols), new Matrix(cols, cols)];
  for (let top = 0; top < rows; top += band.rows) {
    const dense = rowRange(band, Math.min(band.rows, rows - top));
    if (top > 0) dense.data.fill(0);
    fillObserved(dense, {
      rows: dense.rows,
      cols,
      rowStart: rowStart.subarray(top),
      colIndex,
      values,
    });
    addScaled(1, total, 1, gram(dense, part), total);
  }
  return total;
}

function pairwiseModel(observed: SparseMatrix) {
  const mean = observedMeans(observed);
  const covariance = sparseGram(subtractMeans(observed, mean));
  const together = sparseGram(observed.withValues(filled(observed.count, 1))).data;
  for (let p = 0; p < together.length; p++) covariance.data[p] /= together[p] || 1;
  return { mean, covariance, pairs: symmetricEigen(covariance) };
}

/** A one-pass PCA of data with gaps, mainly as a starting point. */
export const pairwisePca = defineIterativeMethod({
  name: 'pairwisePca',
  summary: 'One-pass PCA of data with gaps, from the covariance of each pair of columns.',
  citation: `${VIDAL}, equation 3.12`,
  returns: `${PCA_RETURNS} Also \`covariance\`, which may be indefinite.`,
  notes: [
    'Two columns that are never seen together get a covariance of 0. The covariance is dense.',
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
