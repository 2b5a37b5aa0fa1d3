// Proximal maps of penalties on single numbers. native/simd/split_loops.h has their twins.

/** |x|, |x|^shape for a shape between 0 and 1, or |x| / (|x| + shape). */
export type EntryPenalty = { kind: 'absolute' } | { kind: 'power' | 'geman'; shape: number };

/** At most this size, 0 is the cheapest answer. */
function cutoffOf(penalty: EntryPenalty, weight: number): number {
  if (penalty.kind === 'absolute' || weight === 0) return weight;
  const { kind, shape } = penalty;
  if (kind === 'geman')
    return 2 * weight <= shape * shape ? weight / shape : Math.sqrt(2 * weight) - shape / 2;
  const least = (2 * weight * (1 - shape)) ** (1 / (2 - shape));
  return least + weight * shape * least ** (shape - 1);
}

/** The map from z to the x that minimises weight penalty(x) + (x - z)^2 / 2. */
export function shrinker(penalty: EntryPenalty, weight: number): (z: number) => number {
  const cutoff = cutoffOf(penalty, weight);
  if (penalty.kind === 'absolute') return (z) => z - Math.min(Math.max(z, -cutoff), cutoff);
  const { kind, shape } = penalty;
  return (z) => {
    const size = Math.abs(z);
    if (size <= cutoff) return 0;
    // The derivative is convex, so Newton's steps from above fall straight to its largest root.
    let x = size;
    for (let step = 0, change = Infinity; step < 60 && change > 1e-8 * x; step++) {
      const slope =
        kind === 'power'
          ? weight * shape * x ** (shape - 1)
          : (weight / (x + shape)) * (shape / (x + shape));
      const bend = kind === 'power' ? (slope * (shape - 1)) / x : (-2 * slope) / (x + shape);
      x -= change = (x - size + slope) / (1 + bend);
    }
    return z < 0 ? -x : x;
  };
}

/** What soft thresholding must take off `values` to leave an l1 norm of at most `radius` (Michelot, 1986). */
export function levelOfBall(values: Float64Array, radius: number): number {
  for (let level = 0; ;) {
    let [total, count] = [0, 0];
    for (const value of values) {
      if (Math.abs(value) <= level) continue;
      total += Math.abs(value);
      count++;
    }
    const next = (total - radius) / count;
    if (!(next > level)) return level;
    level = next;
  }
}
