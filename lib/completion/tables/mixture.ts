// Mixtures of Gaussians, or of their heavy-tailed kin, fitted by EM to a table with gaps
// (Ghahramani and Jordan, 1994). The columns are standardised.

import type { Filled, Mixture, MixtureMoments } from '../../backend/gap-kernels.js';
import { backend } from '../../backend/index.js';
import { LowRankError } from '../../core/errors.js';
import { Matrix } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import {
  addScaled,
  gram,
  joinColumns,
  ones,
  pickRows,
  rowRange,
  shiftDiagonal,
} from '../../linalg/dense.js';
import { invertDefinite } from '../../linalg/solve.js';
import { indicesWhere } from '../../optim/coverage.js';
import { nearestRow } from '../../optim/nearest.js';

/** With this many degrees of freedom, a Student distribution is Gaussian. */
export const GAUSSIAN = 1e6;

export interface Component {
  mean: Float64Array;
  covariance: Matrix;
  /** How many rows are its own. */
  count: number;
}

/** What a component's covariance is drawn towards, and as how many rows that counts. */
export interface CovariancePrior {
  covariance: Matrix;
  rows: number;
}

export const emptyFills = ({ rows, cols }: Matrix): Filled => ({
  values: new Matrix(rows, cols),
  variances: new Matrix(rows, cols),
});

export function requireDefinite(isDefinite: boolean): void {
  if (!isDefinite)
    throw new LowRankError(
      'NUMERICAL_FAILURE',
      'a covariance of the columns is not positive definite',
    );
}

export function toMixture(components: readonly Component[], degrees: number): Mixture {
  const [count, size] = [components.length, components[0].mean.length];
  const [means, precisions] = [new Matrix(count, size), new Matrix(count * size, size)];
  const logWeights = Float64Array.from(components, ({ mean, covariance, count: rows }, k) => {
    const { inverse, logDeterminant } = invertDefinite(covariance);
    means.row(k).set(mean);
    precisions.data.set(inverse.data, k * size * size);
    return Math.log(rows + 1) - logDeterminant / 2;
  });
  return { means, precisions, logWeights, degrees };
}

export function fillRows(table: Matrix, mixture: Mixture, sums?: MixtureMoments): Filled {
  const out = emptyFills(table);
  requireDefinite(backend().conditionRows(table, mixture, out, sums));
  return out;
}

/** The maximisation step of one component, from its moments about `centre`. */
function componentOf(
  moments: Matrix,
  count: number,
  centre: Float64Array,
  prior: CovariancePrior,
): Component {
  const size = centre.length;
  const sums = moments.row(size);
  // An empty component stays where it was.
  const shift = sums.slice(0, size).map((total) => total / (sums[size] + 1e-3));
  const scatter = new Matrix(size, size);
  for (let p = 0; p < size; p++)
    for (let q = 0; q < size; q++)
      scatter.data[p * size + q] =
        moments.data[p * (size + 1) + q] - sums[size] * shift[p] * shift[q];
  const total = count + prior.rows;
  return {
    mean: centre.map((value, j) => value + shift[j]),
    covariance: addScaled(1 / total, scatter, prior.rows / total, prior.covariance, scatter),
    count,
  };
}

/** One step of EM. The fills are those of the mixture that it started from. */
export function stepMixture(
  table: Matrix,
  mixture: Mixture,
  prior: CovariancePrior,
): { components: Component[]; fills: Filled } {
  const [count, size] = [mixture.means.rows, table.cols + 1];
  const sums = { moments: new Matrix(count * size, size), counts: new Float64Array(count) };
  const fills = fillRows(table, mixture, sums);
  const components = Array.from(sums.counts, (rows, k) =>
    componentOf(rowRange(sums.moments, size, k * size), rows, mixture.means.row(k), prior),
  );
  return { components, fills };
}

/** Components around random rows of a table with no gaps, after one round of k-means. */
export function seedComponents(
  full: Matrix,
  count: number,
  prior: CovariancePrior,
  random: Random,
): Component[] {
  const origin = new Float64Array(full.cols);
  const around = (centres: Matrix): Component[] => {
    const labels = nearestRow(full, centres);
    return Array.from({ length: count }, (_, k) => {
      const own = pickRows(
        full,
        indicesWhere(labels, (label) => label === k),
      );
      return componentOf(gram(joinColumns(own, ones(own.rows))), own.rows, origin, prior);
    });
  };
  const first = around(pickRows(full, random.permutation(full.rows).subarray(0, count)));
  return around(Matrix.from(first.map(({ mean }) => mean)));
}

/** The ridge on the covariance falls by this factor at each step. */
const COOLING = 0.6;

/** One Gaussian, from independent columns onwards. Stopping early keeps it from fitting noise. */
export class GaussianPath {
  component: Component;
  mixture: Mixture;
  private ridge = 0.5;

  constructor(
    private readonly table: Matrix,
    private readonly degrees: number,
  ) {
    const { cols } = table;
    this.component = { mean: new Float64Array(cols), covariance: Matrix.identity(cols), count: 0 };
    this.mixture = toMixture([this.component], degrees);
  }

  /** Returns the fills from before the step. */
  step(): Filled {
    const { table, ridge } = this;
    const prior = { covariance: this.component.covariance, rows: 1 };
    const { components, fills } = stepMixture(table, this.mixture, prior);
    this.component = {
      ...components[0],
      covariance: shiftDiagonal(components[0].covariance, ridge),
    };
    this.mixture = toMixture([this.component], this.degrees);
    this.ridge = Math.max(COOLING * ridge, 1e-9);
    return fills;
  }
}
