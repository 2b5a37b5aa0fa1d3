import type { RobustLoss, RobustLossName } from '../backend.js';

/** Keeps MCP and SCAD rising, so that no weight is 0. */
const FLOOR = 0.05;
const SCAD_END = 2.5;

/** Each at theta = 1. */
const UNIT_LOSSES: Record<RobustLossName, Record<'value' | 'slope', (size: number) => number>> = {
  l1: { value: (a) => a, slope: () => 1 },
  lsp: { value: Math.log1p, slope: (a) => 1 / (1 + a) },
  geman: { value: (a) => a / (1 + a), slope: (a) => 1 / (1 + a) ** 2 },
  laplace: { value: (a) => -Math.expm1(-a), slope: (a) => Math.exp(-a) },
  mcp: {
    value: (a) => (1 - Math.max(1 - a, 0) ** 2) / 2 + FLOOR * a,
    slope: (a) => Math.max(1 - a, 0) + FLOOR,
  },
  scad: {
    value: (a) =>
      (a <= 1 ? a : (SCAD_END + 1 - Math.max(SCAD_END - a, 0) ** 2 / (SCAD_END - 1)) / 2) +
      FLOOR * a,
    slope: (a) => Math.min(Math.max((SCAD_END - a) / (SCAD_END - 1), 0), 1) + FLOOR,
  },
};

export function robustLoss(
  errors: Float64Array,
  { name, theta, rounding = 0 }: RobustLoss,
  signed: boolean,
  slopes: Float64Array | null,
): number {
  const { value, slope } = UNIT_LOSSES[name];
  const bend = rounding > 0 ? slope(0) / rounding : 0;
  let total = 0;
  for (let p = 0; p < errors.length; p++) {
    const size = Math.abs(errors[p]);
    const inside = Math.max(rounding - size, 0);
    total += theta * value(size / theta) + (bend * inside * inside) / 2;
    if (slopes)
      slopes[p] = (signed ? Math.sign(errors[p]) : 1) * (slope(size / theta) - bend * inside);
  }
  return total;
}
