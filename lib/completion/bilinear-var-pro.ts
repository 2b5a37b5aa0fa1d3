// Minimise sum f(sigma_i(X)) + |P(X - O)|^2 over factors, by reweighted variable projection.

import type { Factors } from '../backend/backend.js';
import { LowRankError } from '../core/errors.js';
import { Matrix, type MatrixLike } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import {
  addScaled,
  diagonal,
  joinColumns,
  norm,
  ratio,
  scaled,
  takeColumns,
  sum,
} from '../linalg/dense.js';
import { countAbove, type LowRank } from '../linalg/low-rank.js';
import { penaltyChoiceOption } from '../linalg/penalty.js';
import { divideByCholesky, tryCholesky } from '../linalg/solve.js';
import { transposeSparse } from '../linalg/sparse.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { type Input, observedInput } from '../method/input.js';
import { nonNegative, rank } from '../method/option.js';
import { countStored, findUndetermined } from '../optim/coverage.js';
import { ColumnOperator, mixed } from './column-operator.js';
import { observedShare, squaredError, typicalSize } from './entries.js';
import { balancedFactors, balancedValues, rebalance, toLowRank } from './factors.js';
import { fitRows } from './row-solves.js';
import {
  BY_VALIDATION,
  type Completion,
  solveCompletion,
  startOption,
  withParameters,
} from './solve.js';
import { startingFactors } from './starts.js';
import { ridgeRange, type Setting } from './tuning.js';
import { varProSystem } from './var-pro-system.js';

const KINDS = ['mcp', 'geman', 'nuclear'] as const;
/** The most unknowns in the dense system, whose cost is cubic. */
const MAX_UNKNOWNS = 6000;

interface Penalty {
  value(x: number): number;
  halfSlope(x: number): number;
}

function makePenalty(kind: (typeof KINDS)[number], lambda: number, theta = lambda / 2): Penalty {
  if (kind === 'nuclear' || lambda === 0)
    return { value: (x) => 2 * lambda * x, halfSlope: () => lambda };
  if (kind === 'geman') {
    return {
      value: (x) => (lambda ** 2 * x) / (x + theta),
      halfSlope: (x) => (lambda ** 2 * theta) / (x + theta) ** 2 / 2,
    };
  }
  return {
    value: (x) => lambda ** 2 - Math.max(lambda - x, 0) ** 2,
    halfSlope: (x) => Math.max(lambda - x, 0),
  };
}

function* varProSteps(
  data: SparseMatrix | ColumnOperator,
  { rank, lambda }: Setting,
  penalty: Penalty,
  start: LowRank | undefined,
  run: Run,
): Steps<{ lowRank: LowRank; objective: number }> {
  const isMixed = data instanceof ColumnOperator;
  const wide = isMixed || data.rows < data.cols;
  const [observed, mixing] = isMixed
    ? [data.measured, data.mixing]
    : [wide ? transposeSparse(data) : data];
  const kept = wide ? data.rows : data.cols;
  if (kept * rank > MAX_UNKNOWNS) {
    throw new LowRankError(
      'TOO_LARGE',
      `bilinearVarPro takes at most ${MAX_UNKNOWNS} for the shorter side times the rank, got ${kept} x ${rank}; als has no such limit`,
    );
  }
  const size = typicalSize(observed.values);
  const draw = (rows: number): Matrix => run.random.normalMatrix(rows, rank, Math.sqrt(size / 2));
  const from = start && (wide ? start.transpose() : start);
  // The spare columns of a measured start begin near 0.
  const widened = (factor: Matrix): Matrix =>
    joinColumns(factor, scaled(takeColumns(draw(factor.rows), rank - factor.cols), 1e-3));
  const measuredStart = ({ left, right }: Factors): Factors => ({
    left: widened(left),
    right: widened(right),
  });
  let factors = rebalance(
    from
      ? isMixed
        ? measuredStart(balancedFactors(from))
        : startingFactors(observed, rank, from, run.random)
      : { left: draw(observed.rows), right: draw(kept) },
  );
  const evaluate = (candidate: Factors): number =>
    squaredError(observed, mixed(candidate, mixing)) +
    sum(balancedValues(candidate).map((x) => penalty.value(x)));
  const floor = 1e-16 * size ** 2 * observed.count;

  let objective = evaluate(factors);
  for (let damping = 0.5; ;) {
    const s = balancedValues(factors);
    const weights = s.map((x) => penalty.halfSlope(x));
    // Each column is damped against its own length, or weak directions would swing about.
    const metric = s.map((x) => size * (s[0] / Math.max(x, 1e-3 * s[0]) || 1));
    const { gradient, hessian } = varProSystem(observed, factors, weights, mixing);
    const before = objective;
    for (; damping <= 1e12; damping *= 10) {
      const damped = hessian.clone();
      for (let at = 0; at < damped.rows; at++)
        damped.data[at * damped.cols + at] += damping * metric[at % rank];
      const lower = tryCholesky(damped);
      if (!lower) continue;
      const right = addScaled(
        1,
        factors.right,
        -1,
        new Matrix(kept, rank, divideByCholesky(gradient, lower).data),
      );
      const trial = rebalance({
        left: fitRows(observed, mixed({ ...factors, right }, mixing).right, {
          precision: diagonal(weights),
        }),
        right,
      });
      const value = evaluate(trial);
      if (!(value < objective)) continue;
      [factors, objective, damping] = [trial, value, Math.max(damping / 10, 1e-10)];
      break;
    }
    if (
      yield {
        residual: ratio(before - objective, before + floor / 1e-9),
        objective,
        stalled: damping > 1e12,
      }
    )
      continue;

    const found = toLowRank(factors);
    const lowRank = found.truncate(countAbove(found.s, 1e-3 * Math.min(found.s[0], lambda)));
    return { lowRank: wide ? lowRank.transpose() : lowRank, objective };
  }
}

const SWEEP = { steps: 14, decay: 0.5, limits: { tolerance: 1e-5, maxIterations: 40 } };

function* solveMeasured(
  operator: ColumnOperator,
  givenRank: number | undefined,
  givenLambda: number | undefined,
  penaltyAt: (lambda: number) => Penalty,
  run: Run,
): Steps<Completion & { objective: number; parameters: { rank: number; lambda: number } }> {
  const rank = givenRank ?? Math.min(2 * operator.rank, operator.rows, operator.cols);
  const fit = (lambda: number, start?: LowRank) =>
    varProSteps(operator, { rank, lambda }, penaltyAt(lambda), start, run);
  let best: { lambda: number; start?: LowRank } = {
    lambda: givenLambda ?? norm(operator.measured.values) / 4,
  };
  for (
    let step = 0, { lambda } = best;
    givenLambda === undefined && step < SWEEP.steps && !run.outOfTime;
    step++, lambda *= SWEEP.decay
  ) {
    const { lowRank } = run.drive(fit(lambda), 'tuning', SWEEP.limits);
    if (lowRank.rank <= operator.rank) best = { lambda, start: lowRank };
    else if (best.start?.rank === operator.rank) break;
  }
  const solved = yield* fit(best.lambda, best.start);
  const counts = {
    rows: countStored(operator.mixing).cols,
    cols: countStored(operator.measured).rows,
  };
  return {
    ...solved,
    undetermined: findUndetermined(counts, solved.lowRank.rank),
    parameters: { rank, lambda: best.lambda },
  };
}

const entries = observedInput('observed');
const input: Input<SparseMatrix | MatrixLike | ColumnOperator, SparseMatrix | ColumnOperator> = {
  ...entries,
  expected: `${entries.expected}; or an operator from \`poseOperator\` or \`nrsfmOperator\``,
  parse: (value) => (value instanceof ColumnOperator ? value : entries.parse(value)),
};

/** A second-order fit of unknown low rank, which rarely stops in a poor minimum. */
export const bilinearVarPro = defineIterativeMethod({
  name: 'bilinearVarPro',
  summary:
    'Second-order completion that does not shrink large singular values, for hard patterns of gaps.',
  citation: 'Valtonen Örnhag, Olsson and Heyden (2020), Algorithm 1',
  returns: '`{ lowRank, objective, undetermined }`.',
  notes: [
    'For a singular value x, `mcp` is lambda^2 - max(lambda - x, 0)^2, `geman` is lambda^2 x / (x + theta) with theta = lambda / 2 by default, and `nuclear` is 2 lambda x. On full data, `mcp` removes the values under lambda and leaves the rest.',
    `Each step solves a dense system with the shorter side times the rank as unknowns, at most ${MAX_UNKNOWNS}. It suits banded gaps, such as feature tracks, on which alternating methods stall.`,
    "The paper's weights need square roots, and it gives no damping or stop rule. Here each column is damped against its own length, which finds the best minimum from far more random starts. The residual is the relative fall in the objective.",
    'For an operator, `rank` defaults to twice the one that the operator expects, and `lambda` to the least in a falling sweep that keeps the expected one.',
  ],
  inputs: [input],
  options: {
    rank: rank('The highest rank; the paper takes twice the expected one.').auto(BY_VALIDATION),
    lambda: nonNegative('Between the singular values of the noise and of the signal.')
      .inDataUnits()
      .auto(BY_VALIDATION),
    penalty: penaltyChoiceOption('The penalty on each singular value.', KINDS).default({
      kind: 'mcp',
    }),
    start: startOption.auto('random'),
  },
  limits: { tolerance: 1e-9, maxIterations: 300 },
  *steps([data], { rank, lambda, start, ...options }, run) {
    const { kind, theta } = options.penalty;
    if (data instanceof ColumnOperator) {
      if (start) throw new LowRankError('INVALID_OPTION', 'an operator takes no start');
      return yield* solveMeasured(
        data,
        rank,
        lambda,
        (value) => makePenalty(kind, value, theta),
        run,
      );
    }
    const range = (observed: SparseMatrix) => {
      const { top, guess } = ridgeRange(observed);
      return { top: top / Math.sqrt(observedShare(observed)), guess };
    };
    const solved = yield* solveCompletion(
      data,
      {
        rank,
        lambda: lambda ?? range,
        start,
        rankLimit: Math.max(1, Math.floor(MAX_UNKNOWNS / 3 / Math.min(data.rows, data.cols))),
        limits: { tolerance: 1e-4, maxIterations: 20 },
        fit: (observed, setting, from) =>
          varProSteps(observed, setting, makePenalty(kind, setting.lambda, theta), from, run),
      },
      run,
    );
    return withParameters(solved, 'rank', 'lambda');
  },
});
