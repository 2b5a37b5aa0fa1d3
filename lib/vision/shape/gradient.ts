import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import { asColumn, filled, rowRange } from '../../linalg/dense.js';
import type { Steps } from '../../method/driver.js';
import { laplacian, undirected } from '../../optim/graph.js';
import { poissonSolver } from '../../optim/multigrid.js';
import type { Region } from './region.js';

/** Differences along x, then y: forward, or backward at an edge. */
export class Gradient {
  private readonly differences: SparseMatrix;
  private readonly laplacian: SparseMatrix;
  private readonly solve: (b: Float64Array) => Steps<Float64Array>;

  constructor(private readonly region: Region) {
    const { size, pixels, width } = region;
    const [rows, tails, heads]: number[][] = [[], [], []];
    for (let row = 0; row < 2 * size; row++) {
      const [k, up] = [row % size, Number(row >= size)];
      const [ahead, behind] = [region.neighbour(k, 1 - up, up), region.neighbour(k, up - 1, -up)];
      if (ahead < 0 && behind < 0) continue;
      rows.push(row);
      tails.push(ahead < 0 ? behind : k);
      heads.push(ahead < 0 ? k : ahead);
    }
    this.differences = SparseMatrix.fromTriplets(
      2 * size,
      size,
      [...rows, ...rows],
      [...tails, ...heads],
      filled(2 * rows.length, 1).fill(-1, 0, rows.length),
    );
    this.laplacian = laplacian(
      undirected(
        SparseMatrix.fromTriplets(size, size, tails, heads, filled(rows.length, 1), {
          duplicates: 'sum',
        }),
      ),
    );
    this.solve = poissonSolver(this.laplacian, {
      rows: pixels.map((pixel) => Math.floor(pixel / width)),
      cols: pixels.map((pixel) => pixel % width),
    });
  }

  /** Two rows. */
  of(heights: Float64Array): Matrix {
    const slopes = new Matrix(2, this.region.size);
    backend().sparseProduct(
      1,
      this.differences,
      false,
      asColumn(heights),
      0,
      asColumn(slopes.data),
    );
    return slopes;
  }

  /** Slopes at the pixels, moved to the middles of the differences. */
  betweenPixels(slopes: Matrix): Matrix {
    const { rowStart, colIndex } = this.differences;
    return Matrix.generate(2, slopes.cols, (axis, k) => {
      const at = rowStart[axis * slopes.cols + k];
      return at === rowStart[axis * slopes.cols + k + 1]
        ? 0
        : (slopes.get(axis, colIndex[at]) + slopes.get(axis, colIndex[at + 1])) / 2;
    });
  }

  /** Moves `heights` towards those whose differences are nearest to the first two rows of `slopes`. */
  *integrate(slopes: Matrix, heights: Float64Array): Steps<Float64Array> {
    const pull = new Matrix(heights.length, 1);
    backend().sparseProduct(1, this.differences, true, asColumn(rowRange(slopes, 2).data), 0, pull);
    backend().sparseProduct(-1, this.laplacian, false, asColumn(heights), 1, pull);
    backend().combine(1, heights, 1, yield* this.solve(pull.data), heights);
    return heights;
  }
}
