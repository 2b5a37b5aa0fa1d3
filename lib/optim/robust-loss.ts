export const ROBUST_LOSSES = ['lsp', 'geman', 'laplace', 'mcp', 'scad', 'l1'] as const;
export type RobustLossName = (typeof ROBUST_LOSSES)[number];

/** A concave function of an absolute error, of slope about 1 at 0. */
export interface RobustLoss {
  value(error: number): number;
  slope(error: number): number;
}

/** Keeps MCP and SCAD rising, so that no weight is 0. */
const FLOOR = 0.05;
const SCAD_END = 2.5;

/** Each at theta = 1. */
const UNIT_LOSSES: Record<RobustLossName, RobustLoss> = {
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

/** theta phi(error / theta): `theta` is the error at which the loss starts to flatten. */
export function robustLoss(name: RobustLossName, theta: number): RobustLoss {
  const unit = UNIT_LOSSES[name];
  return {
    value: (error) => theta * unit.value(error / theta),
    slope: (error) => unit.slope(error / theta),
  };
}
