// The periodic orthonormal wavelet transform of Daubechies (1988) with 16 taps, along the columns of a matrix.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { rowRange } from '../linalg/dense.js';

const LOW_PASS = [
  0.05441584224310401, 0.31287159091429995, 0.6756307362972898, 0.5853546836542067,
  -0.015829105256349306, -0.2840155429615469, 0.0004724845739132828, 0.12874742662047847,
  -0.017369301001807547, -0.044088253930794755, 0.013981027917398282, 0.008746094047405777,
  -0.004870352993451574, -0.00039174037337694705, 0.0006754494064505693, -0.00011747678412476953,
];
const COARSEST = 16;

/** Takes a signal to its smooth half, and then its details. */
function oneLevel(length: number): SparseMatrix {
  const entries = Array.from({ length }, (_, row) =>
    LOW_PASS.map((low, tap) => ({
      row,
      col: (2 * (row % (length / 2)) + tap) % length,
      value: row < length / 2 ? low : (-1) ** tap * LOW_PASS[LOW_PASS.length - 1 - tap],
    })),
  ).flat();
  return SparseMatrix.fromTriplets(
    length,
    length,
    entries.map(({ row }) => row),
    entries.map(({ col }) => col),
    entries.map(({ value }) => value),
  );
}

export class Wavelet {
  /** Signals are padded with zeros to this. */
  readonly length: number;
  private readonly levels: SparseMatrix[];

  constructor(private readonly signalLength: number) {
    const depth = Math.max(Math.floor(Math.log2(signalLength / COARSEST)), 0);
    this.length = 2 ** depth * Math.ceil(signalLength / 2 ** depth);
    this.levels = Array.from({ length: depth }, (_, level) => oneLevel(this.length / 2 ** level));
  }

  forward(signals: Matrix): Matrix {
    return this.through(this.levels, signals, false);
  }

  inverse(coefficients: Matrix): Matrix {
    return rowRange(this.through(this.levels.toReversed(), coefficients, true), this.signalLength);
  }

  private through(levels: readonly SparseMatrix[], given: Matrix, transposed: boolean): Matrix {
    const out = new Matrix(this.length, given.cols);
    out.data.set(given.data);
    for (const level of levels)
      backend().sparseProduct(
        1,
        level,
        transposed,
        rowRange(out, level.rows).clone(),
        0,
        rowRange(out, level.rows),
      );
    return out;
  }
}
