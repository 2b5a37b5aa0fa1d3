// The trivial answer that every other must beat: each column's mean.

import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { asColumn, average, filled, ones, sum } from '../../linalg/dense.js';
import { exactly } from '../../method/driver.js';
import { countStored, sumAlong } from '../../optim/coverage.js';
import { subtractMeans } from '../pca/shared.js';
import { asMatrixFit, type MatrixCandidate, type MatrixFit } from './problem.js';

/** The mean and the variance of each column. One imagined typical entry steadies a thin column. */
export function columnMoments(observed: SparseMatrix): Record<'means' | 'variances', Float64Array> {
  const counts = countStored(observed).cols;
  const overall = average(observed.values) || 0;
  const means = sumAlong(observed, 'cols').map((total, j) => (total + overall) / (counts[j] + 1));
  const squares = sumAlong(
    observed.withValues(subtractMeans(observed, means).values.map((x) => x * x)),
    'cols',
  );
  const usual = sum(squares) / observed.count || 0;
  return { means, variances: squares.map((total, j) => (total + usual) / (counts[j] + 1)) };
}

function fitMeans(observed: SparseMatrix): MatrixFit {
  const { rows, cols } = observed;
  const { means, variances } = columnMoments(observed);
  const uncertainty = {
    rows: { noise: filled(rows, 1), variance: filled(rows, 0) },
    cols: { noise: variances, variance: filled(cols, 0) },
  };
  return asMatrixFit(
    { factors: { left: ones(rows), right: asColumn(means) }, uncertainty, rank: 0 },
    {},
  );
}

export const COLUMN_MEANS: MatrixCandidate = {
  method: 'columnMeans',
  isBaseline: true,
  enter: ({ observed }) => ({
    trial: fitMeans,
    finish: () => ({
      steps: exactly(fitMeans(observed)),
      limits: { tolerance: 0, maxIterations: 1 },
    }),
  }),
};
