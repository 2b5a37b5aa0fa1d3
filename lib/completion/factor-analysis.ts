import type { SparseMatrix } from '../core/sparse-matrix.js';
import { LowRank } from '../linalg/low-rank.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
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
const MOST_RANK = 300;

function* sweeps(model: FactorModel, observed: SparseMatrix): Steps<FactorModel> {
  const meter = new ProgressMeter(observed, undefined);
  do model.sweep();
  while (yield { residual: meter.measure(model.whole).residual, rank: model.rank });
  return model;
}

function fitOf(model: FactorModel): MatrixFit & { factored: FactorFit } {
  const { rank, whole } = model;
  const factored = { factors: whole, uncertainty: model.uncertainty(), rank };
  return { ...asMatrixFit(factored, { rank }), factored };
}

/** Raises the rank of `model` for as long as the held entries gain, and returns the best. */
function chooseRank(model: FactorModel, train: SparseMatrix, held: SparseMatrix, run: Run): number {
  const highest = Math.min(
    identifiableRank(train),
    MOST_RANK,
    Math.min(train.rows, train.cols) - 1,
  );
  let best = heldRank(model.factors, model.offsets, train, held);
  for (let asked = 0, misses = 0; asked < highest && misses < PATIENCE && !run.outOfTime;) {
    asked = Math.min(Math.max(Math.ceil(1.5 * asked), asked + 2), highest);
    model.resize(asked, run.random);
    run.drive(sweeps(model, train), 'validation', GROWTH_LIMITS);
    const now = heldRank(model.factors, model.offsets, train, held);
    // Spare directions beside a far better fit show that the data has no more.
    const isPast = now.rank < asked - 1 && now.loss < 0.5 * best.loss;
    misses = isPast ? PATIENCE : now.loss < 0.99 * best.loss ? 0 : misses + 1;
    if (now.loss < 0.997 * best.loss) best = now;
  }
  return best.rank;
}

function enter({ observed }: MatrixProblem, given: number | undefined, run: Run) {
  let [rank, last] = [given, undefined as FactorModel | undefined];
  const startOn = (entries: SparseMatrix): FactorModel => {
    const model = new FactorModel(entries);
    model.resize(Math.min(rank ?? 1, entries.rows, entries.cols), run.random);
    return model;
  };
  return {
    trial(train: SparseMatrix, held?: SparseMatrix) {
      const model = held && given === undefined ? new FactorModel(train) : startOn(train);
      if (held && given === undefined) {
        model.resize(chooseRank(model, train, held, run), run.random);
        run.drive(sweeps(model, train), 'validation', GROWTH_LIMITS);
        // A direction may have helped only while the others were still rough.
        rank = heldRank(model.factors, model.offsets, train, held).rank;
        model.resize(rank, run.random);
      }
      run.drive(sweeps(model, train), 'validation', TRIAL_LIMITS);
      last = model;
      return fitOf(model);
    },
    finish() {
      function* steps() {
        const isAlike = last?.offsets.length === observed.cols;
        return fitOf(
          yield* sweeps(isAlike ? new FactorModel(observed, last) : startOn(observed), observed),
        );
      }
      return { steps: steps(), limits: LIMITS };
    },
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
    '`{ lowRank, uncertainty, undetermined }`. `lowRank` includes the offsets, and so has one more dimension than `parameters.rank`. `uncertainty` is as for `bayesianMf`.',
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
  ): Steps<Completion & { uncertainty: Uncertainty; parameters: { rank: number } }> {
    const problem = problemOf(observed, sameUnits(observed), run.random);
    const entrant = enter(problem, rank, run);
    if (rank === undefined) tuneAlone(entrant, arenaOf(problem), run);
    const { factored } = yield* entrant.finish().steps;
    return {
      lowRank: LowRank.fromFactors(factored.factors.left, factored.factors.right),
      uncertainty: factored.uncertainty,
      undetermined: findUndetermined(countStored(observed), factored.rank),
      parameters: { rank: factored.rank },
    };
  },
});
