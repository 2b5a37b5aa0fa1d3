// minimise sum_j (q_j x_j^2 - 2 c_j x_j) over x from 0 of length 1, for q from 0.

import { indicesWhere } from '../optim/coverage.js';

const [MOST_STEPS, GRID, REFINEMENTS] = [100, 64, 4];

export function minimiseOnSphere(q: Float64Array, c: Float64Array): Float64Array {
  const gaining = indicesWhere(c, (gain) => gain > 0);
  const x = new Float64Array(q.length);
  if (gaining.length === 0)
    return x.with(
      [...q.keys()].reduce((a, b) => (q[b] - 2 * c[b] < q[a] - 2 * c[a] ? b : a)),
      1,
    );

  // With a multiplier t, the entries that gain are c / (q + t).
  const partAt = (t: number): { squares: number; cost: number } => {
    let squares = 0;
    let cost = 0;
    for (let k = 0; k < gaining.length; k++) {
      const j = gaining[k];
      const entry = c[j] / (q[j] + t);
      squares += entry * entry;
      cost += entry * (q[j] * entry - 2 * c[j]);
    }
    return { squares, cost };
  };
  const floor = gaining.reduce((least, j) => Math.min(least, q[j]), Infinity);
  let [low, high] = [-floor, Math.sqrt(gaining.reduce((total, j) => total + c[j] ** 2, 0)) - floor];
  // 1 / sqrt(squares) is nearly linear in t, so false position on it takes a few steps.
  let [below, above] = [-1, 1 / Math.sqrt(partAt(high).squares) - 1];
  for (let step = 0, side = 0; step < MOST_STEPS && above > 0; step++) {
    const t = high - (above * (high - low)) / (above - below);
    const excess = 1 / Math.sqrt(partAt(t).squares) - 1;
    if (Math.abs(excess) <= 1e-15 || !(t > low && t < high)) {
      if (t > -floor && t < high) high = t;
      break;
    }
    // An end that stays put has its value halved (the Illinois rule).
    if (excess < 0) [low, below, above] = [t, excess, side < 0 ? above / 2 : above];
    else [high, above, below] = [t, excess, side > 0 ? below / 2 : below];
    side = excess;
  }

  // One entry that does not gain may still be the cheapest place for some of the length.
  let best = { t: high, other: -1, cost: partAt(high).cost };
  const others = indicesWhere(q, (curvature, k) => c[k] <= 0 && curvature < -high);
  let [from, to] = [high, others.reduce((most, k) => Math.max(most, -q[k]), high)];
  for (let pass = 0; pass < REFINEMENTS && others.length > 0; pass++) {
    const spacing = (to - from) / GRID;
    for (let point = 0; point <= GRID; point++) {
      // The cost falls as the root of t - high, so the points crowd towards the start.
      const t = from + spacing * (pass === 0 ? (point * point) / GRID : point);
      const { squares, cost: own } = partAt(t);
      const spare = Math.sqrt(Math.max(1 - squares, 0));
      for (const other of others) {
        const cost = own + spare * (q[other] * spare - 2 * c[other]);
        if (cost < best.cost) best = { t, other, cost };
      }
    }
    [from, to] = [Math.max(best.t - 2 * spacing, high), best.t + 2 * spacing];
  }
  for (const j of gaining) x[j] = c[j] / (q[j] + best.t);
  if (best.other >= 0) x[best.other] = Math.sqrt(Math.max(1 - partAt(best.t).squares, 0));
  return x;
}
