// Type-II likelihood for data = Z + E: Z has a covariance down its columns and one across its rows,
// and each entry of E has a variance of its own.

import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { formatShape, Matrix } from '../core/matrix.js';
import {
  addScaled,
  filled,
  gram,
  norm,
  ratio,
  scaleColumns,
  scaled,
  times,
  transposed,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';
import { countAbove, LowRank } from '../linalg/low-rank.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { boolean, positive } from '../method/option.js';
import { startSplit } from '../optim/split-problem.js';
import { Tall } from './factored.js';
import {
  type Covariance,
  type Model,
  type Parts,
  solveByAdmm,
  solveByGradients,
} from './pseudo-bayes-solvers.js';
import { corruptInput, finishSplit, SPLIT_RETURNS, type SplitOutcome, zeroSplit } from './split.js';

/** Variances, for data whose mean square is 1. */
const [VANISHING_NOISE, GAP_VARIANCE] = [1e-8, 1e6];
/** The first steps barely move. */
const WARM_UP_STEPS = 6;
/** Multiplications per step: a few seconds' worth. */
const MAX_WORK = 2e11;

/** Rounding can leave an eigenvalue below 0, by more than the noise. */
function covarianceOf(matrix: Matrix): Covariance {
  const { values: raw, vectors } = symmetricEigen(matrix);
  const values = raw.map((value) => Math.max(value, 0));
  return {
    values,
    vectors,
    matrix: gram(transposed(scaleColumns(vectors, values.map(Math.sqrt)))),
  };
}

/**
 * One side's update. Each row of `variances` is a sample with the covariance `matrix`, plus `share` of
 * those variances and the noise. Given `samples`, it also solves for them.
 */
function invertSide(
  matrix: Matrix,
  variances: Matrix,
  noise: number,
  share: number,
  samples?: Matrix,
) {
  const { rows, cols } = variances;
  const shifts = new Matrix(
    rows,
    cols,
    variances.data.map((variance) => share * (variance + noise)),
  );
  const [sum, diagonals, solved] = [
    new Matrix(cols, cols),
    new Matrix(rows, cols),
    new Matrix(rows, cols),
  ];
  if (
    !backend().shiftedInverses(matrix, shifts, {
      sum,
      diagonals,
      systems: samples && { given: samples, solved },
    })
  )
    throw new LowRankError(
      'NUMERICAL_FAILURE',
      'pseudoBayesRpca lost the definiteness of a covariance; raise the option noise',
    );
  const uncertainty = variances.data.map((variance, p) =>
    Math.max(variance - share * variance ** 2 * diagonals.data[p], 0),
  );
  const unexplained = addScaled(1, matrix, -1 / rows, times(times(matrix, sum), matrix));
  const learn = (lowRank: Matrix): Covariance =>
    covarianceOf(addScaled(1, unexplained, 1 / rows, gram(lowRank)));
  return { solved, uncertainty: new Matrix(rows, cols, uncertainty), learn };
}

function symmetricStep(model: Model, parts: Parts): Parts {
  const { down, across, variances, noise } = model;
  const columns = invertSide(down.matrix, transposed(variances), noise, 0.5);
  const rows = invertSide(across.matrix, variances, noise, 0.5);
  [model.down, model.across] = [
    columns.learn(transposed(parts.lowRank)),
    rows.learn(parts.lowRank),
  ];
  addScaled(1, rows.uncertainty, 1, transposed(columns.uncertainty), variances);
  return parts;
}

function oneSidedStep(model: Model): Parts {
  const { data, across, variances, noise } = model;
  const { solved, uncertainty, learn } = invertSide(across.matrix, variances, noise, 1, data);
  const lowRank = times(solved, across.matrix);
  backend().multiplyEntries(solved.data, variances.data, solved.data);
  [model.across, model.variances] = [learn(lowRank), uncertainty];
  return { lowRank, errors: solved };
}

function requireAffordable(data: Matrix, symmetric: boolean): void {
  const [long, short] = [Math.max(data.rows, data.cols), Math.min(data.rows, data.cols)];
  if (long * short ** 3 + (symmetric ? (short + 20) * long ** 3 : 0) <= MAX_WORK) return;
  const advice =
    symmetric && long * short ** 3 <= MAX_WORK ? 'give symmetric: false, or use' : 'use';
  throw new LowRankError(
    'TOO_LARGE',
    `pseudoBayesRpca inverts a matrix for every row and column, which is too slow for ${formatShape(data)}; ${advice} svgLowRank or pcp`,
  );
}

/** Recovers well past the point where PCP breaks down, on small matrices. */
export const pseudoBayesRpca = defineIterativeMethod({
  name: 'pseudoBayesRpca',
  summary:
    'A split with no rank and no weight to give, far past where `pcp` breaks down; for small matrices.',
  citation: 'Oh, Wipf, Matsushita and Kweon (2016), Algorithms 1 and 2',
  returns: SPLIT_RETURNS,
  notes: [
    'Equation 25 must square the error, not the low-rank entry as printed. The data is scaled to a mean square of 1, since the start is not free of units. The residual is the relative change of the low-rank part.',
    'A step costs rows x cols^3 + cols x rows^3, not the linear time that the paper claims, so it refuses more than about 550 x 550. It fails from about half the entries corrupt.',
  ],
  inputs: [corruptInput],
  options: {
    noise: positive('The standard deviation of any noise in every entry.')
      .inDataUnits()
      .auto('next to none'),
    symmetric: boolean(
      'Learn a covariance for both sides. With only that of the shorter one, it is far cheaper on long data, and less accurate.',
    ).default(true),
  },
  limits: { tolerance: 1e-6, maxIterations: 1000 },
  *steps([given], { symmetric, ...options }, { random }): Steps<SplitOutcome> {
    requireAffordable(given, symmetric);
    const problem = startSplit(given);
    if (problem.maxAbs === 0) return zeroSplit(problem);
    const upright = (a: Matrix): Matrix => (given.rows < given.cols ? transposed(a) : a);
    const unit = problem.norm / Math.sqrt(problem.observed);
    const [data, gappy] = [scaled(upright(problem.target), 1 / unit), upright(given)];
    const { rows, cols } = data;
    const model: Model = {
      data,
      down: covarianceOf(Matrix.identity(symmetric ? rows : 1)),
      across: covarianceOf(Matrix.identity(cols)),
      variances: new Matrix(rows, cols, filled(rows * cols, 1)),
      noise: Math.max(((options.noise ?? 0) / unit) ** 2, VANISHING_NOISE),
    };
    const [largest, solution] = [new Tall(data).leading(1, random).s[0], new Matrix(rows, cols)];
    const solve = (): Parts =>
      options.noise === undefined ? solveByAdmm(model, largest) : solveByGradients(model, solution);

    let parts = { lowRank: new Matrix(rows, cols), errors: new Matrix(rows, cols) };
    for (let step = 1, goesOn = true; goesOn; step++) {
      const { data: variances } = model.variances;
      for (let p = 0; p < variances.length; p++)
        variances[p] = Number.isNaN(gappy.data[p])
          ? GAP_VARIANCE
          : variances[p] + parts.errors.data[p] ** 2;
      const before = parts.lowRank;
      parts = symmetric ? symmetricStep(model, solve()) : oneSidedStep(model);
      const residual = ratio(
        norm(addScaled(1, parts.lowRank, -1, before, before).data),
        norm(data.data),
      );
      goesOn = yield { residual, provisional: step <= WARM_UP_STEPS };
    }

    addScaled(unit, upright(parts.errors), 0, problem.sparse, problem.sparse);
    const whole = LowRank.fromDense(scaled(upright(parts.lowRank), unit));
    // What is left of the pruned directions is under the noise.
    const floor = unit * Math.sqrt(model.noise * rows);
    return { ...finishSplit(problem, whole.truncate(countAbove(whole.s, floor))), parameters: {} };
  },
});
