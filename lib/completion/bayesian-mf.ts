import { Matrix } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { asColumn, filled, joinColumns, ones, scaled, sum } from '../linalg/dense.js';
import { LowRank, toFactors } from '../linalg/low-rank.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { observedInput } from '../method/input.js';
import { boolean, integer, rank } from '../method/option.js';
import { type BySide, findUndetermined } from '../optim/coverage.js';
import { averageDraws } from './bayesian/average.js';
import { Compaction } from './compaction.js';
import { typicalSize } from './entries.js';
import { newcomer, Population } from './population.js';
import type { Completion } from './solve.js';
import type { Uncertainty } from './uncertainty.js';

export interface BayesianOutcome extends Completion {
  uncertainty: Uncertainty;
  /** How many draws were averaged. */
  samples: number;
  parameters: { rank: number };
}

/** The prior switches off what is not needed, so this errs on the high side. */
function defaultRank({ rows, cols, count }: SparseMatrix): number {
  const affordable = Math.min(Math.max(count / (rows + cols) / 4, 14), 62);
  // With the bias and the right-hand side, these fill the kernel's vectors exactly.
  return 8 * Math.round((affordable + 2) / 8) - 2;
}

/** The rows of `values` at their places in a larger matrix, with `filler` in the others. */
function spread(
  values: Matrix,
  places: Int32Array,
  size: number,
  filler: ArrayLike<number>,
): Matrix {
  if (places.length === size) return values;
  const whole = new Matrix(size, values.cols);
  for (let i = 0; i < size; i++) whole.data.set(filler, i * whole.cols);
  places.forEach((to, from) => whole.data.set(values.row(from), to * whole.cols));
  return whole;
}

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
    'The draws are summed in a factorisation of twice the rank, so memory does not grow with their number.',
  ],
  inputs: [observedInput('observed')],
  options: {
    rank: rank('The rank of each draw.').auto(
      'a quarter of the entries per row and column, from 14 to 62',
    ),
    biases: boolean('Fit a mean, and an offset for each row and column.').default(true),
    patternFeatures: integer(
      'Singular vectors of the pattern that inform the prior.',
      0,
      200,
    ).default(20),
  },
  limits: { tolerance: 0.05, maxIterations: 2000 },
  *steps([data], { biases, patternFeatures, ...options }, { random }): Steps<BayesianOutcome> {
    const { observed, kept, counts, keptCounts: seen } = new Compaction(data);
    const rank = Math.min(options.rank ?? defaultRank(observed), observed.rows, observed.cols);
    const mean = biases ? sum(observed.values) / observed.count : 0;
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
    const [rows, cols] = (
      [
        ['rows', 'cols'],
        ['cols', 'rows'],
      ] as [keyof BySide, keyof BySide][]
    ).map(([side, other]) => {
      const population = new Population(fitted[side], fitted[other]);
      const widen = (values: Float64Array, extra: number): Float64Array =>
        spread(asColumn(values), kept[side], data[side], [
          newcomer(asColumn(values), seen[side])[0] + extra,
        ]).data;
      return {
        factors: spread(fitted[side].factors, kept[side], data[side], population.mean),
        noise: widen(
          uncertainty[side].noise.map((sd) => unit * sd),
          0,
        ),
        variance: widen(
          uncertainty[side].variance.map((variance) => unit ** 2 * variance),
          population.variance(0, 0),
        ),
      };
    });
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
  },
});
