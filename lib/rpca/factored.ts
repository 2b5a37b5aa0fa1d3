// What the methods that keep the low-rank part as two factors share. They treat the longer side as
// their papers treat the rows, so that a matrix and its transpose get the same answer.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { filled, scaleColumns, times, transposeTimes } from '../linalg/dense.js';
import { rankAtLargestGap, USUAL_MAX_RANK, usualMaxRank } from '../linalg/estimate-rank.js';
import { DenseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { type Svd, truncateSvd } from '../linalg/svd.js';
import { rank } from '../method/option.js';
import { fitDeviation, typicalEntry } from '../optim/robust-scale.js';
import type { SplitProblem } from '../optim/split-problem.js';

export const rankOption = rank('The rank of the low-rank part.').auto(
  'at the largest gap between the singular values, once large entries are clipped',
);
export const maxRankOption = rank('A rank above the true one.').auto(USUAL_MAX_RANK);

/** Entries past this many typical ones are clipped for the start. */
const CLIP = 3;

/** A matrix, seen with its longer side down. */
export class Tall {
  readonly isWide: boolean;

  constructor(private readonly matrix: Matrix) {
    this.isWide = matrix.rows < matrix.cols;
  }

  /** From the short side to the long one. */
  times(x: Matrix): Matrix {
    return (this.isWide ? transposeTimes : times)(this.matrix, x);
  }

  transposeTimes(x: Matrix): Matrix {
    return (this.isWide ? times : transposeTimes)(this.matrix, x);
  }

  /** long short', in the matrix's own orientation. */
  factors(long: Matrix, short: Matrix): Factors {
    return this.isWide ? { left: short, right: long } : { left: long, right: short };
  }

  /** Rough leading triplets; `u` is on the long side. */
  leading(count: number, random: Random): Svd {
    const operator = new DenseOperator(this.matrix);
    return leadingSvd(this.isWide ? operator.transpose() : operator, count, 1e-2, random);
  }
}

/** The data with zeros in its gaps and its gross errors cut down; `problem` must be at its start. */
function clipped({ data, target, maxAbs }: SplitProblem): Matrix {
  const bound = CLIP * typicalEntry(data);
  if (maxAbs <= bound) return target;
  const out = new Matrix(data.rows, data.cols);
  const bounds = filled(Math.min(out.data.length, 1 << 16), bound);
  for (let at = 0; at < out.data.length; at += bounds.length) {
    const part = out.data.subarray(at, at + bounds.length);
    backend().clamp(
      target.data.subarray(at, at + part.length),
      bounds.subarray(0, part.length),
      part,
    );
  }
  return out;
}

/** The leading triplets of the clipped data, as many as `rank`, or else as come before the largest gap. */
export function startingSvd(problem: SplitProblem, rank: number | undefined, random: Random): Svd {
  const { data, observed } = problem;
  const count = rank ?? Math.min(usualMaxRank(data) + 1, data.rows, data.cols);
  const { u, s, v } = new Tall(clipped(problem)).leading(count, random);
  const unbiased = s.map((value) => (value * data.data.length) / observed);
  return truncateSvd({ u, s: unbiased, v }, rank ?? rankAtLargestGap(s));
}

/** The fit that `startingSvd` stands for. */
export function startingFit({ data }: SplitProblem, { u, s, v }: Svd): Factors {
  return new Tall(data).factors(u, scaleColumns(v, s));
}

export const FIRST_MU = '1 / (6 times the robust deviation of the errors at the start)';

/**
 * The first threshold. The papers start above the largest entry, where the fit is one of least squares;
 * that can lock on to gross errors, and above all where there are gaps for it to swing in.
 */
export function errorBound({ data, maxAbs }: SplitProblem, start: Factors): number {
  return Math.min(Math.max(6 * fitDeviation(data, start), 1e-2 * typicalEntry(data)), maxAbs);
}
