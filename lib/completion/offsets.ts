import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { filled, joinColumns, sum, sumSquares } from '../linalg/dense.js';
import { countStored } from '../optim/coverage.js';

/** An entry's baseline is mean + rows[i] + cols[j]. */
export interface Offsets {
  mean: number;
  rows: Float64Array;
  cols: Float64Array;
}

const SWEEPS = 10;

const asColumn = (values: Float64Array): Matrix => new Matrix(values.length, 1, values);

export function zeroOffsets({ rows, cols }: SparseMatrix): Offsets {
  return { mean: 0, rows: new Float64Array(rows), cols: new Float64Array(cols) };
}

export function subtractOffsets(
  observed: SparseMatrix,
  { mean, rows, cols }: Offsets,
  out = new Float64Array(observed.count),
): SparseMatrix {
  const left = joinColumns(asColumn(rows), asColumn(filled(rows.length, 1)));
  const right = joinColumns(asColumn(filled(cols.length, 1)), asColumn(cols.map((x) => x + mean)));
  backend().sampledProduct(observed, { left, right }, out);
  backend().combine(1, observed.values, -1, out, out);
  return observed.withValues(out);
}

/**
 * Row and column offsets as random effects. Each is its mean residual, shrunk by how much of the
 * spread between such means noise alone would explain, so there is nothing to tune.
 */
export function fitOffsets(observed: SparseMatrix): Offsets {
  const counts = countStored(observed);
  const offsets = { ...zeroOffsets(observed), mean: sum(observed.values) / observed.count };
  const scratch = new Float64Array(observed.count);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const [side, other] of [
      ['cols', 'rows'],
      ['rows', 'cols'],
    ] as const) {
      const residuals = subtractOffsets(observed, offsets, scratch);
      const totals = new Matrix(observed[side], 1);
      const ones = asColumn(filled(observed[other], 1));
      backend().sparseProduct(1, residuals, side === 'cols', ones, 0, totals);
      const count = counts[side];
      const own = totals.data.map((total, k) => total + count[k] * offsets[side][k]);

      const noise = sumSquares(residuals.values) / observed.count;
      const excess = sum(own.map((total, k) => (count[k] > 0 ? total ** 2 / count[k] - noise : 0)));
      const spread = excess / observed.count;
      offsets[side] = own.map((total, k) =>
        spread > 0 && count[k] > 0 ? total / (count[k] + noise / spread) : 0,
      );
    }
  }
  return offsets;
}
