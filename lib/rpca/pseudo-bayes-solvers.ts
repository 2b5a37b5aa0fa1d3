// The posterior mean of pseudoBayesRpca: solve A X + X B + (G + noise) X = Y, with the last product entry
// by entry. The low-rank part is then A X + X B, and the errors G X.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { addScaled, norm, ratio, times, timesTranspose, transposeTimes } from '../linalg/dense.js';
import type { Eigenpairs } from '../linalg/eigh.js';
import { conjugateGradient } from '../optim/conjugate-gradient.js';

export interface Covariance extends Eigenpairs {
  matrix: Matrix;
}

export interface Model {
  data: Matrix;
  /** A and B. */
  down: Covariance;
  across: Covariance;
  /** G. */
  variances: Matrix;
  noise: number;
}

export interface Parts {
  lowRank: Matrix;
  errors: Matrix;
}

const INNER_TOLERANCE = 1e-6;
const MAX_PASSES = 200;

/** The paper's Algorithm 2, for vanishing noise. `largest` is the data's spectral norm. */
export function solveByAdmm(
  { data, down, across, variances, noise }: Model,
  largest: number,
): Parts {
  const { rows, cols } = data;
  const [errors, multiplier, work, turned, before] = [0, 1, 2, 3, 4].map(
    () => new Matrix(rows, cols),
  );
  const lowRank = new Matrix(rows, cols);
  const size = norm(data.data);
  for (let pass = 0, mu = 1.25 / largest; pass < MAX_PASSES; pass++) {
    before.data.set(lowRank.data);
    addScaled(1, addScaled(1, data, -1, errors, work), 1 / mu, multiplier, work);
    times(transposeTimes(down.vectors, work, turned), across.vectors, work);
    for (let i = 0, p = 0; i < rows; i++) {
      for (let j = 0; j < cols; j++, p++) {
        const variance = down.values[i] + across.values[j];
        work.data[p] *= variance / (variance + 2 / mu);
      }
    }
    timesTranspose(times(down.vectors, work, turned), across.vectors, lowRank);

    let squares = 0;
    for (let p = 0; p < work.data.length; p++) {
      const rest = data.data[p] - lowRank.data[p];
      errors.data[p] =
        ((rest + multiplier.data[p] / mu) * variances.data[p]) / (variances.data[p] + 2 / mu);
      multiplier.data[p] += mu * (rest - errors.data[p]);
      squares += (rest - errors.data[p]) ** 2;
    }
    mu = Math.min(1.5 * mu, 2 / noise);
    const change = ratio(
      Math.sqrt(backend().combine(1, lowRank.data, -1, before.data, null)),
      norm(lowRank.data),
    );
    if (Math.max(Math.sqrt(squares) / size, change) < INNER_TOLERANCE) break;
  }
  return { lowRank, errors };
}

/** Conjugate gradients, for real noise. It improves the X that it is given, in place. */
export function solveByGradients(
  { data, down, across, variances, noise }: Model,
  x: Matrix,
): Parts {
  const { rows, cols } = data;
  const ownVariances = variances.data.map((variance) => variance + noise);
  const pivots = Matrix.generate(
    rows,
    cols,
    (i, j) => 1 / (down.matrix.get(i, i) + across.matrix.get(j, j) + ownVariances[i * cols + j]),
  );
  const addShared = (block: Matrix, out: Matrix): Matrix => {
    backend().gemm(1, down.matrix, false, block, false, 1, out);
    backend().gemm(1, block, false, across.matrix, false, 1, out);
    return out;
  };
  const multiply = (entries: Float64Array, out: Float64Array): void => {
    backend().multiplyEntries(entries, ownVariances, out);
    addShared(new Matrix(rows, cols, entries), new Matrix(rows, cols, out));
  };
  const pull = new Float64Array(data.data.length);
  const precondition = (entries: Float64Array): Float64Array => {
    backend().multiplyEntries(entries, pivots.data, pull);
    return pull;
  };

  const rest = new Matrix(rows, cols);
  multiply(x.data, rest.data);
  const goal =
    (0.1 * INNER_TOLERANCE * norm(data.data)) / norm(addScaled(1, data, -1, rest, rest).data);
  const steps = conjugateGradient({ multiply, precondition }, rest.data);
  let state = steps.next();
  for (let pass = 0; !state.done; pass++)
    state = steps.next(state.value.residual > goal && pass < 5 * MAX_PASSES);
  backend().combine(1, x.data, 1, state.value, x.data);
  backend().multiplyEntries(x.data, variances.data, rest.data);
  return { lowRank: addShared(x, new Matrix(rows, cols)), errors: rest };
}
