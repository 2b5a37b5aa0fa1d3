// Ridge regression of the entries on a feature map.

import { backend } from '../../backend/index.js';
import { LowRankError } from '../../core/errors.js';
import { Matrix, requireShape } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { Workspace } from '../../core/workspace.js';
import {
  addScaled,
  gram,
  ones,
  pickRows,
  scaleColumns,
  sumSquares,
  transposeTimes,
} from '../../linalg/dense.js';
import { LowRank } from '../../linalg/low-rank.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Steps } from '../../method/driver.js';
import { matrixOption, observedInput } from '../../method/input.js';
import { conjugateGradient } from '../../optim/conjugate-gradient.js';
import { solveCompletion, withParameters } from '../solve.js';
import { type FeatureMap, pairColumns } from './kronecker-features.js';
import {
  CITATION,
  directSolver,
  featuresFromEntries,
  FROM_THE_ENTRIES,
  kernelRidgeOption,
  MAX_DIRECT,
} from './shared.js';

const BLOCK_ENTRIES = 1 << 18;

/** The Gram matrix of the entries' features, a block of entries at a time. */
function featureGram(observed: SparseMatrix, { rowFeatures, colFeatures }: FeatureMap): Matrix {
  const { rowIndex, colIndex } = observed.toTriplets();
  const total = new Matrix(rowFeatures.cols, rowFeatures.cols);
  const { cols } = rowFeatures;
  const perBlock = Math.max(Math.ceil(BLOCK_ENTRIES / cols), 512);
  const workspace = new Workspace();
  for (let at = 0; at < observed.count; at += perBlock) {
    const pick = (name: string, features: Matrix, index: Int32Array): Matrix => {
      const picks = index.subarray(at, at + perBlock);
      return pickRows(features, picks, workspace.matrix(name, picks.length, cols));
    };
    const block = pick('rows', rowFeatures, rowIndex);
    backend().multiplyEntries(block.data, pick('cols', colFeatures, colIndex).data, block.data);
    addScaled(1, total, 1, gram(block, workspace.matrix('gram', cols, cols)), total);
  }
  return total;
}

function* rrmcexSteps(
  observed: SparseMatrix,
  map: FeatureMap,
  lambda: number,
): Steps<{ lowRank: LowRank; coefficients: Float64Array }> {
  const { rowFeatures, colFeatures } = map;
  const image = new Matrix(rowFeatures.rows, rowFeatures.cols);
  const entries = new Float64Array(observed.count);
  const correlate = (values: Float64Array): Float64Array => {
    backend().sparseProduct(1, observed.withValues(values), false, colFeatures, 0, image);
    backend().multiplyEntries(image.data, rowFeatures.data, image.data);
    return transposeTimes(image, ones(image.rows)).data;
  };
  const multiply = (x: Float64Array, out: Float64Array): void => {
    backend().sampledProduct(
      observed,
      { left: scaleColumns(rowFeatures, x, image), right: colFeatures },
      entries,
    );
    backend().combine(1, correlate(entries), lambda, x, out);
  };
  const precondition =
    rowFeatures.cols <= MAX_DIRECT ? directSolver(featureGram(observed, map), lambda) : undefined;
  const coefficients = yield* conjugateGradient(
    { multiply, precondition },
    correlate(observed.values),
  );
  return {
    lowRank: LowRank.fromFactors(scaleColumns(rowFeatures, coefficients), colFeatures),
    coefficients,
  };
}

/** The mean squared norm of an entry's features. */
function featureScale({ rowFeatures, colFeatures }: FeatureMap): number {
  let total = 0;
  for (let k = 0; k < rowFeatures.cols; k++)
    total += sumSquares(rowFeatures.column(k)) * sumSquares(colFeatures.column(k));
  return total / (rowFeatures.rows * colFeatures.rows);
}

/** The task of `kkmcex`, at a cost that is linear in the observations. */
export const rrmcex = defineIterativeMethod({
  name: 'rrmcex',
  summary:
    'Ridge regression on a feature map: the task of `kkmcex`, in time linear in the entries.',
  citation: `${CITATION}, section V`,
  returns:
    "`{ lowRank, coefficients, undetermined }`, where the estimate is rowFeatures diag(coefficients) colFeatures'.",
  notes: [
    'Make the map with `kroneckerFeatures`. What it cuts off the kernel acts as noise, so a tiny lambda is unsafe even on clean data.',
    `Up to ${MAX_DIRECT} features it is the paper's Cholesky solve, and an iteration only refines it. Past that it is conjugate gradients.`,
  ],
  inputs: [observedInput('observed')],
  options: {
    rowFeatures: matrixOption('One row per row of the matrix.', 'a dense matrix').auto(
      FROM_THE_ENTRIES,
    ),
    colFeatures: matrixOption(
      'One row per column of the matrix, and as many columns as `rowFeatures`.',
      'a dense matrix',
    ).auto(FROM_THE_ENTRIES),
    lambda: kernelRidgeOption,
  },
  limits: { tolerance: 1e-9, maxIterations: 2000 },
  *steps([data], { rowFeatures, colFeatures, lambda }, run) {
    if (!rowFeatures !== !colFeatures)
      throw new LowRankError(
        'INVALID_OPTION',
        'rowFeatures and colFeatures go together; kroneckerFeatures makes both',
      );
    const given = rowFeatures && colFeatures && { rowFeatures, colFeatures };
    if (given) {
      requireShape(
        'rowFeatures',
        given.rowFeatures,
        data.rows,
        Math.max(given.rowFeatures.cols, 1),
      );
      requireShape('colFeatures', given.colFeatures, data.cols, given.rowFeatures.cols);
    }
    const fit = (observed: SparseMatrix, setting: { lambda: number }) => {
      if (given) return rrmcexSteps(observed, given, setting.lambda);
      const { left, right } = featuresFromEntries(observed, run.random);
      return rrmcexSteps(observed, pairColumns(left, right), setting.lambda);
    };
    const range = () => ({ top: 30 * (given ? featureScale(given) : 1) || 1 });
    return withParameters(
      yield* solveCompletion(
        data,
        { rank: 1, lambda: lambda ?? range, keepsEmpty: given !== undefined, fit },
        run,
      ),
      'lambda',
    );
  },
});
