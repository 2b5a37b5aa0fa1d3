import type { Factors } from '../backend/backend.js';
import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import {
  asColumn,
  average,
  centreColumns,
  columnMeans,
  filled,
  joinColumns,
  ones,
  scaled,
  times,
} from '../linalg/dense.js';
import { LowRank, toFactors } from '../linalg/low-rank.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { observedInput } from '../method/input.js';
import {
  boolean,
  type Given,
  integer,
  rank,
  type Resolved,
  resolveOptions,
} from '../method/option.js';
import { type BySide, findUndetermined } from '../optim/coverage.js';
import { heldRank } from './analysis/held-rank.js';
import { averageDraws } from './bayesian/average.js';
import { Compaction, spreadRows } from './compaction.js';
import { typicalSize } from './entries.js';
import { balancedFactors } from './factors.js';
import { asMatrixFit, type MatrixCandidate, type MatrixFit } from './front/problem.js';
import { newcomer } from './population.js';
import type { Completion } from './solve.js';
import type { Uncertainty } from './uncertainty.js';

export interface BayesianOutcome extends Completion {
  uncertainty: Uncertainty;
  /** How many draws were averaged. */
  samples: number;
  parameters: { rank: number };
}

/** The prior switches off what is not needed, so this errs on the high side. */
function defaultRank({ rows, cols, count }: SparseMatrix, ample = Infinity): number {
  const affordable = Math.min(Math.max(Math.min(count / (rows + cols) / 4, ample), 14), 62);
  // With the bias and the right-hand side, these fill the kernel's vectors exactly.
  return 8 * Math.round((affordable + 2) / 8) - 2;
}

const LIMITS = { tolerance: 0.05, maxIterations: 2000 };
/** A trial needs only to be compared. The fit that is kept averages more draws than the method alone. */
const FINAL_LIMITS = { ...LIMITS, tolerance: 0.04 };
const TRIAL_LIMITS = { ...LIMITS, tolerance: 0.1 };

const OPTIONS = {
  rank: rank('The rank of each draw.').auto(
    'a quarter of the entries per row and column, from 14 to 62',
  ),
  biases: boolean('Fit a mean, and an offset for each row and column.').default(true),
  patternFeatures: integer(
    'Singular vectors of the pattern that inform the prior.',
    0,
    200,
  ).default(20),
};

function* sample(
  data: SparseMatrix,
  { biases, patternFeatures, ...options }: Resolved<typeof OPTIONS>,
  random: Random,
): Steps<BayesianOutcome> {
  const { observed, kept, counts, keptCounts: seen } = new Compaction(data);
  const rank = Math.min(options.rank ?? defaultRank(observed), observed.rows, observed.cols);
  const mean = biases ? average(observed.values) : 0;
  const centred = observed.values.map((value) => value - mean);
  const unit = centred.every((value) => Math.abs(value) <= 1e-12 * Math.abs(mean))
    ? 0
    : typicalSize(centred);
  const standard = observed.withValues(centred.map((value) => (unit > 0 ? value / unit : 0)));
  const { lowRank, uncertainty, samples } = yield* averageDraws(
    standard,
    { rank, biases, patternFeatures },
    random,
  );

  const { left, right } = toFactors(lowRank);

  const fitted = {
    rows: { factors: joinColumns(scaled(left, unit), ones(left.rows)), counts: seen.rows },
    cols: { factors: joinColumns(right, asColumn(filled(right.rows, mean))), counts: seen.cols },
  };
  const wholeSide = (side: keyof BySide, other: keyof BySide) => {
    const noise = uncertainty[side].noise.map((sd) => unit * sd);
    const variance = uncertainty[side].variance.map((share) => unit ** 2 * share);
    const unseen = newcomer({ ...fitted[side], noise, variance }, fitted[other]);
    const spread = (values: Matrix, filler: ArrayLike<number>): Matrix =>
      spreadRows(values, kept[side], data[side], filler);
    return {
      factors: spread(fitted[side].factors, unseen.factor),
      noise: spread(asColumn(noise), [unseen.noise]).data,
      variance: spread(asColumn(variance), [unseen.variance]).data,
    };
  };
  const [rows, cols] = [wholeSide('rows', 'cols'), wholeSide('cols', 'rows')];
  return {
    lowRank: LowRank.fromFactors(rows.factors, cols.factors),
    uncertainty: {
      rows: { noise: rows.noise, variance: rows.variance },
      cols: { noise: cols.noise, variance: cols.variance },
    },
    samples,
    undetermined: findUndetermined(counts, Math.min(rank, lowRank.rank)),
    parameters: { rank },
  };
}

/** The number of the mean's directions, the columns' offsets apart, that held entries bear out. */
function provenRank({ left, right }: Factors, train: SparseMatrix, held: SparseMatrix): number {
  const offsets = times(right, asColumn(columnMeans(left))).data;
  return heldRank(toFactors(LowRank.fromFactors(centreColumns(left), right)), offsets, train, held)
    .rank;
}

export const bayesianMfCandidate = (given: Given<typeof OPTIONS>): MatrixCandidate => ({
  method: 'bayesianMf',
  needsNoTrial: true,
  enter({ observed }, run, earlier) {
    // A posterior can use more directions than a point estimate, but not without limit.
    const ample = 3 * (earlier.at(1)?.fit.factored?.rank ?? Infinity);
    let proven: number | undefined;
    function* solve(entries: SparseMatrix, held?: SparseMatrix): Steps<MatrixFit> {
      const options = { ...resolveOptions('bayesianMf', OPTIONS, given) };
      options.rank ??= defaultRank(entries, ample);
      const { lowRank, uncertainty, parameters } = yield* sample(entries, options, run.random);
      const factors = balancedFactors(lowRank);
      if (held) proven = provenRank(factors, entries, held);
      const found = Math.min(proven ?? lowRank.rank, parameters.rank);
      return asMatrixFit({ factors, uncertainty, rank: found }, { ...options, ...parameters });
    }
    return {
      trial: (train, held) => run.drive(solve(train, held), 'validation', TRIAL_LIMITS),
      finish: () => ({ steps: solve(observed), limits: FINAL_LIMITS }),
    };
  },
});

/** Bayesian matrix factorisation: nothing to tune, and a standard deviation for each prediction. */
export const bayesianMf = defineIterativeMethod({
  name: 'bayesianMf',
  summary:
    'Bayesian matrix factorisation by Gibbs sampling: nothing to tune, and it knows its errors.',
  citation: 'after Salakhutdinov and Mnih (2008)',
  returns:
    '`{ lowRank, uncertainty, samples, undetermined }`. `lowRank` is the posterior mean, biases included. The variance of entry (i, j) is `uncertainty.rows.noise[i] * uncertainty.cols.noise[j] + uncertainty.rows.variance[i] + uncertainty.cols.variance[j]`.',
  notes: [
    "An entry is a mean, plus a row bias, a column bias and u'v, plus noise whose variance has a factor for each row and each column. Each side's vectors have a Gaussian prior with a learnt covariance. Its mean is a learnt function of the row's count and of the leading singular vectors of the pattern of observations.",
    'Sampling starts once the training error stops falling. The residual is the Monte Carlo error of the mean over the size of a prediction error, taking the draws as independent.',
    'The posterior mean is approximate: the factors of eight draws in a row are averaged, and those products are summed in a factorisation of twice the rank, so memory does not grow with the number of draws.',
  ],
  inputs: [observedInput('observed')],
  options: OPTIONS,
  limits: LIMITS,
  steps: ([observed], options, { random }) => sample(observed, options, random),
});
