// minimise |K - P M P'|_1 + lambda tr(M), for orthonormal P and positive semidefinite M.

import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  maxAbs,
  norm,
  scaled,
  takeColumns,
  times,
  transposed,
  transposeTimes,
} from '../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../linalg/eigh.js';
import { countAbove, LowRank } from '../linalg/low-rank.js';
import { DenseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { thinQr } from '../linalg/qr.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Report, Steps } from '../method/driver.js';
import { symmetricInput } from '../method/input.js';
import { nonNegative, rank } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { growthOption, Lagrangian } from '../optim/lagrangian.js';
import { startSplit } from '../optim/split-problem.js';
import { mapEigenvalues } from './measurements.js';

const [FIRST_MU, INNER_STEPS] = [1e-5, 10];
export const SPSD_LIMITS = { tolerance: 1e-8, maxIterations: 200 };
export const spsdOptions = {
  lambda: nonNegative(
    'The weight of the trace. Where `rank` is only a bound, take the root of the size.',
  ).default(1e-3),
  growth: growthOption.default(2),
};

export function* factorSemidefinite(
  kernel: Matrix,
  settings: Record<'rank' | 'lambda' | 'growth' | 'tolerance', number>,
  random: Random,
): Steps<LowRank> {
  const { rank: count, lambda, growth, tolerance } = settings;
  const unit = maxAbs(kernel.data);
  if (unit === 0) return LowRank.zero(kernel.rows, kernel.rows);
  const problem = startSplit(scaled(kernel, 1 / unit));
  const lagrangian = new Lagrangian(problem, { mu: FIRST_MU, growth, tolerance });
  let basis = leadingSvd(new DenseOperator(problem.data), count, 1e-6, random).v;
  let [free, core] = [new Matrix(count, count), new Matrix(count, count)];
  const multiplier = new Matrix(count, count);
  for (let report: Report = { residual: 1 }; ;) {
    for (let step = 1; step <= INNER_STEPS; step++) {
      core = mapEigenvalues(addScaled(1, free, 1, multiplier), (value) =>
        Math.max(value - lambda / lagrangian.mu, 0),
      );
      basis = thinQr(times(problem.target, basis)).q;
      const inside = transposeTimes(basis, times(problem.target, basis));
      free = addScaled(
        0.25,
        addScaled(1, inside, 1, transposed(inside)),
        0.5,
        addScaled(1, core, -1, multiplier),
      );
      report = lagrangian.step(
        { left: times(basis, free), right: basis },
        norm(free.data),
        step === INNER_STEPS,
      );
    }
    const gap = addScaled(1, free, -1, core);
    addScaled(lagrangian.carry, multiplier, lagrangian.carry, gap, multiplier);
    if (!(yield { residual: Math.max(report.residual, norm(gap.data) / lagrangian.scale) })) break;
  }
  const { values, vectors } = largestEigenpairs(symmetricEigen(core), count);
  const kept = countAbove(values, 1e-8 * Math.max(values[0], 0));
  const axes = times(basis, takeColumns(vectors, kept));
  return new LowRank(
    axes,
    values.slice(0, kept).map((value) => unit * value),
    axes.clone(),
  );
}

/** A positive semidefinite fit of low rank to a corrupt kernel or covariance. */
export const factSpsd = defineIterativeMethod({
  name: 'factSpsd',
  summary:
    'A positive semidefinite fit of low rank to a kernel or a covariance that has gross errors.',
  citation: `${KIM}, Algorithm 7`,
  returns: '`{ lowRank, sparse }`; `lowRank` holds the eigenpairs.',
  notes: [
    'A multiplier has the wrong sign as printed, and the printed stop rule ends at the plain truncation. The basis starts from the leading eigenvectors.',
  ],
  inputs: [symmetricInput('kernel')],
  options: { rank: rank('The highest rank.'), ...spsdOptions },
  limits: SPSD_LIMITS,
  *steps(
    [kernel],
    options,
    { random },
  ): Steps<{ lowRank: LowRank; sparse: Matrix; parameters: object }> {
    const lowRank = yield* factorSemidefinite(kernel, options, random);
    return { lowRank, sparse: addScaled(1, kernel, -1, lowRank.toDense()), parameters: {} };
  },
});
