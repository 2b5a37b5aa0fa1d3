import type { Factors } from '../../backend/backend.js';
import { LowRankError } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { joinColumns, ones, scaled, sumSquares } from '../../linalg/dense.js';
import { divideByCholesky, tryCholesky } from '../../linalg/solve.js';
import { positive } from '../../method/option.js';
import { BY_VALIDATION } from '../solve.js';
import { spectralFactors } from '../starts.js';

export const CITATION = 'Giménez-Febrer, Pagès-Zamora and Giannakis (2019)';
export const FROM_THE_ENTRIES =
  'from a constant and the leading singular vectors of the observed entries';

/** The most unknowns for which forming and factoring the system beats iterating on it. */
export const MAX_DIRECT = 4000;

export const kernelRidgeOption = positive(
  "The ridge, which is the paper's mu. It follows the scale of the kernels, not of the data.",
).auto(BY_VALIDATION);

/** Stand-ins where the caller has no side information. Each row has a mean square of about 1. */
export function featuresFromEntries(observed: SparseMatrix, random: Random): Factors {
  const { left, right } = spectralFactors(
    observed,
    Math.min(10, observed.rows, observed.cols),
    random,
  );
  const describe = (factor: Matrix): Matrix => {
    const squares = sumSquares(factor.data);
    return scaled(
      joinColumns(
        ones(factor.rows),
        scaled(factor, squares > 0 ? Math.sqrt(factor.rows / squares) : 0),
      ),
      Math.SQRT1_2,
    );
  };
  return { left: describe(left), right: describe(right) };
}

/** x -> inverse(system + lambda I) x. It overwrites `system`. */
export function directSolver(system: Matrix, lambda: number): (x: Float64Array) => Float64Array {
  for (let at = 0; at < system.data.length; at += system.cols + 1) system.data[at] += lambda;
  const lower = tryCholesky(system);
  if (lower) return (x) => divideByCholesky(new Matrix(1, x.length, x), lower).data;
  throw new LowRankError(
    'NOT_POSITIVE_DEFINITE',
    `the kernels must be positive semidefinite, and lambda (${lambda}) above their rounding error`,
  );
}
