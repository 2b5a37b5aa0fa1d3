// minimise sum W_ij (A_ij - s u_i v_j)^2 + rowLambda |u|_1 + colLambda |v|_1 over u and v of length 1.

import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { requireShape } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { asColumn, filled, maxAbs, ratio } from '../linalg/dense.js';
import { SparseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { fixSigns } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { matrixOption, observedInput } from '../method/input.js';
import { nonNegative } from '../method/option.js';
import { HU } from '../method/sources.js';
import { type BySide, sumAlong } from '../optim/coverage.js';
import { dealEntries } from '../optim/deal.js';
import { Layers, LAYERS_RETURNS } from './layers.js';
import { minimiseOnSphere } from './sphere-step.js';

/** W, and W times A. */
export interface Weighted {
  weights: SparseMatrix;
  products: SparseMatrix;
}

const [FOLDS, LEVELS] = [5, 12];
const TRIAL_LIMITS = { tolerance: 1e-4, maxIterations: 40 };

export function weighted(observed: SparseMatrix, weights: Float64Array): Weighted {
  return {
    weights: observed.withValues(weights),
    products: observed.withValues(observed.values.map((value, p) => value * weights[p])),
  };
}

/** The best vector for one side, given the other's. A line with no weight gets 0, or it would take length for free. */
export function halfStep(
  { weights, products }: Weighted,
  side: keyof BySide,
  other: Float64Array,
  s: number,
  lambda: number,
): Float64Array {
  const [curvatures, pulls] = [
    sumAlong(
      weights,
      side,
      other.map((entry) => entry * entry),
    ),
    sumAlong(products, side, other),
  ];
  const seen = sumAlong(weights, side);
  const kept = [...pulls.keys()].filter((j) => seen[j] > 0);
  const sizes = minimiseOnSphere(
    Float64Array.from(kept, (j) => s * s * curvatures[j]),
    Float64Array.from(kept, (j) => s * Math.abs(pulls[j]) - lambda / 2),
  );
  const vector = new Float64Array(pulls.length);
  kept.forEach((j, k) => (vector[j] = pulls[j] < 0 ? -sizes[k] : sizes[k]));
  return vector;
}

function* fitLayer(
  problem: Weighted,
  lambdas: Record<keyof BySide, number>,
  random: Random,
): Steps<Layers> {
  const first = leadingSvd(new SparseOperator(problem.products), 1, 1e-10, random);
  let [u, v] = [first.u.data, first.v.data];
  const strength = (): number =>
    ratio(
      backend().dot(u, sumAlong(problem.products, 'rows', v)),
      backend().dot(
        u.map((x) => x * x),
        sumAlong(
          problem.weights,
          'rows',
          v.map((x) => x * x),
        ),
      ),
    );
  let s = strength();
  for (let goesOn = s > 0; goesOn;) {
    const before = [u, v];
    v = halfStep(problem, 'cols', u, s, lambdas.cols);
    u = halfStep(problem, 'rows', v, s, lambdas.rows);
    s = strength();
    goesOn = yield {
      residual: Math.sqrt(
        Math.max(...[u, v].map((now, k) => backend().combine(1, now, -1, before[k], null))),
      ),
    };
  }
  const [left, right] = [asColumn(u), asColumn(v)];
  fixSigns(right, left);
  return new Layers(left, Float64Array.of(s), right);
}

/** The largest penalty, of a falling series, whose error on held entries is within a hundredth of the best. */
function chooseLambda(observed: SparseMatrix, weights: Float64Array, run: Run): number {
  const { products } = weighted(observed, weights);
  const top =
    leadingSvd(new SparseOperator(products), 1, 1e-10, run.random).s[0] ** 2 / maxAbs(weights);
  const piles = dealEntries(observed.count, FOLDS, run.random);
  const lambdas = Array.from({ length: LEVELS }, (_, k) => top * 0.4 ** (k + 1));
  const fitted = new Float64Array(observed.count);
  const errors = lambdas.map((lambda) => {
    let total = 0;
    for (let fold = 0; fold < (observed.count > 20_000 ? 1 : FOLDS); fold++) {
      const train = weighted(
        observed,
        weights.map((weight, p) => (piles[p] === fold ? 0 : weight)),
      );
      const { u, s, v } = run.drive(
        fitLayer(train, { rows: lambda, cols: lambda }, run.random),
        'tuning',
        TRIAL_LIMITS,
      );
      backend().sampledProduct(observed, { left: u, right: v }, fitted);
      total += fitted.reduce(
        (part, value, p) =>
          part + (piles[p] === fold ? weights[p] * (s[0] * value - observed.values[p]) ** 2 : 0),
        0,
      );
    }
    return total;
  });
  return lambdas[errors.findIndex((error) => error <= 1.01 * Math.min(...errors))];
}

/** One sparse layer of a matrix with gaps or weights. */
export const sparseRankOneMissing = defineIterativeMethod({
  name: 'sparseRankOneMissing',
  summary:
    'One sparse layer of rank one, from a matrix with gaps or weights, by solving each half-step exactly.',
  citation: `${HU}, chapter 3`,
  returns: `${LAYERS_RETURNS}, with one layer.`,
  notes: [
    'Plain soft thresholding drops a column for having many gaps; this keeps it. The thesis leaves one search open, and gives no step for the strength and no penalty.',
  ],
  inputs: [observedInput('observed')],
  options: {
    lambda: nonNegative('The weight of the l1 norm of each vector.')
      .inDataUnits(2)
      .auto('by cross-validation'),
    rowLambda: nonNegative('Another for the vector of the rows.').inDataUnits(2).auto('`lambda`'),
    weights: matrixOption(
      'Of each entry; 0 is as good as missing.',
      'a matrix of numbers from 0, in the shape of the data',
    ).auto('1'),
  },
  limits: { tolerance: 1e-6, maxIterations: 500 },
  *steps([observed], options, run): Steps<Layers & { parameters: { lambda: number } }> {
    const { weights: given } = options;
    if (given) requireShape('weights', given, observed.rows, observed.cols);
    const { rowIndex, colIndex } = observed.toTriplets();
    const weights = given
      ? observed.values.map((_, p) => given.get(rowIndex[p], colIndex[p]))
      : filled(observed.count, 1);
    if (weights.some((weight) => weight < 0) || maxAbs(weights) === 0)
      throw new LowRankError(
        'INVALID_OPTION',
        'weights must be from 0, and above it at some observed entry',
      );
    const { lambda = chooseLambda(observed, weights, run), rowLambda = lambda } = options;
    return Object.assign(
      yield* fitLayer(weighted(observed, weights), { rows: rowLambda, cols: lambda }, run.random),
      { parameters: { lambda } },
    );
  },
});
