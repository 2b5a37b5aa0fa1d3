import { type Ascent, COMPARISON_BLOCK, type Factors } from '../backend.js';

export function compareRows(
  triples: Int32Array,
  { left: { cols, data: u }, right: { data: v } }: Factors,
  margins: Float64Array,
): void {
  for (let at = 0; at < margins.length; at++) {
    const [row, winner, loser] = [
      cols * triples[3 * at],
      cols * triples[3 * at + 1],
      cols * triples[3 * at + 2],
    ];
    let margin = 0;
    for (let k = 0; k < cols; k++) margin += u[row + k] * (v[winner + k] - v[loser + k]);
    margins[at] = margin;
  }
}

/** The dual is sigmoid(w) / lambda at the root of w + margin + curvature (that - dual), which rises. */
function logisticDual(dual: number, margin: number, curvature: number, lambda: number): number {
  let [low, high, w, chance] = [
    -margin - curvature * (1 / lambda - dual),
    -margin + curvature * dual,
    -margin,
    0,
  ];
  for (let step = 0; step < 60; step++) {
    chance = 1 / (1 + Math.exp(-w));
    const value = w + margin + curvature * (chance / lambda - dual);
    if (Math.abs(value) < 1e-12) break;
    if (value > 0) high = w;
    else low = w;
    const next = w - value / (1 + (curvature * chance * (1 - chance)) / lambda);
    w = next > low && next < high ? next : (low + high) / 2;
  }
  return chance / lambda;
}

export function ascendComparisons(
  triples: Int32Array,
  { left: { cols, data: u }, right: { data: v } }: Factors,
  { pass, side, loss, lambda, fixed, blocks }: Ascent,
  duals: Float64Array,
): void {
  for (const block of blocks) {
    for (
      let at = COMPARISON_BLOCK * block;
      at < Math.min(COMPARISON_BLOCK * (block + 1), duals.length);
      at++
    ) {
      const [row, winner, loser] = [
        cols * triples[3 * at],
        cols * triples[3 * at + 1],
        cols * triples[3 * at + 2],
      ];
      let step = duals[at];
      if (pass === 'ascend') {
        let [margin, curvature] = [0, 0];
        for (let k = 0; k < cols; k++) {
          const gap = v[winner + k] - v[loser + k];
          margin += u[row + k] * gap;
          curvature +=
            side === 'left' ? Number(k >= fixed) * gap * gap : 2 * u[row + k] * u[row + k];
        }
        step =
          loss === 'logistic'
            ? logisticDual(step, margin, curvature, lambda) - step
            : Math.max(-step, (1 - margin - (lambda * step) / 2) / (curvature + lambda / 2));
        duals[at] += step;
      }
      for (let k = side === 'left' ? fixed : 0; step !== 0 && k < cols; k++) {
        if (side === 'left') u[row + k] += step * (v[winner + k] - v[loser + k]);
        else {
          v[winner + k] += step * u[row + k];
          v[loser + k] -= step * u[row + k];
        }
      }
    }
  }
}
