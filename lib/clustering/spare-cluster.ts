// Short samples of all clusters, such as dark pictures, may link up into a cluster of their own, and
// two true ones then share a label. A cut into one more, less its weakest cluster, mends that.

import type { Matrix } from '../core/matrix.js';
import { pickRows, rowDots, sum, takeColumns, times, unitRows } from '../linalg/dense.js';
import { svdByGram } from '../linalg/eigh.js';
import { median } from '../optim/robust-scale.js';
import { membersOf, renumbered, UNLABELLED } from './labels.js';
import { fitSubspaces } from './mixture.js';

/** The rival must leave no more than this share of the squared residuals. */
const CLEARLY_LESS = 0.98;

/** For each cluster, the squared distance of every sample from its subspace. */
function distancesFrom(samples: Matrix, groups: Int32Array[], dimension: number): Float64Array[] {
  const squares = rowDots(samples, samples);
  return groups.map((rows) => {
    const { v } = svdByGram(pickRows(samples, rows));
    const inside = times(samples, takeColumns(v, Math.min(dimension, v.cols)));
    return rowDots(inside, inside).map((square, i) => squares[i] - square);
  });
}

const sumAt = (values: Float64Array, rows: Int32Array): number =>
  sum(Float64Array.from(rows, (i) => values[i]));

/** `labels`, or `finer` less its weakest cluster if that fits the samples, at their own lengths, clearly better. */
export function withoutSpare(samples: Matrix, labels: Int32Array, finer: Int32Array): Int32Array {
  const { clusters } = renumbered(labels);
  if (renumbered(finer).clusters !== clusters + 1) return labels;
  const dimension = Math.ceil(
    median(
      Float64Array.from(fitSubspaces(unitRows(samples), labels, clusters), ({ axes }) => axes.cols),
    ),
  );
  const groups = membersOf(finer, clusters + 1);
  const distances = distancesFrom(samples, groups, dimension);
  const nextBest = finer.map((own, i) =>
    distances.reduce(
      (best, to, other) =>
        other !== own && (best < 0 || to[i] < distances[best][i]) ? other : best,
      UNLABELLED,
    ),
  );
  const moved = Float64Array.from(nextBest, (other, i) => distances[other][i]);
  const losses = groups.map((rows, own) => sumAt(moved, rows) - sumAt(distances[own], rows));
  const weakest = losses.indexOf(Math.min(...losses));
  const rival = renumbered(finer.map((own, i) => (own === weakest ? nextBest[i] : own))).labels;
  const [before, after] = [labels, rival].map((each) => {
    const members = membersOf(each, clusters);
    return distancesFrom(samples, members, dimension).reduce(
      (total, to, own) => total + sumAt(to, members[own]),
      0,
    );
  });
  return after < CLEARLY_LESS * before ? rival : labels;
}
