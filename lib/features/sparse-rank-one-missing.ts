// minimise sum W_ij (A_ij - s u_i v_j)^2 + rowLambda |u|_1 + colLambda |v|_1 over u and v of length 1.

import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import {
  addScaled,
  asColumn,
  entrywise,
  filled,
  maxAbs,
  pickRows,
  ratio,
} from '../linalg/dense.js';
import { SparseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { fixSigns } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { matrixOption, observedInput } from '../method/input.js';
import { nonNegative } from '../method/option.js';
import { HU } from '../method/sources.js';
import { type BySide, indicesWhere, sumAlong } from '../optim/coverage.js';
import { dealEntries } from '../optim/deal.js';
import { Layers, LAYERS_RETURNS } from './layers.js';
import { minimiseOnSphere } from './sphere-step.js';

/** W, and W times A. */
export interface Weighted {
  weights: SparseMatrix;
  products: SparseMatrix;
  /** The lines that have any weight. */
  seen: BySide;
}

const [FOLDS, LEVELS] = [5, 12];
const TRIAL_LIMITS = { tolerance: 1e-4, maxIterations: 40 };

const leadingPair = ({ products }: Weighted, run: Run) =>
  leadingSvd(new SparseOperator(products), 1, 1e-10, run.random);

export function weighted(observed: SparseMatrix, weights: Float64Array): Weighted {
  const own = observed.withValues(weights);
  const linesOf = (side: keyof BySide): Int32Array =>
    indicesWhere(sumAlong(own, side), (total) => total > 0);
  return {
    weights: own,
    products: observed.withValues(entrywise(observed.values, weights)),
    seen: { rows: linesOf('rows'), cols: linesOf('cols') },
  };
}

/** The best vector for one side, given the other's. A line with no weight gets 0, or it would take length for free. */
export function halfStep(
  { weights, products, seen }: Weighted,
  side: keyof BySide,
  other: Float64Array,
  s: number,
  lambda: number,
): Float64Array {
  const [curvatures, pulls] = [
    sumAlong(weights, side, entrywise(other, other)),
    sumAlong(products, side, other),
  ];
  const kept = seen[side];
  const [q, c] = [curvatures, pulls].map((all) => pickRows(asColumn(all), kept).data);
  for (let k = 0; k < kept.length; k++) {
    q[k] *= s * s;
    c[k] = s * Math.abs(c[k]) - lambda / 2;
  }
  const sizes = minimiseOnSphere(q, c);
  const vector = new Float64Array(pulls.length);
  kept.forEach((j, k) => (vector[j] = pulls[j] < 0 ? -sizes[k] : sizes[k]));
  return vector;
}

function* fitLayer(
  problem: Weighted,
  lambdas: Record<keyof BySide, number>,
  start: Pick<Layers, 'u' | 'v'>,
): Steps<Layers> {
  let [u, v] = [start.u.data, start.v.data];
  const strength = (): number =>
    ratio(
      backend().dot(u, sumAlong(problem.products, 'rows', v)),
      backend().dot(entrywise(u, u), sumAlong(problem.weights, 'rows', entrywise(v, v))),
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
  const top = leadingPair(weighted(observed, weights), run).s[0] ** 2 / maxAbs(weights);
  const piles = dealEntries(observed.count, FOLDS, run.random);
  const lambdas = Array.from({ length: LEVELS }, (_, k) => top * 0.4 ** (k + 1));
  const fitted = new Float64Array(observed.count);
  const errors = new Float64Array(LEVELS);
  for (let fold = 0; fold < (observed.count > 20_000 ? 1 : FOLDS); fold++) {
    const held = weights.map((weight, p) => (piles[p] === fold ? weight : 0));
    const train = weighted(observed, addScaled(1, asColumn(weights), -1, asColumn(held)).data);
    const first = leadingPair(train, run);
    lambdas.forEach((lambda, level) => {
      const { u, s, v } = run.drive(
        fitLayer(train, { rows: lambda, cols: lambda }, first),
        'tuning',
        TRIAL_LIMITS,
      );
      backend().sampledProduct(observed, { left: u, right: v }, fitted);
      backend().combine(s[0], fitted, -1, observed.values, fitted);
      backend().multiplyEntries(fitted, fitted, fitted);
      errors[level] += backend().dot(fitted, held);
    });
  }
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
    const problem = weighted(observed, weights);
    return Object.assign(
      yield* fitLayer(problem, { rows: rowLambda, cols: lambda }, leadingPair(problem, run)),
      { parameters: { lambda } },
    );
  },
});
