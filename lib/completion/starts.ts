// Where the methods that fit left right' at a given rank begin.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import type { Random } from '../core/random.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { Workspace } from '../core/workspace.js';
import { powerSvd } from '../linalg/approximate-svt.js';
import { joinColumns, sumSquares } from '../linalg/dense.js';
import type { LowRank } from '../linalg/low-rank.js';
import { SparseOperator } from '../linalg/operator.js';
import { blockWidth } from '../linalg/partial-svd.js';
import { residualsOf, visitPredictions } from './entries.js';
import { balancedFactors } from './factors.js';

/** The leading triplets of a sparse matrix, roughly, each scaled to fit its entries best. */
export function spectralFactors(target: SparseMatrix, count: number, random: Random): Factors {
  const width = Math.min(blockWidth(count), target.rows, target.cols);
  const found = powerSvd(
    new SparseOperator(target),
    random.normalMatrix(target.cols, width),
    2,
    new Workspace(),
  );
  let [along, squares] = [0, 0];
  visitPredictions(target, balancedFactors(found, count), (entries, from, to) => {
    along += backend().dot(entries, target.values.subarray(from, to));
    squares += sumSquares(entries);
  });
  // This is about 1 over the observed share, but never overshoots on heavy rows.
  const stretch = Math.max(along / squares || 0, 0);
  return balancedFactors({ ...found, s: found.s.map((value) => stretch * value) }, count);
}

/** Balanced factors of the given rank: those of `start` as far as they go, then of what it misses. */
export function startingFactors(
  observed: SparseMatrix,
  rank: number,
  start: LowRank | undefined,
  random: Random,
): Factors {
  if (!start) return spectralFactors(observed, rank, random);
  // A direction that has shrunk to nothing could never grow again.
  const alive = start.s.filter((value) => value > 1e-9 * start.s[0]).length;
  const known = balancedFactors(start, Math.min(rank, alive));
  if (known.left.cols === rank) return known;
  const more = spectralFactors(residualsOf(observed, known), rank - known.left.cols, random);
  return { left: joinColumns(known.left, more.left), right: joinColumns(known.right, more.right) };
}
