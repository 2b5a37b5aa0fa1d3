// minimise |Z|_1 + ridge |Z|^2 / 2 + lambda loss(X - Z X), with a zero diagonal, by ADMM.

import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import { addScaled, clearDiagonal, softened, times } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { nonNegative, positive, type Resolved } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { growthOption } from '../optim/lagrangian.js';
import { sparseAffinity } from './affinity.js';
import { clusterGraph } from './model.js';
import { shiftedGramSolver } from './ridge-solver.js';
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

const options = {
  clusters: clustersOption,
  loss: fitOption,
  lambda: positive('The weight of the loss; squares are halved.').auto('1, or 20 for `square`'),
  ridge: nonNegative(
    'The weight of the squares of the coefficients, which keeps like samples together.',
  ).auto('20, or 2 for `square`'),
  mu: firstMuOption.auto('1, or `lambda` for `square`'),
  growth: growthOption.auto('1.05, or 1 for `square`'),
};
type Settings = Record<'lambda' | 'ridge' | 'mu' | 'growth', number> &
  Pick<Resolved<typeof options>, 'loss'>;

function* elasticExpression(
  x: Matrix,
  { loss, lambda, ridge, mu: first, growth }: Settings,
): Steps<Matrix> {
  const [sparse, free, copyPull, square] = blanks(4, x.rows, x.rows);
  const [made, wanted, fitPull] = blanks(3, x.rows, x.cols);
  const solve = shiftedGramSolver(x, 1);
  for (let mu = first; ;) {
    addScaled(1, free, 1, copyPull, square);
    clearDiagonal(
      softened(addScaled(mu / (ridge + mu), square, 0, square, square), 1 / (ridge + mu), sparse),
    );

    // `wanted` is the data less the error.
    addScaled(1, addScaled(1, x, -1, made, wanted), 1, fitPull, wanted);
    if (loss === 'l1') softened(wanted, lambda / mu, wanted);
    addScaled(1, x, { l1: -1, square: -mu / (lambda + mu), exact: 0 }[loss], wanted, wanted);

    backend().gemm(
      1,
      addScaled(1, wanted, 1, fitPull, made),
      false,
      x,
      true,
      1,
      addScaled(1, sparse, -1, copyPull, square),
    );
    times(solve(square, free), x, made);

    const next = Math.min(growth * mu, MOST_MU);
    const residual = Math.max(
      moveMultiplier(fitPull, wanted, made, mu / next, wanted),
      moveMultiplier(copyPull, free, sparse, mu / next, square),
    );
    mu = next;
    if (!(yield { residual })) return sparse;
  }
}

/** Sparse subspace clustering in which like samples stay together. */
export const groupSparseClustering = defineIterativeMethod({
  name: 'groupSparseClustering',
  summary: 'Sparse subspace clustering with an elastic net, so that like samples stay together.',
  citation: `${KIM}, Algorithm 12 (GSR)`,
  returns: EXPRESSION_RETURNS,
  notes: [
    'The thesis gives no settings, no stop rule and no solver for the square loss; one loop serves all three losses here. With `ridge` 0 it is plain sparse subspace clustering. For the exact minimiser, give `mu` 10 and `growth` 1.',
  ],
  inputs: [unionInput],
  options,
  limits: { tolerance: 1e-5, maxIterations: 2000 },
  *steps([data], given, { random }): Steps<SelfExpressed> {
    const { loss } = given;
    const isSquare = loss === 'square';
    const {
      lambda = isSquare ? 20 : 1,
      ridge = isSquare ? 2 : 20,
      mu = isSquare ? lambda : 1,
      growth = isSquare ? 1 : 1.05,
    } = given;
    const [units, settings] = [pairwiseSamples(data, 8), { loss, lambda, ridge, mu, growth }];
    const coefficients = yield* elasticExpression(units, settings);
    return clusterGraph(
      units,
      sparseAffinity(coefficients),
      given.clusters,
      random,
      { coefficients },
      settings,
    );
  },
});
