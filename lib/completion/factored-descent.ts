// Bi-factored gradient descent (Park, 2016): both forms share this loop.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { isRecord } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import { Matrix, requireShape } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { Workspace } from '../core/workspace.js';
import { addScaled, gram, scaled, sumSquares } from '../linalg/dense.js';
import { relativeDistance } from '../linalg/distance.js';
import { symmetricEigen } from '../linalg/eigh.js';
import { LowRank } from '../linalg/low-rank.js';
import { leadingSvd, spectralNorm } from '../linalg/partial-svd.js';
import type { Run, Steps } from '../method/driver.js';
import { checkDense } from '../method/input.js';
import { choice, custom, positive, type Resolved } from '../method/option.js';
import { balancedFactors, toLowRank } from './factors.js';
import type { Objective } from './smooth-problem.js';
import {
  type Completion,
  type Plan,
  rankOption,
  solveCompletion,
  withParameters,
} from './solve.js';
import type { Setting } from './tuning.js';

export const descentOptions = {
  rank: rankOption,
  step: choice('Whether the step follows the first factors or the current ones.', [
    'fixed',
    'current',
  ]).default('fixed'),
  stepScale: positive("Multiplies the thesis's step, which is cautious: 6 is often safe.").default(
    1,
  ),
  init: choice('How to start, where `start` is not given.', ['spectral', 'random']).default(
    'spectral',
  ),
  start: custom<Factors>({
    summary: 'Factors to start from.',
    expected: '{ left, right }, each with `rank` columns',
    flag: 'none',
    parse(value, name, shape) {
      if (!isRecord(value)) throw unexpected(name, '{ left, right }', value);
      const [left, right] = [
        checkDense(`${name}.left`, value.left),
        checkDense(`${name}.right`, value.right),
      ];
      requireShape(`${name}.left`, left, shape?.rows ?? left.rows, left.cols);
      requireShape(`${name}.right`, right, shape?.cols ?? right.rows, left.cols);
      return { left, right };
    },
  }).auto('none'),
};

type Options = Resolved<typeof descentOptions>;

/** What sets the two forms apart. */
export interface Form {
  /** The weight of |U'U - V'V|^2 / 16. */
  balance: number;
  /** 1 over the step, from the squared norm of the stacked factors and the gradient's norm. */
  curvature(smoothness: number, stackedNorm: number, gradientNorm: number): number;
}

export interface Descent {
  lowRank: LowRank;
  factors: Factors;
  objective: number;
}

function firstFactors(
  problem: Objective,
  rank: number,
  options: Options,
  warm: LowRank | undefined,
  run: Run,
): Factors {
  const { rows, cols, smoothness } = problem;
  if (options.start) return options.start;
  if (warm?.rank === rank) return balancedFactors(warm);
  const { gradient } = problem.evaluate({ left: new Matrix(rows, 0), right: new Matrix(cols, 0) });
  const { u, s, v } = leadingSvd(gradient, rank, 1e-4, run.random);
  const sizes = s.map((value) => value / smoothness);
  if (options.init === 'spectral') return balancedFactors({ u: scaled(u, -1), s: sizes, v });
  const draw = (count: number): Matrix =>
    run.random.normalMatrix(count, rank, Math.sqrt(sizes[0] / count / Math.sqrt(rank)));
  return { left: draw(rows), right: draw(cols) };
}

function* descend(
  problem: Objective,
  form: Form,
  ridge: number,
  first: Factors,
  options: Options,
  run: Run,
): Steps<Descent> {
  const workspace = new Workspace();
  const assess = (factors: Factors) => {
    const { left, right } = factors;
    const { value, gradient } = problem.evaluate(factors);
    const [leftGram, rightGram] = [gram(left), gram(right)];
    const imbalance = addScaled(1, leftGram, -1, rightGram);
    const slopes = { left: gradient.multiply(right), right: gradient.multiplyTransposed(left) };
    for (const [side, sign] of [
      ['left', 1],
      ['right', -1],
    ] as const) {
      addScaled(1, slopes[side], ridge, factors[side], slopes[side]);
      backend().gemm(
        (sign * form.balance) / 4,
        factors[side],
        false,
        imbalance,
        false,
        1,
        slopes[side],
      );
    }
    const penalties =
      (form.balance * sumSquares(imbalance.data)) / 16 +
      (ridge * (sumSquares(left.data) + sumSquares(right.data))) / 2;
    const stackedNorm = (): number =>
      symmetricEigen(addScaled(1, leftGram, 1, rightGram)).values[left.cols - 1];
    return { factors, slopes, objective: value + penalties, gradient, stackedNorm };
  };

  let point = assess(first);
  const gradientNorm = spectralNorm(point.gradient, 1e-2, run.random);
  const stepAt = (): number =>
    options.stepScale /
    (form.curvature(problem.smoothness, point.stackedNorm(), gradientNorm) + ridge || 1);
  for (let step = stepAt(), caution = 1, residual = 1; ;) {
    if (options.step === 'current') step = stepAt();
    const { factors, slopes } = point;
    const trial = assess({
      left: addScaled(1, factors.left, -caution * step, slopes.left),
      right: addScaled(1, factors.right, -caution * step, slopes.right),
    });
    // The smoothness is a typical curvature, not a bound, so a rise halves the step.
    if (trial.objective <= point.objective + 1e-12 * Math.abs(point.objective)) {
      residual = relativeDistance(trial.factors, factors, workspace) / caution;
      point = trial;
    } else caution /= 2;
    const { objective } = point;
    if (!(yield { residual, objective, stalled: caution < 1e-9 })) {
      return { lowRank: toLowRank(point.factors), factors: point.factors, objective };
    }
  }
}

export function* solveByDescent(
  problem: SparseMatrix | Objective,
  form: Form,
  options: Options,
  entries: Pick<Plan<Descent>, 'lambda' | 'judge'> & {
    objective(observed: SparseMatrix): Objective;
  },
  run: Run,
): Steps<Descent & Completion & { parameters: Setting }> {
  const rank = options.rank ?? options.start?.left.cols;
  if (options.start) requireShape('start.left', options.start.left, problem.rows, rank ?? 0);
  const fit = (objective: Objective, setting: Setting, warm?: LowRank): Steps<Descent> =>
    descend(
      objective,
      form,
      setting.lambda,
      firstFactors(objective, setting.rank, options, warm, run),
      options,
      run,
    );

  if (problem instanceof SparseMatrix) {
    const plan = {
      ...entries,
      rank,
      keepsEmpty: options.start !== undefined,
      limits: { tolerance: 1e-4, maxIterations: 500 },
    };
    const solved = yield* solveCompletion(
      problem,
      {
        ...plan,
        fit: (observed, setting, warm) => fit(entries.objective(observed), setting, warm),
      },
      run,
    );
    const { factors, lowRank } = solved;
    const whole = factors.left.rows === problem.rows && factors.right.rows === problem.cols;
    return {
      ...withParameters(solved, 'rank', 'lambda'),
      factors: whole ? factors : balancedFactors(lowRank),
    };
  }
  if (rank === undefined)
    throw new LowRankError(
      'INVALID_OPTION',
      'the option rank is needed for a function, which has no entries to hold out',
    );
  const parameters = { rank, lambda: typeof entries.lambda === 'number' ? entries.lambda : 0 };
  return {
    ...(yield* fit(problem, parameters)),
    undetermined: { rows: new Int32Array(0), cols: new Int32Array(0) },
    parameters,
  };
}
