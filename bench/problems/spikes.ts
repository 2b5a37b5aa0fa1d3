import type { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { asRow, norm, sum, times, unitRows } from '../../lib/linalg/dense.js';
import { addNoise } from './generators.js';

const PEAKS = [
  [0.7, 1500, 3000],
  [0.5, 1200, 900],
  [0.5, 600, 160],
];

/** Johnstone and Lu's (2009) three peaks, of length 10, times a Gaussian, plus noise: 1,024 samples of 2,048. */
export function threePeaks(random: Random): { data: Matrix; truth: Float64Array } {
  const curve = new Float64Array(2048);
  for (const [weight, a, b] of PEAKS) {
    const logOf = (x: number): number => (a - 1) * Math.log(x) + (b - 1) * Math.log(1 - x);
    const density = curve.map((_, i) => Math.exp(logOf((i + 1) / 2048) - logOf(a / (a + b))));
    const total = sum(density);
    density.forEach((value, i) => (curve[i] += (weight * value) / total));
  }
  const truth = unitRows(asRow(curve)).data.map((entry) => 10 * entry);
  return { data: addNoise(random, times(random.normalMatrix(1024, 1), asRow(truth)), 1), truth };
}

/** The thesis's measure, times 10,000: the distance at length 10, not squared, over the columns. */
export function peakError(component: Float64Array, truth: Float64Array): number {
  return (
    (1e4 *
      Math.min(
        ...[10, -10].map((scale) =>
          norm(component.map((loading, i) => scale * loading - truth[i])),
        ),
      )) /
    truth.length
  );
}
