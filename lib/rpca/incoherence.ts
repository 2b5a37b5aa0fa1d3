import { Matrix } from '../core/matrix.js';
import { rowDots, scaleRows } from '../linalg/dense.js';

const MAX_SWEEPS = 500;

/** The matrix nearest to `factor` for which every row of basis times it is within `radius`, by Dykstra's cyclic projections. */
export function limitRows(factor: Matrix, basis: Matrix | undefined, radius: number): Matrix {
  if (!basis)
    return scaleRows(
      factor,
      rowDots(factor, factor).map((squares) => Math.min(radius / Math.sqrt(squares), 1)),
    );
  const [{ rows, cols: dimension }, rank] = [basis, factor.cols];
  const result = factor.clone();
  const { data } = result;
  const lengths = rowDots(basis, basis);
  // The correction of row i is that row of the basis, transposed, times this row.
  const corrections = new Matrix(rows, rank);
  const image = new Float64Array(rank);
  for (let sweep = 0, moved = Infinity; sweep < MAX_SWEEPS && moved > 1e-12 * radius; sweep++) {
    moved = 0;
    for (let i = 0; i < rows; i++) {
      if (lengths[i] === 0) continue;
      const [x, correction] = [basis.row(i), corrections.row(i)];
      for (let k = 0; k < rank; k++) {
        image[k] = lengths[i] * correction[k];
        for (let d = 0; d < dimension; d++) image[k] += x[d] * data[d * rank + k];
      }
      const excess = Math.max(1 - radius / Math.hypot(...image), 0) / lengths[i];
      for (let k = 0; k < rank; k++) {
        const change = correction[k] - excess * image[k];
        correction[k] -= change;
        moved = Math.max(moved, Math.abs(change) * lengths[i]);
        if (change !== 0) for (let d = 0; d < dimension; d++) data[d * rank + k] += x[d] * change;
      }
    }
  }
  return result;
}
