// Fit x ~ N(mean, B B' + noise I) to incomplete samples, by expectation-maximisation.

import { backend } from '../../backend/index.js';
import { formatShape, type Matrix } from '../../core/matrix.js';
import { requireMemory } from '../../core/memory.js';
import type { Random } from '../../core/random.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import {
  addScaled,
  asColumn,
  columnMeans,
  diagonal,
  diagonalOf,
  filled,
  gram,
  joinColumns,
  ones,
  ratio,
  scaleColumns,
  scaled,
  subtractRow,
  sum,
  sumSquares,
  timesTranspose,
} from '../../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../../linalg/eigh.js';
import type { LowRank } from '../../linalg/low-rank.js';
import { DenseOperator } from '../../linalg/operator.js';
import { leadingSvd } from '../../linalg/partial-svd.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Steps } from '../../method/driver.js';
import { observedInput } from '../../method/input.js';
import { choice } from '../../method/option.js';
import { countStored } from '../../optim/coverage.js';
import { fillObserved, squaredError } from '../entries.js';
import { fitRows, inverseRoots } from '../row-solves.js';
import { rankOption, solveCompletion, withParameters } from '../solve.js';
import { describeSubspace, type Subspace } from '../../linalg/subspace.js';
import { VIDAL } from '../../method/sources.js';
import { observedMeans, PCA_RETURNS } from './shared.js';

interface Model {
  mean: Float64Array;
  loadings: Matrix;
  noise: number;
}

/** The most likely loadings and noise for a covariance. */
function splitCovariance(covariance: Matrix, rank: number, random: Random): Omit<Model, 'mean'> {
  const size = covariance.rows;
  const partial =
    size > 300 ? leadingSvd(new DenseOperator(covariance), rank, 1e-9, random) : undefined;
  const { values, vectors } = partial
    ? { values: partial.s, vectors: partial.v }
    : largestEigenpairs(symmetricEigen(covariance), rank);
  const trace = sum(diagonalOf(covariance));
  const noise = Math.max(
    (trace - sum(values)) / Math.max(size - rank, 1),
    (1e-12 * trace) / size,
    1e-250,
  );
  return {
    loadings: scaleColumns(
      vectors,
      values.map((value) => Math.sqrt(Math.max(value - noise, 0))),
    ),
    noise,
  };
}

/** The covariance that the hidden entries keep, summed over the samples. */
function hiddenCovariance(
  observed: SparseMatrix,
  { loadings, noise }: Model,
  roots: readonly Matrix[],
): Matrix {
  const zeros = observed.withValues(new Float64Array(observed.count));
  const total = diagonal(
    Float64Array.from(countStored(observed).cols, (count) => noise * (observed.rows - count)),
  );
  for (const root of roots)
    addScaled(1, total, noise, gram(fillObserved(timesTranspose(root, loadings), zeros)), total);
  return total;
}

function* ppcaSteps(
  observed: SparseMatrix,
  rank: number,
  exact: boolean,
  start: LowRank | undefined,
  random: Random,
): Steps<Subspace & { loadings: Matrix; noiseVariance: number }> {
  const { rows, cols, count } = observed;
  requireMemory(`probabilistic PCA of a ${formatShape(observed)} matrix`, 4 * (rows + cols) * cols);
  const learn = (completed: Matrix, extra?: Matrix): [Model, Matrix] => {
    const mean = columnMeans(completed);
    const scatter = gram(subtractRow(completed, mean));
    const covariance = extra
      ? addScaled(1 / rows, scatter, 1 / rows, extra)
      : scaled(scatter, 1 / rows);
    return [{ mean, ...splitCovariance(covariance, rank, random) }, covariance];
  };
  let [model, covariance] = learn(
    fillObserved(
      start?.toDense() ?? timesTranspose(ones(rows), asColumn(observedMeans(observed))),
      observed,
    ),
  );

  for (let going = true; ;) {
    const { mean, loadings, noise } = model;
    const precision = diagonal(filled(rank, noise));
    const latent = fitRows(observed, loadings, { precision, offsets: mean });
    if (!going)
      return {
        ...describeSubspace(mean, loadings, latent),
        loadings: loadings.transpose(),
        noiseVariance: noise,
      };

    const estimate = {
      left: joinColumns(latent, ones(rows)),
      right: joinColumns(loadings, asColumn(mean)),
    };
    const roots = inverseRoots(observed, loadings, precision);
    const logDeterminants =
      -2 * sum(Float64Array.from(roots, (root, q) => sum(root.column(q).map(Math.log))));
    const distances = squaredError(observed, estimate) / noise + sumSquares(latent.data);
    const objective =
      (count * Math.log(2 * Math.PI) +
        (count - rows * rank) * Math.log(noise) +
        logDeterminants +
        distances) /
      2;

    const before = covariance;
    const completed = fillObserved(timesTranspose(estimate.left, estimate.right), observed);
    [model, covariance] = learn(
      completed,
      exact ? hiddenCovariance(observed, model, roots) : undefined,
    );
    const residual = Math.sqrt(
      ratio(
        backend().combine(1, covariance.data, -1, before.data, null),
        sumSquares(covariance.data),
      ),
    );
    going = yield { residual, objective };
  }
}

/** Probabilistic PCA of incomplete samples, which also learns the level of the noise. */
export const incompletePpca = defineIterativeMethod({
  name: 'incompletePpca',
  summary: 'Probabilistic PCA of incomplete samples, which also learns the level of the noise.',
  citation: `${VIDAL}, Algorithm 3.1`,
  returns: `${PCA_RETURNS} Also \`loadings\`, one per row, and \`noiseVariance\`.`,
  notes: [
    "`mapEm` leaves out the uncertainty of the hidden entries, and so finds too little noise. Each step's `objective` is minus the log likelihood; the residual is the relative change of the covariance.",
    'The listing splits the covariance only once, and lacks an average; both are mended. Gaps start at the column means, not at 0. It holds the data densely.',
  ],
  inputs: [observedInput('observed')],
  options: { rank: rankOption, variant: choice('The algorithm.', ['em', 'mapEm']).default('em') },
  limits: { tolerance: 1e-6, maxIterations: 500 },
  *steps([data], { rank, variant }, run) {
    const solved = yield* solveCompletion(
      data,
      {
        rank,
        lambda: 0,
        keepsEmpty: true,
        limits: { tolerance: 1e-3, maxIterations: 30 },
        fit: (observed, setting, start) =>
          ppcaSteps(observed, setting.rank, variant === 'em', start, run.random),
      },
      run,
    );
    return withParameters(solved, 'rank');
  },
});
