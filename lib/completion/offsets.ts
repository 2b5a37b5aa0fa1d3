import type { Factors } from '../backend/backend.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { asColumn, average, joinColumns, ones, sum, sumSquares } from '../linalg/dense.js';
import { countStored, sumAlong } from '../optim/coverage.js';
import { residualsOf } from './entries.js';

/** An entry's baseline is mean + rows[i] + cols[j]. */
export interface Offsets {
  mean: number;
  rows: Float64Array;
  cols: Float64Array;
}

const SWEEPS = 10;

export function zeroOffsets({ rows, cols }: SparseMatrix): Offsets {
  return { mean: 0, rows: new Float64Array(rows), cols: new Float64Array(cols) };
}

/** The baseline as a product of rank 2. */
export function offsetFactors({ mean, rows, cols }: Offsets): Factors {
  return {
    left: joinColumns(asColumn(rows), ones(rows.length)),
    right: joinColumns(ones(cols.length), asColumn(cols.map((offset) => offset + mean))),
  };
}

export function subtractOffsets(
  observed: SparseMatrix,
  offsets: Offsets,
  out?: Float64Array,
): SparseMatrix {
  return residualsOf(observed, offsetFactors(offsets), out);
}

/**
 * Row and column offsets as random effects. Each is its mean residual, shrunk by how much of the
 * spread between such means noise alone would explain, so there is nothing to tune.
 */
export function fitOffsets(observed: SparseMatrix): Offsets {
  const counts = countStored(observed);
  const offsets = { ...zeroOffsets(observed), mean: average(observed.values) || 0 };
  const scratch = new Float64Array(observed.count);
  for (let sweep = 0, last = Infinity, isStill = false; sweep < SWEEPS && !isStill; sweep++) {
    for (const side of ['cols', 'rows'] as const) {
      const residuals = subtractOffsets(observed, offsets, scratch);
      const totals = sumAlong(residuals, side);
      const count = counts[side];
      const own = totals.map((total, k) => total + count[k] * offsets[side][k]);

      const noise = sumSquares(residuals.values) / observed.count;
      isStill = side === 'rows' && Math.abs(last - noise) <= 1e-6 * noise;
      last = noise;
      const excess = sum(own.map((total, k) => (count[k] > 0 ? total ** 2 / count[k] - noise : 0)));
      const spread = excess / observed.count;
      offsets[side] = own.map((total, k) =>
        spread > 0 && count[k] > 0 ? total / (count[k] + noise / spread) : 0,
      );
    }
  }
  return offsets;
}

/** False only where the entries show that offsets would explain a negligible share of their squares. */
export function mayHaveOffsets(observed: SparseMatrix): boolean {
  const counts = countStored(observed);
  const meanSquare = sumSquares(observed.values) / observed.count;
  const explained = (['rows', 'cols'] as const).map((side) => {
    const count = counts[side];
    const excess = sumAlong(observed, side).map((total, k) =>
      count[k] > 0 ? total ** 2 / count[k] - meanSquare : 0,
    );
    // Two standard errors are added.
    return sum(excess) + 2 * Math.sqrt(2 * count.length) * meanSquare;
  });
  // Factors of mean 0 leave about this share by chance.
  const byChance = Math.min(1 / observed.rows + 1 / observed.cols, 3e-3);
  return explained[0] + explained[1] > (1e-3 + 3 * byChance) * meanSquare * observed.count;
}
