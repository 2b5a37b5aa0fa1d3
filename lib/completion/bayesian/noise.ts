import type { Random } from '../../core/random.js';
import { filled } from '../../linalg/dense.js';

/** Gamma shapes from "each its own noise" to "all alike". */
const [LEAST_SHAPE, MOST_SHAPE] = [2, 1000];

/** Each row's noise precision relative to the rest, under a gamma prior of mean 1. */
export class NoiseLevels {
  readonly precisions: Float64Array;
  /** The posterior mean of each 1 / precision, which is steadier than the draw. */
  readonly variances: Float64Array;
  private shape = 20;

  constructor(
    private readonly counts: Int32Array,
    private readonly random: Random,
  ) {
    this.precisions = filled(counts.length, 1);
    this.variances = filled(counts.length, 1);
  }

  /** `squares` holds each row's squared errors, in units of the variance that it would have at 1. */
  resample(squares: Float64Array): void {
    const { counts, precisions, variances, shape } = this;
    let gap = 0;
    for (let i = 0; i < counts.length; i++) {
      const [posteriorShape, rate] = [shape + counts[i] / 2, shape + squares[i] / 2];
      precisions[i] = this.random.gamma(posteriorShape) / rate;
      variances[i] = rate / (posteriorShape - 1);
      gap += precisions[i] - Math.log(precisions[i]) - 1;
    }
    // By Stirling's formula, the shape's own conditional is close to this gamma.
    const drawn = this.random.gamma(counts.length / 2 + 1) / (gap + 1 / 20);
    this.shape = Math.min(Math.max(drawn, LEAST_SHAPE), MOST_SHAPE);
  }
}
