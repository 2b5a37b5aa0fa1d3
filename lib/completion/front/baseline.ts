// The trivial answer that every other must beat: each column's mean.

import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { asColumn, average, entrywise, filled, ones, sum } from '../../linalg/dense.js';
import { exactly } from '../../method/driver.js';
import { countStored, sumAlong } from '../../optim/coverage.js';
import { observedMeans, subtractMeans } from '../pca/shared.js';
import { asMatrixFit, type MatrixCandidate, type MatrixFit } from './problem.js';

/**
 * The mean and the variance of each column. A thin column is steadied by `doubt` imagined typical
 * entries: the variance within the columns over that between them.
 */
export function columnMoments(
  observed: SparseMatrix,
): Record<'means' | 'variances', Float64Array> & { doubt: number } {
  const { count, cols } = observed;
  const counts = countStored(observed).cols;
  const [overall, own] = [average(observed.values) || 0, observedMeans(observed)];
  const { values } = subtractMeans(observed, own);
  const squares = sumAlong(observed.withValues(entrywise(values, values, values)), 'cols');
  const total = sum(own.map((mean, j) => counts[j] * (mean - overall) ** 2)) / count;
  const within = count > cols ? sum(squares) / (count - cols) : total;
  const between = total - (within * cols) / count;
  const doubt = between > 0 ? within / between : Infinity;
  return {
    means: own.map(
      (mean, j) => overall + ((mean - overall) * counts[j]) / (counts[j] + doubt || 1),
    ),
    variances: squares.map((square, j) => (square + within) / Math.max(counts[j], 1) || 0),
    doubt,
  };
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
