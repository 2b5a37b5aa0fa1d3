import type { SparseMatrix } from '../core/sparse-matrix.js';
import { average } from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Limits, Run, Steps } from '../method/driver.js';
import { observedInput } from '../method/input.js';
import { integer } from '../method/option.js';
import { countStored, findUndetermined } from '../optim/coverage.js';
import { tuneAlone } from '../validation/contest.js';
import { FactorModel } from './analysis/factor-model.js';
import { heldRank } from './analysis/held-rank.js';
import {
  arenaOf,
  asMatrixFit,
  type FactorFit,
  type MatrixCandidate,
  type MatrixFit,
  type MatrixProblem,
  problemOf,
} from './front/problem.js';
import { sameUnits } from './front/units.js';
import { ProgressMeter } from './progress-meter.js';
import { BY_VALIDATION, type Completion } from './solve.js';
import { identifiableRank } from './tuning.js';
import type { Uncertainty } from './uncertainty.js';

const LIMITS = { tolerance: 0.05, maxIterations: 200 };
const TRIAL_LIMITS = { tolerance: 0.1, maxIterations: 15 };
/** Enough to see whether new directions help. */
const GROWTH_LIMITS = { tolerance: 0.2, maxIterations: 4 };
/** The rank grows by half at a time, until this many rises in a row have gained under 1%. */
const PATIENCE = 2;
/** The noise falls fast if a round of sweeps leaves less than this share of it. */
const NOISE_FALL = 0.6;
/** After so many sweeps the noise is held, as it could otherwise drift for ever. */
const NOISE_SWEEPS = 12;
const MOST_ROUNDS = 8;
/** Past that rank, this bounds the entries times the squared rank. */
const [ALWAYS_AFFORDED, MOST_WORK] = [100, 2e10];

function* sweeps(model: FactorModel, observed: SparseMatrix): Steps<FactorModel> {
  const meter = new ProgressMeter(observed, undefined);
  let sweep = 0;
  do model.sweep(sweep++ < NOISE_SWEEPS);
  while (yield { residual: meter.measure(model.whole).residual, rank: model.rank });
  return model;
}

function fitOf(model: FactorModel): MatrixFit & { factored: FactorFit } {
  const { rank, whole } = model;
  const factored = { factors: whole, uncertainty: model.uncertainty(), rank };
  return { ...asMatrixFit(factored, { rank }), factored };
}

/** Resizes the model, and sweeps for as long as its noise falls fast. */
function settle(
  model: FactorModel,
  rank: number,
  entries: SparseMatrix,
  limits: Limits,
  run: Run,
): void {
  for (
    let round = 0, isFalling = true;
    isFalling && round < MOST_ROUNDS && !run.outOfTime;
    round++
  ) {
    const noise = average(model.noise);
    // While the noise is high, faint directions die, and must be added again.
    model.resize(rank, run.random);
    run.drive(sweeps(model, entries), 'validation', limits);
    isFalling = average(model.noise) < NOISE_FALL * noise;
  }
}

/** Leaves `model` at the rank that the held entries bear out. Returns whether that is the most it may take. */
function chooseRank(
  model: FactorModel,
  train: SparseMatrix,
  held: SparseMatrix,
  run: Run,
): boolean {
  const affordable = Math.max(Math.floor(Math.sqrt(MOST_WORK / train.count)), ALWAYS_AFFORDED);
  const highest = Math.min(identifiableRank(train), affordable, train.rows - 1, train.cols - 1);
  const fitAt = (rank: number, limits = GROWTH_LIMITS) => {
    settle(model, Math.min(rank, highest), train, limits, run);
    return heldRank(model.factors, model.offsets, train, held);
  };
  let best = heldRank(model.factors, model.offsets, train, held);
  for (let asked = 0, misses = 0; asked < highest && misses < PATIENCE && !run.outOfTime;) {
    asked = Math.max(Math.ceil(1.5 * asked), asked + 2);
    const noise = average(model.noise);
    const now = fitAt(asked);
    // Where the entries are few for the rank, held ones gain nothing until it is reached, but the noise falls.
    const isPromising = now.loss < 0.99 * best.loss || average(model.noise) < NOISE_FALL * noise;
    // Spare directions beside a far better fit show that the data has few more.
    const isPast = now.rank < model.rank - 1 && now.loss < 0.5 * best.loss;
    misses = isPast ? PATIENCE : isPromising ? 0 : misses + 1;
    if (now.loss < 0.997 * best.loss) best = now;
  }
  // A faint direction shows only once the others have settled.
  best = fitAt(best.rank, TRIAL_LIMITS);
  while (best.rank > 0 && best.rank < highest && !run.outOfTime) {
    model.resize(best.rank, run.random);
    const now = fitAt(best.rank + Math.ceil(best.rank / 8), TRIAL_LIMITS);
    if (now.rank <= best.rank || now.loss > 0.98 * best.loss) break;
    best = now;
  }
  model.resize(best.rank, run.random);
  return best.rank >= affordable - 1;
}

function enter({ observed }: MatrixProblem, given: number | undefined, run: Run) {
  let tuned: FactorModel | undefined;
  let isCapped = false;
  /** From nothing, so that it has not seen what an earlier fold had. */
  const startOn = (entries: SparseMatrix): FactorModel => {
    const model = new FactorModel(entries);
    const rank = Math.min(given ?? tuned?.rank ?? 1, entries.rows, entries.cols);
    for (const share of [0.5, 1])
      settle(model, Math.ceil(share * rank), entries, GROWTH_LIMITS, run);
    model.resize(rank, run.random);
    return model;
  };
  function* solve() {
    const isAlike = tuned?.offsets.length === observed.cols;
    const model = yield* sweeps(
      isAlike ? new FactorModel(observed, tuned) : startOn(observed),
      observed,
    );
    const capped = `the search for the rank stopped at ${model.rank} to save time; factorAnalysis takes a higher rank`;
    return { ...fitOf(model), warnings: isCapped ? [capped] : [] };
  }
  return {
    trial(train: SparseMatrix, held?: SparseMatrix) {
      const isChoosing = held !== undefined && given === undefined;
      const model = isChoosing ? new FactorModel(train) : startOn(train);
      if (isChoosing) isCapped = chooseRank(model, train, held, run);
      run.drive(sweeps(model, train), 'validation', TRIAL_LIMITS);
      tuned ??= model;
      return fitOf(model);
    },
    finish: () => ({ steps: solve(), limits: LIMITS }),
  };
}

export const factorAnalysisCandidate = ({ rank }: { rank?: number }): MatrixCandidate => ({
  method: 'factorAnalysis',
  enter: (problem, run) => enter(problem, rank, run),
});

/** A low-rank fit in which each column has its own noise, and no ridge is tuned. */
export const factorAnalysis = defineIterativeMethod({
  name: 'factorAnalysis',
  summary:
    'A low-rank fit in which each column has its own offset and noise. It finds its rank, and needs no lambda.',
  returns:
    '`{ lowRank, uncertainty, undetermined, warnings }`. `lowRank` includes the offsets, and so has one more dimension than `parameters.rank`. `uncertainty` is as for `bayesianMf`.',
  notes: [
    'Rows and columns are fitted in turn by weighted ridge regression. Each direction has a Gaussian prior whose variance is learnt, which takes the place of lambda.',
    "A column's noise is its squared error over the number of its entries that the fit has not used up. The columns' estimates are drawn together by as much as chance explains their spread.",
    'The residual is that of `als`.',
  ],
  inputs: [observedInput('observed')],
  options: { rank: integer('The rank of the model, without the offsets.', 0).auto(BY_VALIDATION) },
  limits: LIMITS,
  *steps(
    [observed],
    { rank },
    run,
  ): Steps<
    Completion & { uncertainty: Uncertainty; warnings: string[]; parameters: { rank: number } }
  > {
    const problem = problemOf(observed, sameUnits(observed), run.random);
    const entrant = enter(problem, rank, run);
    if (rank === undefined) tuneAlone(entrant, arenaOf(problem), run);
    const { factored, warnings } = yield* entrant.finish().steps;
    return {
      lowRank: LowRank.fromFactors(factored.factors.left, factored.factors.right),
      uncertainty: factored.uncertainty,
      warnings,
      undetermined: findUndetermined(countStored(observed), factored.rank),
      parameters: { rank: factored.rank },
    };
  },
});
