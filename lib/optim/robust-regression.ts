import type { Reweighting } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';

/** A round that lowers the loss by less than this for each entry moves the fit by a small part of the scale. */
const LEAST_FALL = 1e-3;

/** Improves the coefficients `x` of each row of `data`, in place, by iteratively reweighted least squares. */
export function refitRows(
  data: Matrix,
  reweighting: Reweighting,
  x: Matrix,
  maxRounds: number,
): Matrix {
  for (let round = 0, before = Infinity; round < maxRounds; round++) {
    const loss = backend().reweightRows(data, reweighting, x);
    if (Math.abs(before - loss) <= LEAST_FALL * data.data.length) break;
    before = loss;
  }
  return x;
}
