// minimise |X - D|_1 + lambda |D|_* + ridge |D|^2 / 2 + sparsity |Z|_1, where D = Z D and Z has a zero diagonal.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  clearDiagonal,
  gram,
  maxAbs,
  rowNorms,
  scaleRows,
  shiftDiagonal,
  softened,
  times,
  timesTranspose,
  transposed,
  transposeTimes,
  unitRows,
} from '../linalg/dense.js';
import { choleskyFactor, divideByCholesky } from '../linalg/solve.js';
import { Thresholder } from '../linalg/thresholder.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { nonNegative } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { growthOption } from '../optim/lagrangian.js';
import { clearGaps } from '../optim/split-problem.js';
import { sparseAffinity } from './affinity.js';
import { clusterGraph } from './model.js';
import { shiftedGramSolver } from './ridge-solver.js';
import { clustersOption, gappyUnionInput, pairwiseSamples } from './samples.js';
import {
  blanks,
  EXPRESSION_RETURNS,
  firstMuOption,
  MOST_MU,
  moveMultiplier,
  type SelfExpressed,
} from './self-expression.js';

type Settings = Record<'lambda' | 'ridge' | 'sparsity' | 'mu' | 'growth' | 'tolerance', number>;

/** `observed` is 1 at each entry that was, and else 0. */
function* cleanAndExpress(
  x: Matrix,
  observed: Matrix,
  settings: Settings,
  random: Random,
): Steps<{ cleaned: Matrix; coefficients: Matrix }> {
  const { lambda, ridge, sparsity, growth, tolerance } = settings;
  // Three copies of the clean data: one for the loss, one for the nuclear norm, and the atoms.
  const [fitted, shrunk, atoms, made, atomPull, madePull, shrunkPull, spare, bounds] = blanks(
    9,
    x.rows,
    x.cols,
  );
  const [free, sparse, sparsePull, square] = blanks(4, x.rows, x.rows);
  const thresholder = new Thresholder(x, random);
  for (let { mu } = settings, residual = 1; ;) {
    addScaled(
      0.5,
      addScaled(1, atoms, 1, made, fitted),
      0.5,
      addScaled(1, atomPull, -1, madePull, spare),
      fitted,
    );
    backend().clamp(
      addScaled(1, x, -1, fitted, spare).data,
      addScaled(1 / (2 * mu), observed, 0, observed, bounds).data,
      spare.data,
    );
    addScaled(1, fitted, 1, spare, fitted);

    const { left, right, values } = thresholder.apply(
      addScaled(1, atoms, -1, shrunkPull, spare),
      lambda / mu,
      0.1 * Math.max(tolerance, 0.01 * residual),
    );
    timesTranspose(left, right, shrunk);

    const wanted = addScaled(1, fitted, 1, madePull, made);
    backend().gemm(1, wanted, false, atoms, true, 1, addScaled(1, sparse, 1, sparsePull, square));
    shiftedGramSolver(atoms, 1)(square, free);

    addScaled(1, transposeTimes(free, wanted, spare), 1, fitted, spare);
    addScaled(
      1,
      addScaled(1, spare, 1, shrunk, spare),
      1,
      addScaled(1, shrunkPull, -1, atomPull, atoms),
      spare,
    );
    const lower = choleskyFactor(
      shiftDiagonal(gram(free), 2 + ridge / mu),
      'the system of the atoms',
    );
    times(free, transposed(divideByCholesky(transposed(spare), lower), atoms), made);
    clearDiagonal(softened(addScaled(1, free, -1, sparsePull, square), sparsity / mu, sparse));

    const next = Math.min(growth * mu, MOST_MU);
    residual = Math.max(
      moveMultiplier(atomPull, atoms, fitted, mu / next, spare),
      moveMultiplier(madePull, fitted, made, mu / next, spare),
      moveMultiplier(shrunkPull, shrunk, atoms, mu / next, spare),
      moveMultiplier(sparsePull, sparse, free, mu / next, square),
    );
    mu = next;
    if (
      !(yield {
        residual,
        rank: values.length,
        provisional: values.length === 0 && maxAbs(x.data) > 0 && mu < MOST_MU,
      })
    )
      return { cleaned: shrunk, coefficients: sparse };
  }
}

/** Cleans grossly corrupt samples and clusters them by subspace at once. */
export const clustEn = defineIterativeMethod({
  name: 'clustEn',
  summary: 'Cleans samples that have gross errors or gaps, and clusters them by subspace, at once.',
  citation: `${KIM}, Algorithms 10 and 11`,
  returns: `${EXPRESSION_RETURNS} Also the \`cleaned\` data.`,
  notes: [
    "A multiplier has the wrong sign in the printed first step. The thesis's weights belong to unstated scales; these are for samples of length 1. It stops on the gaps between its copies, as the printed rule does not always fire.",
  ],
  inputs: [gappyUnionInput],
  options: {
    clusters: clustersOption,
    lambda: nonNegative('The weight of the nuclear norm.').auto('half the root of the longer side'),
    ridge: nonNegative('The weight of the squares of the clean data.').default(0.1),
    sparsity: nonNegative('The weight of the coefficients.').default(0.1),
    mu: firstMuOption.default(0.01),
    growth: growthOption.default(1.2),
  },
  limits: { tolerance: 1e-6, maxIterations: 500 },
  *steps([data], given, { random }): Steps<SelfExpressed<{ cleaned: Matrix }>> {
    const { lambda = Math.sqrt(Math.max(data.rows, data.cols)) / 2 } = given;
    const [known, observed] = [data.clone(), new Matrix(data.rows, data.cols)];
    observed.data.fill(1);
    for (const part of [known, observed]) clearGaps(data, part);
    const { cleaned, coefficients } = yield* cleanAndExpress(
      pairwiseSamples(known, 10),
      observed,
      { ...given, lambda },
      random,
    );
    const fields = { coefficients, cleaned: scaleRows(cleaned, rowNorms(known)) };
    return clusterGraph(
      unitRows(cleaned),
      sparseAffinity(coefficients),
      given.clusters,
      random,
      fields,
      { lambda },
    );
  },
});
