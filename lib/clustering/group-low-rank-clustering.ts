// minimise loss(X - Z X) + lambda |Z|_* + ridge |Z|^2 / 2. The answer is M U' for X's left vectors U.

import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  scaleColumns,
  softened,
  times,
  timesTranspose,
  transposeTimes,
} from '../linalg/dense.js';
import { svdByGram } from '../linalg/eigh.js';
import type { Svd } from '../linalg/svd.js';
import { Thresholder } from '../linalg/thresholder.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { nonNegative } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { growthOption } from '../optim/lagrangian.js';
import { lowRankAffinity } from './affinity.js';
import { clusterGraph } from './model.js';
import { clustersOption, pairwiseSamples, unionInput } from './samples.js';
import {
  blanks,
  EXPRESSION_RETURNS,
  firstMuOption,
  fitOption,
  MOST_MU,
  moveMultiplier,
  type SelfExpressed,
} from './self-expression.js';

type Settings = Record<'lambda' | 'ridge' | 'mu' | 'growth' | 'tolerance', number>;

function* robustExpression(
  x: Matrix,
  { u, s }: Svd,
  { lambda, ridge, mu: first, growth, tolerance }: Settings,
  random: Random,
): Steps<Matrix> {
  const atoms = transposeTimes(u, x);
  const inverses = s.map((value) => 1 / (1 + value * value));
  const [shrunk, free, copyPull, spare] = blanks(4, u.rows, u.cols);
  const [made, wanted, fitPull] = blanks(3, x.rows, x.cols);
  const thresholder = new Thresholder(u, random);
  for (let mu = first, residual = 1; ;) {
    const { left, right, values } = thresholder.apply(
      addScaled(1, free, -1, copyPull, spare),
      lambda / mu,
      0.1 * Math.max(tolerance, 0.01 * residual),
    );
    backend().gemm(mu / (ridge + mu), left, false, right, true, 0, shrunk);
    addScaled(1, addScaled(1, x, -1, made, wanted), 1, fitPull, wanted);
    addScaled(1, x, -1, softened(wanted, 1 / mu, wanted), wanted);
    backend().gemm(
      1,
      addScaled(1, wanted, 1, fitPull, made),
      false,
      atoms,
      true,
      1,
      addScaled(1, shrunk, 1, copyPull, spare),
    );
    times(scaleColumns(spare, inverses, free), atoms, made);

    const next = Math.min(growth * mu, MOST_MU);
    residual = Math.max(
      moveMultiplier(fitPull, wanted, made, mu / next, wanted),
      moveMultiplier(copyPull, shrunk, free, mu / next, spare),
    );
    mu = next;
    if (!(yield { residual, rank: values.length })) return shrunk;
  }
}

/** Low-rank subspace clustering with a strictly convex penalty. */
export const groupLowRankClustering = defineIterativeMethod({
  name: 'groupLowRankClustering',
  summary:
    'Low-rank subspace clustering with a strictly convex penalty, so that like samples stay together.',
  citation: `${KIM}, equations 6.14 to 6.23 (GLR)`,
  returns: EXPRESSION_RETURNS,
  notes: [
    'The thesis gives no settings. `square` and `exact` have closed forms, and the second is plain low-rank representation whatever the weights.',
  ],
  inputs: [unionInput],
  options: {
    clusters: clustersOption,
    loss: fitOption,
    lambda: nonNegative('The weight of the nuclear norm.').auto('2, or 0.1 for `square`'),
    ridge: nonNegative('The weight of the squares of the coefficients.').default(20),
    mu: firstMuOption.default(0.1),
    growth: growthOption.default(1.1),
  },
  limits: { tolerance: 1e-5, maxIterations: 2000 },
  *steps([data], given, { random }): Steps<SelfExpressed> {
    const { loss, ridge, lambda = loss === 'square' ? 0.1 : 2 } = given;
    const units = pairwiseSamples(data, 8);
    const svd = svdByGram(units);
    const gain = (value: number): number =>
      loss === 'exact' ? 1 : Math.max(value ** 2 - lambda, 0) / (value ** 2 + ridge);
    const reduced =
      loss === 'l1' && svd.s.length > 0
        ? yield* robustExpression(units, svd, { ...given, lambda }, random)
        : scaleColumns(svd.u, svd.s.map(gain));
    const coefficients = timesTranspose(reduced, svd.u);
    return clusterGraph(
      units,
      lowRankAffinity(coefficients),
      given.clusters,
      random,
      { coefficients },
      { lambda },
    );
  },
});
