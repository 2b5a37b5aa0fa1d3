// Finds out whether the observed entries are exactly those of a low-rank matrix.

import type { SparseMatrix } from '../../core/sparse-matrix.js';
import { sumSquares } from '../../linalg/dense.js';
import { countAbove, LowRank, toFactors } from '../../linalg/low-rank.js';
import type { Run } from '../../method/driver.js';
import { alsSteps } from '../als.js';
import { noiseEdge, observedShare, residualsOf, typicalSize } from '../entries.js';
import { balancedValues } from '../factors.js';
import { sampleLongerSide } from '../line-sample.js';
import { spectralFactors } from '../starts.js';
import { identifiableRank } from '../tuning.js';

/** Relative errors under this are rounding, such as that of single precision or of a CSV. */
export const EXACT = 1e-5;
/** The search goes on to here, so that it misses no faint direction of exact data. */
const FINISHED = 1e-9;
export const PLAINLY_NOISY = 0.03;
/** Bounds the entries times the squared rank, so that noisy data is soon given up on. */
const MOST_WORK = 2e10;

interface Trial {
  fit: LowRank;
  errors: SparseMatrix;
  /** The error per entry beyond the fit's parameters, relative to a typical entry. */
  noise: number;
}

function freeEntries({ rows, cols, count }: SparseMatrix, rank: number): number {
  return count - rank * (rows + cols - rank);
}

class Probe {
  private readonly size: number;

  constructor(
    private readonly observed: SparseMatrix,
    private readonly run: Run,
  ) {
    this.size = typicalSize(observed.values);
  }

  assess(fit: LowRank): Trial {
    const { observed } = this;
    const errors = residualsOf(observed, toFactors(fit));
    const noise = Math.sqrt(sumSquares(errors.values) / freeEntries(observed, fit.rank));
    return { fit, errors, noise: noise / this.size };
  }

  /** How many directions stand out together in what a fit leaves. */
  leadingGroup({ errors }: Trial, most: number): number {
    const s = balancedValues(spectralFactors(errors, most, this.run.random));
    return Math.max(1, countAbove(s, 0.8 * s[0]));
  }

  /** The ridge follows the error down, which avoids poor minima and starves idle directions. */
  descend(from: Trial, rank: number): Trial {
    const { observed, run } = this;
    for (let trial = from, before = Infinity; ; before = trial.noise) {
      const edge = noiseEdge(observed, typicalSize(trial.errors.values));
      const settings = { rank, lambda: 0.05 * edge, biases: false, weights: undefined };
      const { lowRank } = run.drive(alsSteps(observed, settings, trial.fit, run), 'probe', {
        tolerance: 0.05,
        maxIterations: 8,
      });
      rank = countAbove(lowRank.s, (0.5 * edge) / observedShare(observed));
      trial = this.assess(lowRank.truncate(rank));
      if (trial.noise <= FINISHED || trial.noise > 0.9 * before || rank === 0 || run.outOfTime)
        return trial;
    }
  }

  /** Drops faint directions for as long as the fit is no worse without them. */
  prune(from: Trial): Trial {
    for (let trial = from; ;) {
      const { s, rank } = trial.fit;
      if (rank < 2 || s[rank - 1] > 0.01 * s[0] || this.run.outOfTime) return trial;
      const smaller = this.descend(this.assess(trial.fit.truncate(rank - 1)), rank - 1);
      if (smaller.noise > Math.max(2 * trial.noise, FINISHED)) return trial;
      trial = smaller;
    }
  }

  /** The best direction in pure noise explains (sqrt(rows) + sqrt(cols))^2, not just rows + cols. */
  private beatsChance(trial: Trial, best: Trial): boolean {
    const { observed } = this;
    const added = Math.max(trial.fit.rank - best.fit.rank, 0);
    const luck =
      (2 * added * Math.sqrt(observed.rows * observed.cols)) / freeEntries(observed, best.fit.rank);
    return (trial.noise / best.noise) ** 2 < 0.99 - Math.min(luck, 0.25);
  }

  /** Raises the rank, by at most `stride` at a time, while that explains more than chance would. */
  grow(highest: number, stride: number): Trial {
    let trial = this.assess(LowRank.zero(this.observed.rows, this.observed.cols));
    let best = trial;
    for (
      let misses = 0, asked = 0;
      misses < 2 && asked < highest && best.noise > FINISHED && !this.run.outOfTime;
    ) {
      const { rank } = trial.fit;
      asked =
        rank +
        this.leadingGroup(
          trial,
          Math.min(Math.max(2, rank), highest - rank, misses > 0 ? 1 : stride),
        );
      trial = this.descend(trial, asked);
      if (trial.noise <= EXACT) trial = this.prune(trial);
      misses = this.beatsChance(trial, best) ? 0 : misses + 1;
      if (misses === 0) best = trial;
    }
    return best;
  }
}

/** Nothing for noisy data. */
export function findExactFit(
  observed: SparseMatrix,
  limits: { maxRank: number; leastFree: number },
  run: Run,
): LowRank | undefined {
  const { maxRank, leastFree } = limits;
  let highest = Math.min(
    identifiableRank(observed),
    maxRank,
    Math.max(16, Math.floor(Math.sqrt(MOST_WORK / observed.count))),
    200,
  );
  while (highest > 0 && freeEntries(observed, highest) < leastFree) highest--;
  // What is plainly not exact in some rows is not exact in all.
  const sample = sampleLongerSide(observed, highest, run.random)?.entries;
  if (sample && new Probe(sample, run).grow(highest, Infinity).noise > PLAINLY_NOISY)
    return undefined;
  const probe = new Probe(observed, run);
  let best = probe.grow(highest, Infinity);
  if (best.noise > FINISHED && best.noise < 100 * EXACT) {
    // Directions that were added too soon can stall the fit just short of exact.
    const careful = probe.grow(Math.min(highest, best.fit.rank + 1), 1);
    if (careful.noise < best.noise) best = careful;
  }
  return best.noise <= EXACT && best.fit.rank > 0 ? best.fit : undefined;
}
