// minimise sum_i (y_i - a_i'w_i)^2 / 2 + lambda sum_i |w_i|_1 + beta sum_{i<j} |w_i - w_j|_max, with both
// norms smoothed, and then group the rows whose models w_i are alike.

import { backend } from '../backend/index.js';
import { requireLength } from '../core/checks.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import type { Random } from '../core/random.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import {
  addScaled,
  asColumn,
  filled,
  gram,
  joinColumns,
  mapped,
  maxAbs,
  pickRows,
  ratio,
  rowDots,
  scaled,
  scaleRows,
  sumSquares,
  transposeTimes,
} from '../linalg/dense.js';
import { minimumNormSolution } from '../linalg/solve.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { denseInput, vectorInput } from '../method/input.js';
import { integer, nonNegative, positive, type Resolved } from '../method/option.js';
import { FENG } from '../method/sources.js';
import { sumAlong } from '../optim/coverage.js';
import { solveElasticNet } from '../optim/elastic-net.js';
import { kMeans } from '../optim/k-means.js';
import { median } from '../optim/robust-scale.js';
import { membersOf, renumbered } from './labels.js';
import { clustersOption } from './samples.js';
import { spectralCut } from './spectral.js';

export const groupingOptions = {
  clusters: clustersOption,
  lambda: nonNegative('The weight of the l1 norm of each model.')
    .inDataUnits(2)
    .auto('a hundredth of the largest |a_ij y_i|'),
  beta: nonNegative('The weight that draws the models together.')
    .inDataUnits(2)
    .auto('that product over 100 times the rows'),
  smoothing: positive('Differences under this are rounded off.').auto(
    'a thousandth of the size of a model',
  ),
  maxModels: integer(
    'Past this many rows, k-means groups them first, and each group shares a model.',
    2,
  ).default(500),
};

export interface Grouping {
  /** One model per row of the design. */
  rowModels: Matrix;
  labels: Int32Array;
  /** One per group, fitted to it by the lasso. */
  models: Matrix;
  /** Without the smoothing. */
  objective: number;
  parameters: Record<'clusters' | 'lambda' | 'beta' | 'smoothing', number>;
}

type Weights = Record<'lambda' | 'beta' | 'smoothing', number>;
/** The method is not monotone, so its objective must hold still over this many rounds. */
const WINDOW = 100;

/** Row i has model `owners[i]`. */
function* fitModels(
  a: Matrix,
  y: Float64Array,
  owners: Int32Array,
  count: number,
  weights: Weights,
): Steps<{ models: Matrix; objective: number }> {
  const { lambda, beta, smoothing } = weights;
  const ownership = SparseMatrix.fromTriplets(
    count,
    a.rows,
    owners,
    [...owners.keys()],
    filled(a.rows, 1),
  );
  const [models, leader, probe, gradient, part] = [0, 1, 2, 3, 4].map(
    () => new Matrix(count, a.cols),
  );
  const evaluate = (w: Matrix, mu: number): number => {
    const errors = rowDots(a, count === a.rows ? w : pickRows(w, owners)).map(
      (value, i) => value - y[i],
    );
    const fusion = backend().pairwiseMaxNorm(w, mu, gradient);
    backend().sparseProduct(1, ownership, false, scaleRows(a, errors), beta, gradient);
    const beyond = backend().shrink(w.data, mu, { kind: 'absolute' }, part.data);
    addScaled(1, gradient, lambda / mu, addScaled(1, w, -1, part, part), gradient);
    return (
      sumSquares(errors) / 2 + lambda * (beyond + sumSquares(part.data) / (2 * mu)) + beta * fusion
    );
  };
  const bound =
    maxAbs(sumAlong(ownership, 'rows', rowDots(a, a))) + (lambda + beta * count) / smoothing || 1;

  const objectives: number[] = [];
  for (let round = 0; ; round++) {
    const share = 2 / (round + 2);
    const objective = evaluate(addScaled(1 - share, models, share, leader, probe), smoothing);
    addScaled(1, leader, -1 / (share * bound), gradient, leader);
    addScaled(1 - share, models, share, leader, models);
    if (objectives.push(objective) > WINDOW) objectives.shift();
    const most = Math.max(...objectives);
    if (
      !(yield {
        residual: ratio(most - Math.min(...objectives), most),
        objective,
        provisional: objectives.length < WINDOW,
      })
    )
      return { models, objective: evaluate(models, 1e-6 * smoothing) };
  }
}

function groupModels(models: Matrix, clusters: number | undefined, random: Random): Int32Array {
  const { rows, cols, data } = models;
  const distances = Matrix.generate(rows, rows, (i, j) => {
    let most = 0;
    for (let q = 0; q < cols; q++)
      most = Math.max(most, Math.abs(data[i * cols + q] - data[j * cols + q]));
    return most;
  });
  const width = median(distances.data) || maxAbs(distances.data) || 1;
  // The floor keeps a far model linked, so that every one gets a label.
  return spectralCut(
    mapped(distances, (distance) => Math.exp(-((distance / width) ** 2)) + 1e-12),
    clusters,
    random,
  ).labels;
}

function lasso(a: Matrix, y: Float64Array, lambda: number): Float64Array {
  if (lambda === 0) return minimumNormSolution(a, asColumn(y)).data;
  const [products, model] = [gram(a), new Float64Array(a.cols)];
  solveElasticNet(
    {
      gram: products,
      correlations: transposeTimes(a, asColumn(y)).data,
      lambda,
      ridge: 1e-10 * maxAbs(products.data) || 1,
    },
    model,
  );
  return model;
}

export function* groupRows(
  a: Matrix,
  y: Float64Array,
  given: Resolved<typeof groupingOptions>,
  random: Random,
): Steps<Grouping> {
  const pull = maxAbs(scaleRows(a, y).data);
  const {
    lambda = pull / 100,
    beta = pull / (100 * a.rows),
    smoothing = 1e-3 * Math.sqrt(ratio(sumSquares(y), sumSquares(a.data) || 1)) || 1,
  } = given;
  const most = Math.max(given.maxModels, given.clusters ?? 0);
  const { labels: owners, clusters: count } = renumbered(
    a.rows <= most
      ? [...y.keys()]
      : kMeans(
          joinColumns(
            scaled(a, 1 / (maxAbs(a.data) || 1)),
            scaled(asColumn(y), 1 / (maxAbs(y) || 1)),
          ),
          most,
          random,
          1,
        ).labels,
  );
  requireMemory(`grouping ${count} models`, 4 * count ** 2);
  const { models: own, objective } = yield* fitModels(a, y, owners, count, {
    lambda,
    beta,
    smoothing,
  });
  const groups = groupModels(own, given.clusters && Math.min(given.clusters, count), random);
  const { labels, clusters } = renumbered(owners.map((owner) => groups[owner]));
  const models = Matrix.from(
    membersOf(labels, clusters).map((rows) =>
      lasso(
        pickRows(a, rows),
        Float64Array.from(rows, (i) => y[i]),
        lambda,
      ),
    ),
  );
  return {
    rowModels: pickRows(own, owners),
    labels,
    models,
    objective,
    parameters: { clusters, lambda, beta, smoothing },
  };
}

/** Splits the rows of a regression into groups that each follow a sparse model of their own. */
export const autoGroupedSparse = defineIterativeMethod({
  name: 'autoGroupedSparse',
  summary:
    'Splits the rows of a regression into groups that each follow a sparse model of their own, by a convex problem.',
  citation: `${FENG}, Algorithm 6`,
  returns:
    '`{ labels, models, rowModels, objective }`: a group for each row, a model for each group, and the model that the convex problem gave each row.',
  notes: [
    "It separates groups whose models are far apart, in a few dimensions. The thesis's example of 30 rows and 10 features does not reproduce: it is hardly better than chance there.",
    'The printed gradient, step bound and first weight are mended. The affinity of two models, which the thesis leaves open, is a Gaussian of their distance over the median one.',
  ],
  inputs: [{ ...denseInput('design'), kind: 'design' }, vectorInput('response')],
  options: groupingOptions,
  limits: { tolerance: 1e-4, maxIterations: 20_000 },
  steps([design, response], options, { random }): Steps<Grouping> {
    requireLength('response', response, design.rows);
    return groupRows(design, response, options, random);
  },
});
