// Minimise |data - D|_1 + lambda (|P|^2 + |X|^2) / 2 + ridge |D|^2 / 2 subject to D = P X'.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import {
  addScaled,
  gram,
  maxAbs,
  scaleColumns,
  shiftDiagonal,
  timesTranspose,
} from '../linalg/dense.js';
import { choleskyFactor, divideByCholesky } from '../linalg/solve.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { nonNegative, positive } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { growthOption, Lagrangian, muOption } from '../optim/lagrangian.js';
import { startSplit } from '../optim/split-problem.js';
import { errorBound, FIRST_MU, startingFit, rankOption, startingSvd, Tall } from './factored.js';
import { corruptInput, finishSplit, SPLIT_RETURNS, type SplitOutcome, zeroSplit } from './split.js';

/** products inverse(other' other + shift I) */
function ridgeSolve(products: Matrix, other: Matrix, shift: number): Matrix {
  const squares = gram(other);
  const floor = 1e-13 * maxAbs(squares.data);
  return divideByCholesky(
    products,
    choleskyFactor(shiftDiagonal(squares, shift + floor), 'a factor'),
    products,
  );
}

/** Least absolute errors with an elastic net on the singular values. */
export const factEn = defineIterativeMethod({
  name: 'factEn',
  summary:
    'A split at a known rank, steadied by an elastic net on the singular values; no SVD in its loop.',
  citation: `${KIM}, Algorithm 9`,
  returns: SPLIT_RETURNS,
  notes: [
    "At the thesis's default the ridge changes nothing, and from this start a stronger one only adds bias. A rank that is too high does not fall by itself, as the thesis claims it does.",
    'It starts from the leading singular vectors, not at random. The residual is that of `pcp`, on the larger of its two constraints.',
  ],
  inputs: [corruptInput],
  options: {
    rank: rankOption,
    lambda: positive('The weight of the nuclear norm.').default(1e-3),
    ridge: nonNegative('The weight of half the squared Frobenius norm.')
      .inDataUnits(-1)
      .auto('1e-3 / max |data|'),
    mu: muOption.auto(FIRST_MU),
    growth: growthOption.default(1.2),
  },
  limits: { tolerance: 1e-5, maxIterations: 3000 },
  *steps([data], options, { random }): Steps<SplitOutcome> {
    const problem = startSplit(data);
    if (problem.maxAbs === 0) return zeroSplit(problem);
    const { u, s, v } = startingSvd(problem, options.rank, random);
    const start = startingFit(problem, { u, s, v });
    const {
      lambda,
      ridge = 1e-3 / problem.maxAbs,
      mu = 1 / errorBound(problem, start),
      growth,
      tolerance,
    } = options;

    const lagrangian = new Lagrangian(problem, { mu, growth, tolerance, start });
    const [clean, product, pull] = [0, 1, 2].map(() => new Matrix(data.rows, data.cols));
    const multiplier = new Matrix(data.rows, data.cols);
    const goal = new Tall(pull);
    let short = scaleColumns(v, s.map(Math.sqrt));
    timesTranspose(start.left, start.right, clean);

    for (;;) {
      const level = lagrangian.mu;
      addScaled(1, clean, 1, multiplier, pull);
      const long = ridgeSolve(goal.times(short), short, lambda / level);
      short = ridgeSolve(goal.transposeTimes(long), long, lambda / level);
      const fit = goal.factors(long, short);
      timesTranspose(fit.left, fit.right, product);

      const share = 1 / (2 + ridge / level);
      addScaled(1, product, -1, multiplier, clean);
      const size = Math.sqrt(
        backend().combine(share, clean.data, share, problem.target.data, clean.data),
      );
      const report = lagrangian.step(clean, size);
      const gap = Math.sqrt(backend().combine(1, clean.data, -1, product.data, product.data));
      addScaled(lagrangian.carry, multiplier, lagrangian.carry, product, multiplier);
      if (!(yield { ...report, residual: Math.max(report.residual, gap / lagrangian.scale) }))
        return { ...finishSplit(problem, fit), parameters: { rank: s.length, ridge, mu } };
    }
  },
});
