import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { startingBlock } from './basis.js';
import { addScaled, diagonalOf, gram, scaleColumns, takeColumns, times } from './dense.js';
import type { Estimate } from './lanczos.js';
import type { Operator } from './operator.js';
import { thinQr } from './qr.js';
import { thinSvd } from './svd.js';

/**
 * Ever better estimates by block power steps. They gain less than those of Lanczos and cost far
 * less, which suits a good `start` and a modest accuracy. `width` is at most the shorter side.
 */
export function* subspaceIteration(
  a: Operator,
  width: number,
  random: Random,
  start?: Matrix,
): Generator<Estimate, never> {
  const [image, basis] = [new Matrix(a.rows, width), new Matrix(a.rows, width)];
  const back = startingBlock(a.cols, width, random, start);
  a.apply(back, false, image);
  for (;;) {
    const { u: v, s, v: turn } = thinSvd(a.apply(thinQr(image, basis).q, true, back));
    const u = times(basis, turn);
    const misfit = addScaled(1, a.apply(v, false, image), -1, scaleColumns(u, s, basis), basis);
    yield {
      values: s,
      residuals: diagonalOf(gram(misfit)).map(Math.sqrt),
      exact: false,
      triplets: (count) => ({
        u: takeColumns(u, count),
        s: s.slice(0, count),
        v: takeColumns(v, count),
      }),
    };
  }
}
