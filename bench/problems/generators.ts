// The synthetic problems of the papers, shared by the tests, the experiments and the benchmarks.

import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import { scaleColumns, timesTranspose } from '../../lib/linalg/dense.js';
import { LowRank } from '../../lib/linalg/low-rank.js';
import { thinQr } from '../../lib/linalg/qr.js';

export function mapEntries(
  a: Matrix,
  change: (entry: number, row: number, col: number) => number,
): Matrix {
  return Matrix.generate(a.rows, a.cols, (i, j) => change(a.data[i * a.cols + j], i, j));
}

/** The product of two standard Gaussian factors. */
export function gaussianProduct(random: Random, rows: number, cols: number, rank: number): Matrix {
  return timesTranspose(random.normalMatrix(rows, rank), random.normalMatrix(cols, rank));
}

export function orthonormalColumns(random: Random, rows: number, cols: number): Matrix {
  return thinQr(random.normalMatrix(rows, cols)).q;
}

export function withSingularValues(
  random: Random,
  rows: number,
  cols: number,
  s: ArrayLike<number>,
): Matrix {
  const u = orthonormalColumns(random, rows, s.length);
  return timesTranspose(
    scaleColumns(u, Float64Array.from(s)),
    orthonormalColumns(random, cols, s.length),
  );
}

export function addNoise(random: Random, a: Matrix, sd: number): Matrix {
  return mapEntries(a, (entry) => entry + sd * random.normal());
}

/** Adds errors uniform on [-size, size] to a share of the entries. */
export function corrupt(random: Random, a: Matrix, share: number, size = 20): Matrix {
  return mapEntries(a, (entry) =>
    random.uniform() < share ? entry + size * (2 * random.uniform() - 1) : entry,
  );
}

export function hide(random: Random, a: Matrix, share: number): Matrix {
  return mapEntries(a, (entry) => (random.uniform() < share ? NaN : entry));
}

/** Sets of distinct random positions, of the given sizes and with none in common. */
export function randomPatterns(
  random: Random,
  rows: number,
  cols: number,
  counts: readonly number[],
): SparseMatrix[] {
  const taken = new Uint8Array(Math.ceil((rows * cols) / 8));
  return counts.map((count) => {
    const rowIndex = new Int32Array(count);
    const colIndex = new Int32Array(count);
    for (let p = 0; p < count;) {
      const at = random.index(rows * cols);
      const [byte, bit] = [Math.floor(at / 8), 1 << (at % 8)];
      if (taken[byte] & bit) continue;
      taken[byte] |= bit;
      rowIndex[p] = Math.floor(at / cols);
      colIndex[p++] = at % cols;
    }
    return SparseMatrix.fromTriplets(rows, cols, rowIndex, colIndex, new Float64Array(count));
  });
}

export interface SampledSizes {
  rows: number;
  cols: number;
  rank: number;
  count: number;
  noise: number;
  testCount?: number;
  /** Of the right factor's entries. */
  sd?: number;
}

/** Noisy entries of a Gaussian product, which is never formed. */
export function sampledProblem(
  random: Random,
  { rows, cols, rank, count, noise, testCount = 0, sd = 1 }: SampledSizes,
): { truth: LowRank; observed: SparseMatrix; test: SparseMatrix } {
  const truth = LowRank.fromFactors(
    random.normalMatrix(rows, rank),
    random.normalMatrix(cols, rank, sd),
  );
  const [observed, test] = randomPatterns(random, rows, cols, [count, testCount]).map((pattern) =>
    pattern.withValues(truth.sample(pattern).map((entry) => entry + noise * random.normal())),
  );
  return { truth, observed, test };
}

/** Adds +-size to a share of the entries. */
export function flip(random: Random, a: Matrix, share: number, size = 1): Matrix {
  return mapEntries(a, (entry) =>
    random.uniform() < share ? entry + size * Math.sign(random.normal()) : entry,
  );
}

/** A Gaussian product whose singular values are near 1. */
export function unitProduct(random: Random, size: number, rank: number): Matrix {
  return mapEntries(gaussianProduct(random, size, size, rank), (entry) => entry / size);
}

/** Samples about a random mean with entries of variance 9, and the basis of their subspace. */
export function affine(random: Random, rows: number, cols: number, rank: number) {
  const basis = random.normalMatrix(cols, rank);
  const mean = random.normalMatrix(1, cols, 3).data;
  const truth = mapEntries(
    timesTranspose(random.normalMatrix(rows, rank), basis),
    (entry, _, j) => entry + mean[j],
  );
  return { truth, mean, basis: thinQr(basis).q };
}
