import { backend } from '../backend/index.js';
import { formatShape, Matrix, type Shape } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import type { Random } from '../core/random.js';
import { Basis, startingBlock } from './basis.js';
import { filled, rowRange, takeColumns, times } from './dense.js';
import type { Operator } from './operator.js';
import { type Svd, thinSvd, truncateSvd } from './svd.js';

/** The leading singular triplets, as far as they are known. */
export interface Estimate {
  /** At least `width` of them, falling. Each is a lower bound. */
  values: Float64Array;
  /** The larger of |a' u - s v| and |a v - s u| for each, which bounds the distance to a true singular value. */
  residuals: Float64Array;
  /** Whether this is the whole SVD, so that there is nothing to refine. */
  exact: boolean;
  /** The first `count` triplets. Valid until the next estimate is asked for. */
  triplets(count: number): Svd;
}

/** How many basis vectors to hold, or 0 if so many are needed that a full SVD is cheaper. */
export function lanczosCapacity({ rows, cols }: Shape, width: number): number {
  const capacity = Math.min(Math.max(6 * width, 48), Math.min(rows, cols) - width);
  return capacity >= 3 * width && Math.min(rows, cols) > 32 ? capacity : 0;
}

function* exactEstimates(a: Operator): Generator<Estimate, never> {
  const full = thinSvd(a.toDense());
  const triplets = (count: number): Svd => truncateSvd(full, count);
  for (;;) yield { values: full.s, residuals: filled(full.s.length, 0), exact: true, triplets };
}

/**
 * Ever better estimates by block Lanczos bidiagonalisation with thick restarts (Baglama and
 * Reichel, 2006). A block as wide as the triplets wanted finds every copy of a repeated value.
 * `start` holds guesses at the right vectors.
 */
export function* lanczos(
  a: Operator,
  width: number,
  random: Random,
  start?: Matrix,
): Generator<Estimate, never> {
  const capacity = lanczosCapacity(a, width);
  const vectors = capacity === 0 ? 3 * Math.min(a.rows, a.cols) : capacity + 4 * width;
  requireMemory(`${width} singular vectors of ${formatShape(a)}`, vectors * (a.rows + a.cols));
  if (capacity === 0) return yield* exactEstimates(a);

  const left = new Basis(a.rows, capacity, width, random);
  const right = new Basis(a.cols, capacity + width, width, random);
  const leftBlock = new Matrix(a.rows, width);
  const rightBlock = startingBlock(a.cols, width, random, start);
  right.extend(rightBlock);
  // Throughout, a right = left projection, over the first left.size vectors.
  let projection = new Matrix(0, 0);

  for (;;) {
    projection = appendColumns(projection, left.extend(a.apply(rightBlock, false, leftBlock)));
    const overflow = right.extend(a.apply(leftBlock, true, rightBlock));
    const { u, s, v } = thinSvd(projection);
    const misfit = times(
      rowRange(overflow, width, left.size),
      rowRange(u, width, left.size - width),
    );
    yield {
      values: s,
      residuals: s.map((_, k) => Math.hypot(...misfit.column(k))),
      exact: false,
      triplets: (count) => ({
        u: left.combine(takeColumns(u, count)),
        s: s.slice(0, count),
        v: right.combine(takeColumns(v, count)),
      }),
    };

    if (left.size + width > capacity) {
      const kept = Math.max(width, Math.floor((capacity - width) / 2));
      left.compress(takeColumns(u, kept));
      right.compress(takeColumns(v, kept));
      projection = Matrix.generate(kept, kept, (i, j) => (i === j ? s[i] : 0));
    }
  }
}

/** Grows a square matrix by the given columns, with zeros below the old part. */
function appendColumns(square: Matrix, columns: Matrix): Matrix {
  const grown = new Matrix(columns.rows, columns.rows);
  backend().copyColumns(square, 0, filled(square.cols, 1), rowRange(grown, square.rows), 0);
  backend().copyColumns(columns, 0, filled(columns.cols, 1), grown, square.cols);
  return grown;
}
