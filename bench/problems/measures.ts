import type { Matrix } from '../../lib/core/matrix.js';
import type { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import { sumAbs, sumSquares, times, transposeTimes } from '../../lib/linalg/dense.js';
import { LowRank } from '../../lib/linalg/low-rank.js';
import { thinSvd } from '../../lib/linalg/svd.js';
import { mapEntries } from './generators.js';

const dense = (a: Matrix | LowRank): Matrix => (a instanceof LowRank ? a.toDense() : a);

/** The sums of squared errors and of squared truths, and their count, outside `except`. */
function errorSums(estimate: Matrix | LowRank, truth: Matrix | LowRank, except?: SparseMatrix) {
  const [found, wanted] = [dense(estimate).data, dense(truth).data];
  const seen = except?.toDense(NaN).data;
  const sums = { errors: 0, truths: 0, count: 0 };
  for (let p = 0; p < wanted.length; p++) {
    if (seen && !Number.isNaN(seen[p])) continue;
    sums.errors += (found[p] - wanted[p]) ** 2;
    sums.truths += wanted[p] ** 2;
    sums.count++;
  }
  return sums;
}

/** |estimate - truth| / |truth|, over the entries that are not in `except`. */
export function relativeError(
  estimate: Matrix | LowRank,
  truth: Matrix | LowRank,
  except?: SparseMatrix,
): number {
  const { errors, truths } = errorSums(estimate, truth, except);
  return Math.sqrt(errors / truths);
}

export function rmse(estimate: ArrayLike<number>, truth: ArrayLike<number>): number {
  let squares = 0;
  for (let p = 0; p < truth.length; p++) squares += (estimate[p] - truth[p]) ** 2;
  return Math.sqrt(squares / truth.length);
}

export function spectralNormOf(a: Matrix): number {
  return thinSvd(a).s[0];
}

/** The largest principal angle between the spans of two orthonormal bases, in degrees. */
export function subspaceAngle(a: Matrix, b: Matrix): number {
  const inside = times(a, transposeTimes(a, b));
  const sine = spectralNormOf(mapEntries(b, (entry, i, j) => entry - inside.get(i, j)));
  return (Math.asin(Math.min(sine, 1)) * 180) / Math.PI;
}

/** The root mean squared error over the entries that are not in `except`. */
export function unseenRmse(
  estimate: Matrix | LowRank,
  truth: Matrix | LowRank,
  except: SparseMatrix,
): number {
  const { errors, count } = errorSums(estimate, truth, except);
  return Math.sqrt(errors / count);
}

/** How many steps raised the objective by more than rounding. */
export function countRises(history: readonly { objective?: number }[]): number {
  const values = history.map(({ objective }) => objective ?? NaN);
  return values.filter((value, k) => k > 0 && !(value <= values[k - 1] + 1e-9 * Math.abs(value)))
    .length;
}

export function meanAbsoluteError(estimate: Matrix | LowRank, truth: Matrix): number {
  return (
    dense(estimate).data.reduce((sum, entry, p) => sum + Math.abs(entry - truth.data[p]), 0) /
    truth.data.length
  );
}

/** The sum of absolute errors over that of the absolute entries. */
export function relativeAbsoluteError(estimate: Matrix | LowRank, truth: Matrix): number {
  return (meanAbsoluteError(estimate, truth) * truth.data.length) / sumAbs(truth.data);
}

/** The share of the loadings' energy that lies in the span of some orthonormal rows. */
export function expressedVariance(components: Matrix, loadings: Matrix): number {
  return sumSquares(times(components, loadings).data) / sumSquares(loadings.data);
}
