// What the fitted rows say of a row that has not been seen, or has been seen only a little.

import type { Matrix } from '../core/matrix.js';
import {
  asColumn,
  gram,
  scaleColumns,
  scaleRows,
  subtractRow,
  sum,
  times,
  transposeTimes,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';

function normalised(weights: Float64Array): Float64Array {
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** A newcomer most resembles the rows that were rarely seen, so those count for more. */
function newcomerMean(values: Matrix, counts: Int32Array): Float64Array {
  const weights = normalised(new Float64Array(counts).map((count) => (count > 0 ? 1 / count : 0)));
  return transposeTimes(values, asColumn(weights)).data;
}

/** The second moments of the rows. Those seen most are known best, and are asked about most. */
function moments(factors: Matrix, counts: Int32Array): Matrix {
  return gram(scaleRows(factors, normalised(new Float64Array(counts)).map(Math.sqrt)));
}

/** One side's factors as a Gaussian: mean + root z, for a standard normal z. */
export class Population {
  readonly mean: Float64Array;
  readonly root: Matrix;
  /** The variance that each independent direction of z gives an entry. */
  private readonly strengths: Float64Array;

  constructor(
    own: { factors: Matrix; counts: Int32Array },
    other: { factors: Matrix; counts: Int32Array },
  ) {
    this.mean = newcomerMean(own.factors, own.counts);
    const { values, vectors } = symmetricEigen(
      moments(subtractRow(own.factors, this.mean), own.counts),
    );
    this.root = scaleColumns(
      vectors,
      values.map((value) => Math.sqrt(Math.max(value, 0))),
    );
    const seen = moments(times(other.factors, this.root), other.counts);
    this.strengths = symmetricEigen(seen).values.map((value) => Math.max(value, 0));
  }

  /**
   * The variance of a row's predictions after `count` observations with this noise. Each direction
   * is learnt against the noise and what the others still leave open, which bisection solves for.
   */
  variance(count: number, noise: number): number {
    let [low, high] = [0, sum(this.strengths)];
    if (count === 0) return high;
    for (let step = 0; step < 80 && high > 1.001 * low; step++) {
      const open = (low + high) / 2;
      let remaining = 0;
      for (const strength of this.strengths)
        remaining += strength / (1 + (count * strength) / (noise + open));
      if (remaining > open) low = open;
      else high = open;
    }
    return high;
  }

  /** `variance` for each of many counts. */
  variances(counts: Int32Array, noise: number): Float64Array {
    const known = new Float64Array(
      counts.reduce((most, count) => Math.max(most, count), 0) + 1,
    ).fill(NaN);
    return new Float64Array(counts).map((count) =>
      Number.isNaN(known[count]) ? (known[count] = this.variance(count, noise)) : known[count],
    );
  }
}

/** The factor, noise and variance of a row of which nothing has been seen. */
export function newcomer(
  own: { factors: Matrix; counts: Int32Array } & Record<'noise' | 'variance', Float64Array>,
  other: { factors: Matrix; counts: Int32Array },
): { factor: Float64Array; noise: number; variance: number } {
  const population = new Population(own, other);
  const typical = (values: Float64Array): number => newcomerMean(asColumn(values), own.counts)[0];
  return {
    factor: population.mean,
    noise: typical(own.noise),
    variance: typical(own.variance) + population.variance(0, 0),
  };
}
