// Chooses a rank, a lambda or both on held-out entries, along warm-started paths.

import { backend } from '../backend/index.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { average } from '../linalg/dense.js';
import type { LowRank } from '../linalg/low-rank.js';
import type { Limits, Run, Steps } from '../method/driver.js';
import { noiseEdge, typicalSize } from './entries.js';
import { sampleLongerSide } from './line-sample.js';
import { type Fold, makeFolds } from './validation.js';

export interface Setting {
  rank: number;
  lambda: number;
}

export interface Tunable<R extends { lowRank: LowRank }> {
  fit(observed: SparseMatrix, setting: Setting, start: LowRank | undefined): Steps<R>;
  /** The rank; left out, it is tuned. A method that finds its own rank gives the most it may take. */
  rank: number | undefined;
  /** Lambda, or where to search for it: downwards from `top`, holding it at `guess` until then. */
  lambda: number | ((observed: SparseMatrix) => { top: number; guess?: number });
  /** The highest rank that a search may try. */
  rankLimit?: number;
  /** The rank is only a cap, and a fit that reaches it ends the search. */
  findsRank?: boolean;
  /** Alternative last stages, such as with and without a refit. The best is kept. */
  finishes?: readonly ((lowRank: LowRank, observed: SparseMatrix) => LowRank)[];
  /** The total loss of predictions; by default the square loss. */
  judge?(predicted: Float64Array, held: Float64Array): number;
  /** The best lambda is the same for a sample of the rows or of the columns, as a ridge on factors is. */
  suitsSample?: boolean;
  /** Looser limits for the fits along the way. */
  limits?: Partial<Limits>;
}

export interface Choice extends Setting {
  finish: number;
  /** The mean loss on the held-out entries. */
  loss?: number;
  /** One per fold. */
  fits: readonly LowRank[];
}

/** A more complex model must beat the best by this share. */
const MARGIN = 1e-3;
const PATIENCE = 2;
/** A rank that gains this much, where the next gain nothing, is the data's own. */
const SHARP_GAIN = 0.05;
/** Each fit of a sample is only the start of the next. */
const SAMPLE_STEPS = 3;

const squareLoss = (predicted: Float64Array, held: Float64Array): number =>
  backend().loss('square', predicted, held, null);

/** The highest rank whose parameters do not outnumber the observations. */
export function identifiableRank({ rows, cols, count }: SparseMatrix): number {
  const rank = (rows + cols - Math.sqrt(Math.max((rows + cols) ** 2 - 4 * count, 0))) / 2;
  return Math.max(1, Math.min(Math.floor(rank), rows, cols));
}

/** Where to search for a ridge on the factors, which acts like a threshold on singular values. */
export function ridgeRange(observed: SparseMatrix, weight = 1): { top: number; guess: number } {
  const { values } = observed;
  const mean = average(values);
  const edge =
    weight *
    noiseEdge(
      observed,
      Math.sqrt(Math.max(typicalSize(values) ** 2 - mean ** 2, 0)) || typicalSize(values),
    );
  return { top: edge, guess: edge / 10 };
}

class Search<R extends { lowRank: LowRank }> {
  best: Required<Choice>;
  /** By what share the last rise of the rank lowered the loss. */
  lastGain = 0;
  private readonly folds: Fold[];

  constructor(
    observed: SparseMatrix,
    private readonly method: Tunable<R>,
    first: Setting,
    private readonly run: Run,
  ) {
    this.folds = makeFolds(observed, run.random);
    this.best = { ...first, finish: 0, loss: Infinity, fits: [] };
  }

  /** Follows `next` from `first` until the loss has failed to fall twice in a row. */
  walk(
    first: Setting | undefined,
    next: (last: Setting, gain: number) => Setting | undefined,
  ): void {
    let { fits } = this.best;
    let record = Infinity;
    for (let setting = first, misses = 0; setting && misses < PATIENCE && !this.run.shortfall;) {
      const trial = this.try(setting, fits);
      fits = trial.fits;
      const gain = record === Infinity ? 0 : 1 - trial.loss / record;
      if (trial.loss < (1 - MARGIN) * this.best.loss) {
        if (trial.rank > this.best.rank) this.lastGain = 1 - trial.loss / this.best.loss;
        this.best = trial;
      }
      // Fits that have yet to leave rank 0 prove nothing.
      if (record === Infinity || gain > 1e-5) misses = 0;
      else if (fits[0].rank > 0 || !this.method.findsRank)
        misses += this.method.findsRank && fits[0].rank === setting.rank ? PATIENCE : 1;
      record = Math.min(record, trial.loss);
      if (this.run.outOfTime) this.run.shortfall = 'timeLimit';
      setting = next(setting, gain);
    }
  }

  private try(setting: Setting, starts: readonly LowRank[]): Required<Choice> {
    const { method, folds, run } = this;
    const fits = folds.map(
      ({ train }, k) =>
        run.drive(method.fit(train, setting, starts.at(k)), 'tuning', method.limits).lowRank,
    );
    const count = folds.reduce((total, { held }) => total + held.count, 0);
    const losses = (method.finishes ?? [(lowRank) => lowRank]).map((finish) =>
      folds.reduce((total, { train, held }, k) => {
        const predicted = finish(fits[k], train).sample(held);
        return (
          total +
          (method.judge
            ? method.judge(predicted, held.values)
            : squareLoss(predicted, held.values)) /
            count
        );
      }, 0),
    );
    // A tie within rounding goes to the first.
    const finish = losses.findIndex((loss) => loss <= (1 + 1e-9) * Math.min(...losses));
    return { ...setting, finish, loss: losses[finish], fits };
  }
}

function searchOn<R extends { lowRank: LowRank }>(
  observed: SparseMatrix,
  method: Tunable<R> & { isRough?: boolean },
  run: Run,
  leastRank = 1,
): Search<R> {
  const range =
    typeof method.lambda === 'number' ? { top: method.lambda } : method.lambda(observed);
  const first = { rank: method.rank ?? leastRank, lambda: range.guess ?? range.top };
  const search = new Search(observed, method, first, run);

  const highest = Math.min(identifiableRank(observed), method.rankLimit ?? 100);
  const raiseRank = ({ rank, lambda }: Setting): Setting | undefined =>
    rank < highest
      ? { rank: Math.min(highest, rank + Math.max(1, Math.floor(rank / 5))), lambda }
      : undefined;
  // Where the loss falls in step with lambda there is no noise in sight, so the strides lengthen.
  const lowerLambda = ({ rank, lambda }: Setting, gain: number): Setting | undefined =>
    lambda > 1e-9 * range.top
      ? {
          rank,
          lambda: lambda * (gain > 0.3 || method.isRough ? 0.4 : method.findsRank ? 0.75 : 0.6),
        }
      : undefined;

  if (method.rank === undefined) search.walk(first, raiseRank);
  if (typeof method.lambda !== 'number') {
    search.walk({ rank: search.best.rank, lambda: range.top }, lowerLambda);
    // A larger lambda may have made room for a higher rank.
    if (method.rank === undefined && search.best.lambda > first.lambda)
      search.walk(raiseRank(search.best), raiseRank);
  }
  return search;
}

/** The choice has the fits to start from. What the method was given stays as it is. */
export function tune<R extends { lowRank: LowRank }>(
  observed: SparseMatrix,
  method: Tunable<R>,
  run: Run,
): Choice {
  const { rank, lambda } = method;
  const isGiven = rank !== undefined && typeof lambda === 'number';
  const sample = method.suitsSample ? sampleLongerSide(observed, rank ?? 1, run.random) : undefined;
  if (!sample)
    return isGiven ? { rank, lambda, finish: 0, fits: [] } : searchOn(observed, method, run).best;

  const limits = { ...method.limits, maxIterations: SAMPLE_STEPS };
  if (isGiven) {
    const fit = run.drive(
      method.fit(sample.entries, { rank, lambda }, undefined),
      'sample',
      limits,
    );
    return { rank, lambda, finish: 0, fits: [sample.extend(fit.lowRank, lambda)] };
  }
  const { best, lastGain } = searchOn(sample.entries, { ...method, limits, isRough: true }, run);
  // More entries can bear a higher rank.
  if (rank === undefined && lastGain < SHARP_GAIN)
    return searchOn(observed, { ...method, lambda: best.lambda }, run, best.rank).best;
  // The loss is that of less data, so it is not passed on.
  return {
    rank: best.rank,
    lambda: best.lambda,
    finish: best.finish,
    fits: [sample.extend(best.fits[0], best.lambda)],
  };
}
