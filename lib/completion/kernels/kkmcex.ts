// Kernel ridge regression on entries, under the product of a row kernel and a column kernel.

import type { Factors } from '../../backend/backend.js';
import { backend } from '../../backend/index.js';
import { Matrix, requireShape } from '../../core/matrix.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import {
  average,
  diagonalOf,
  rowGram,
  times,
  timesTranspose,
  transposed,
  transposeTimes,
} from '../../linalg/dense.js';
import { LowRank } from '../../linalg/low-rank.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Steps } from '../../method/driver.js';
import { checkSymmetric, matrixOption, observedInput } from '../../method/input.js';
import { conjugateGradient } from '../../optim/conjugate-gradient.js';
import { solveCompletion, withParameters } from '../solve.js';
import {
  CITATION,
  directSolver,
  featuresFromEntries,
  FROM_THE_ENTRIES,
  kernelRidgeOption,
  MAX_DIRECT,
} from './shared.js';

function kernelBetweenEntries(
  observed: SparseMatrix,
  rowKernel: Matrix,
  colKernel: Matrix,
): Matrix {
  const { rowIndex, colIndex } = observed.toTriplets();
  const { count } = observed;
  const products = new Matrix(count, count);
  for (let s = 0; s < count; s++) {
    const [row, col] = [rowKernel.row(rowIndex[s]), colKernel.row(colIndex[s])];
    for (let t = 0; t <= s; t++) products.data[s * count + t] = row[rowIndex[t]] * col[colIndex[t]];
  }
  return products;
}

/** What the solver needs of the two kernels. */
interface Kernels {
  /** rowKernel C colKernel. The factors are valid until the next call. */
  estimate(coefficients: SparseMatrix): Factors;
  whole(): [rows: Matrix, cols: Matrix];
}

function denseKernels(rowKernel: Matrix, colKernel: Matrix): Kernels {
  const half = new Matrix(colKernel.rows, rowKernel.rows);
  const left = new Matrix(rowKernel.rows, colKernel.rows);
  return {
    estimate(coefficients) {
      backend().sparseProduct(1, coefficients, true, rowKernel, 0, half);
      return { left: transposed(half, left), right: colKernel };
    },
    whole: () => [rowKernel, colKernel],
  };
}

/** Each is its features times their transpose, which need not be formed. */
function featureKernels({ left, right }: Factors): Kernels {
  const image = new Matrix(left.rows, right.cols);
  return {
    estimate(coefficients) {
      backend().sparseProduct(1, coefficients, false, right, 0, image);
      return { left: times(left, transposeTimes(left, image), image), right };
    },
    whole: () => [rowGram(left), rowGram(right)],
  };
}

function* kkmcexSteps(
  observed: SparseMatrix,
  kernels: Kernels,
  lambda: number,
): Steps<{ lowRank: LowRank; coefficients: SparseMatrix }> {
  const multiply = (x: Float64Array, out: Float64Array): void => {
    backend().sampledProduct(observed, kernels.estimate(observed.withValues(x)), out);
    backend().combine(1, out, lambda, x, out);
  };
  const precondition =
    observed.count <= MAX_DIRECT
      ? directSolver(kernelBetweenEntries(observed, ...kernels.whole()), lambda)
      : undefined;
  const coefficients = observed.withValues(
    yield* conjugateGradient({ multiply, precondition }, observed.values),
  );
  const { left, right } = kernels.estimate(coefficients);
  const isThin = left.cols < Math.min(left.rows, right.rows);
  return {
    lowRank: isThin
      ? LowRank.fromFactors(left, right)
      : LowRank.fromDense(timesTranspose(left, right)),
    coefficients,
  };
}

const meanDiagonal = (kernel: Matrix | undefined): number =>
  kernel ? average(diagonalOf(kernel)) : 1;

/** Fills in a matrix, unseen rows and columns included, from their similarities. */
export const kkmcex = defineIterativeMethod({
  name: 'kkmcex',
  summary: 'Kernel regression that fills in a matrix, wholly unseen rows and columns included.',
  citation: `${CITATION}, section IV`,
  returns:
    '`{ lowRank, coefficients, undetermined }`, where the estimate is rowKernel times the SparseMatrix `coefficients` times colKernel.',
  notes: [
    `Up to ${MAX_DIRECT} entries it is the paper's Cholesky solve, and an iteration only refines it. Past that it is conjugate gradients, which never forms the kernel between entries.`,
    "The paper's figures on random graphs do not reproduce at its edge probability of 0.03; they do at 0.06.",
  ],
  inputs: [observedInput('observed')],
  options: {
    rowKernel: matrixOption(
      'The similarity of rows.',
      'a positive semidefinite matrix',
      checkSymmetric,
    ).auto(FROM_THE_ENTRIES),
    colKernel: matrixOption(
      'The similarity of columns.',
      'a positive semidefinite matrix',
      checkSymmetric,
    ).auto(FROM_THE_ENTRIES),
    lambda: kernelRidgeOption,
  },
  limits: { tolerance: 1e-7, maxIterations: 2000 },
  *steps([data], options, run) {
    const { rowKernel, colKernel } = options;
    if (rowKernel) requireShape('rowKernel', rowKernel, data.rows, data.rows);
    if (colKernel) requireShape('colKernel', colKernel, data.cols, data.cols);
    const fit = (observed: SparseMatrix, { lambda }: { lambda: number }) => {
      if (rowKernel && colKernel)
        return kkmcexSteps(observed, denseKernels(rowKernel, colKernel), lambda);
      const features = featuresFromEntries(observed, run.random);
      const kernels =
        (rowKernel ?? colKernel)
          ? denseKernels(rowKernel ?? rowGram(features.left), colKernel ?? rowGram(features.right))
          : featureKernels(features);
      return kkmcexSteps(observed, kernels, lambda);
    };
    const range = () => ({ top: 30 * meanDiagonal(rowKernel) * meanDiagonal(colKernel) || 1 });
    const plan = {
      rank: 1,
      lambda: options.lambda ?? range,
      keepsEmpty: (rowKernel ?? colKernel) !== undefined,
      limits: { tolerance: 1e-4, maxIterations: 200 },
      fit,
    };
    const result = withParameters(yield* solveCompletion(data, plan, run), 'lambda');
    return { ...result, coefficients: data.withValues(result.coefficients.values) };
  },
});
