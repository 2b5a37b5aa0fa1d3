// The least l1 norm with which some samples, at length 1, add up to another.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import {
  addScaled,
  filled,
  rowDots,
  rowNorms,
  scaleColumns,
  scaleRows,
  sumAbs,
  times,
  timesTranspose,
  unitRows,
} from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import { finish, type Steps } from '../method/driver.js';

const PENALTY = 10;
/** The norm of a sample that the others cannot make at all. */
const UNREACHABLE = 1e6;
export const REPRESENTATION_LIMITS = { tolerance: 1e-4, maxIterations: 20_000 };

/**
 * ADMM on every row c at once: minimise |c|_1 subject to c basis = that row of `wanted`, for an orthonormal
 * basis. With `isOwn`, row i may not use sample i.
 */
function* leastNorms(basis: Matrix, wanted: Matrix, isOwn: boolean): Steps<Float64Array> {
  const [codes, multiplier, free, before] = [0, 1, 2, 3].map(
    () => new Matrix(wanted.rows, basis.rows),
  );
  const bounds = filled(codes.data.length, 1 / PENALTY);
  for (let i = 0; isOwn && i < codes.rows; i++) bounds[i * codes.cols + i] = Infinity;
  for (;;) {
    addScaled(1, codes, -1, multiplier, free);
    backend().gemm(1, addScaled(1, wanted, -1, times(free, basis)), false, basis, true, 1, free);
    before.data.set(codes.data);
    backend().clamp(addScaled(1, free, 1, multiplier, codes).data, bounds, multiplier.data);
    addScaled(1, codes, -1, multiplier, codes);
    const squares = Math.max(
      ...[free, before].map((other) => backend().combine(1, codes.data, -1, other.data, null)),
    );
    if (!(yield { residual: Math.sqrt(squares / codes.rows) }))
      return new Float64Array(codes.rows).map((_, i) => sumAbs(codes.row(i)));
  }
}

export function* selfRepresentation(atoms: Matrix): Steps<Float64Array> {
  const { u } = LowRank.fromDense(atoms);
  // A leverage of 1 marks a sample outside the span of the others.
  const reachable = rowDots(u, u).map((leverage) => Number(leverage < 1 - 1e-9));
  const norms = yield* leastNorms(u, scaleRows(u, reachable), true);
  return norms.map((size, i) => (reachable[i] ? size : UNREACHABLE));
}

export function normsOfRepresenting(atoms: Matrix, samples: Matrix): Float64Array {
  const { u, s, v } = LowRank.fromDense(atoms);
  const units = unitRows(samples);
  const coordinates = times(units, v);
  const outside = rowNorms(addScaled(1, units, -1, timesTranspose(coordinates, v)));
  const steps = leastNorms(
    u,
    scaleColumns(
      coordinates,
      s.map((value) => 1 / value),
    ),
    false,
  );
  return finish(steps, REPRESENTATION_LIMITS).map((size, i) =>
    outside[i] < 1e-6 ? size : UNREACHABLE,
  );
}
