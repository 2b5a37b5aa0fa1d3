import type { Matrix } from '../../core/matrix.js';

export function rowQuantiles(
  a: Matrix,
  share: number,
  magnitudes: boolean,
  out: Float64Array,
): void {
  for (let i = 0; i < a.rows; i++) {
    const present = a.row(i).filter((x) => !Number.isNaN(x));
    const sorted = (magnitudes ? present.map(Math.abs) : present).sort();
    out[i] = sorted.at(Math.min(Math.floor(share * sorted.length), sorted.length - 1)) ?? 0;
  }
}

/** The median of x / y, weighted by |y|. */
export function absoluteFit(x: Float64Array, y: Float64Array): number {
  const knots = x.map((value, p) => value / y[p]);
  const sorted = knots.filter(Number.isFinite).sort();
  const weightUpTo = (limit: number): number => {
    let weight = 0;
    for (let p = 0; p < y.length; p++)
      if (knots[p] <= limit && Number.isFinite(knots[p])) weight += Math.abs(y[p]);
    return weight;
  };
  const half = weightUpTo(Infinity) / 2;
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (weightUpTo(sorted[middle]) >= half) high = middle;
    else low = middle + 1;
  }
  return sorted.at(low) ?? 0;
}
