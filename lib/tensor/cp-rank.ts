// How many rank-one tensors a chain really uses. It may have idle ones, and may split one in two.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { volume } from '../core/tensor.js';
import {
  asColumn,
  entrywise,
  filled,
  gram,
  joinColumns,
  scaleColumns,
  sumSquares,
  takeColumns,
  times,
  transposeTimes,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';
import type { Entries } from '../validation/entries.js';
import type { ChainState } from './cp-chain.js';
import { picksOf, sampleCp, unstack } from './cp.js';

/** A mean square under this share of the data's is rounding. */
const ROUNDING = 1e-10;
/** A direction counts if it is this many times as strong as the draw's noise would make it. */
const ABOVE_NOISE = 4;

/** The rank of the unfolding along each mode, which splitting does not raise. */
function unfoldingRanks(
  { stack, noise }: ChainState,
  shape: readonly number[],
  count: number,
): number[] {
  const grams = unstack(stack, shape).map((factor) => gram(factor));
  const bar = volume(shape) * (ROUNDING + (ABOVE_NOISE * noise * stack.rows) / count);
  return grams.map((own, mode) => {
    const others = grams
      .filter((_, other) => other !== mode)
      .reduce((a, b) => new Matrix(a.rows, a.cols, entrywise(a.data, b.data)));
    const { values, vectors } = symmetricEigen(own);
    const root = scaleColumns(
      vectors,
      values.map((value) => Math.sqrt(Math.max(value, 0))),
    );
    return symmetricEigen(transposeTimes(root, times(others, root))).values.filter(
      (square) => square > bar,
    ).length;
  });
}

/** How many of the terms, the largest first, it takes to predict the held entries about as well as any number does. */
function termsNeeded({ stack }: ChainState, held: Entries): number {
  const picks = picksOf(held.shape, held.indices);
  const terms = Array.from({ length: stack.cols }, (_, k) =>
    sampleCp(takeColumns(stack, 1, k), picks),
  );
  const errors = held.values.slice();
  const losses = [sumSquares(errors)];
  for (const term of terms.sort((a, b) => sumSquares(b) - sumSquares(a)))
    losses.push(backend().combine(1, errors, -1, term, errors));
  return losses.findIndex((loss) => loss <= 1.02 * Math.min(...losses) + ROUNDING * losses[0]);
}

/**
 * The chain has seen `count` entries, less their `mean`, which may have cost it a term. The unfoldings
 * tell the rank until they are nearly full.
 */
export function provenRank(state: ChainState, count: number, mean: number, held: Entries): number {
  const { shape } = held;
  const constant = filled(state.stack.rows, 1).fill(mean, 0, shape[0]);
  const [centred, whole] = [
    state,
    { ...state, stack: joinColumns(state.stack, asColumn(constant)) },
  ].map((one) => Math.max(...unfoldingRanks(one, shape, count)));
  const [largest, needed] = [Math.min(centred, whole), termsNeeded(state, held)];
  return largest < Math.max(...shape) - 2 ? Math.min(largest, needed) : needed;
}
