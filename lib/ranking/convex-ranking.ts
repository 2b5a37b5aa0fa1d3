// minimise sum loss(X_ij - X_ik) subject to |X|_* <= sqrt(lambda rows cols), by accelerated projected gradient.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { requireMemory } from '../core/memory.js';
import { levelOfBall } from '../core/shrinkage.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import {
  addScaled,
  asColumn,
  filled,
  maxAbs,
  ratio,
  scaleColumns,
  takeColumns,
  timesTranspose,
} from '../linalg/dense.js';
import { svdByGram } from '../linalg/eigh.js';
import { countAbove } from '../linalg/low-rank.js';
import { DenseOperator } from '../linalg/operator.js';
import { spectralNorm } from '../linalg/partial-svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { positive } from '../method/option.js';
import { PARK } from '../method/sources.js';
import { sumAlong } from '../optim/coverage.js';
import { incidence } from '../optim/graph.js';
import { SMOOTHNESS } from '../optim/loss.js';
import { comparisonLossOption } from './alt-svm.js';
import { preferencesInput } from './comparisons.js';
import { MODEL_RETURNS, RankingModel } from './model.js';
import { pairingOptions, pairUp } from './pairing.js';

/** Its product with the entries of X is the margins. */
function marginMap(triples: Int32Array, { rows, cols }: SparseMatrix): SparseMatrix {
  const [winners, losers] = [1, 2].map((end) =>
    new Int32Array(triples.length / 3).map((_, k) => triples[3 * k] * cols + triples[3 * k + end]),
  );
  return incidence(rows * cols, winners, losers);
}

/** The best scores of bounded nuclear norm, for small problems. */
export const convexRanking = defineIterativeMethod({
  name: 'convexRanking',
  summary:
    'Personal rankings from a convex problem, with a bound on the nuclear norm of the scores. It holds them all, so it suits small problems.',
  citation: `${PARK}, equation 3.2`,
  returns: MODEL_RETURNS,
  notes: [
    "The thesis gives no solver and no experiment. The residual is the duality gap over the loss. Each row's scores sum to 0.",
  ],
  inputs: [preferencesInput],
  options: {
    lambda: positive(
      'The bound is the root of this times the rows and the columns: about the rank times the mean square of a score.',
    ).default(4),
    loss: comparisonLossOption.default('logistic'),
    ...pairingOptions,
  },
  limits: { tolerance: 1e-4, maxIterations: 2000 },
  *steps(
    [data],
    { lambda, loss, ...pairing },
    { random },
  ): Steps<RankingModel & { objective: number; parameters: object }> {
    const [rows, cols] = [data.rowIds.size, data.colIds.size];
    requireMemory(`all ${rows} x ${cols} scores (altSvm holds only factors)`, 10 * rows * cols);
    const { triples, seen, parameters } = pairUp(data, pairing, random);
    const map = marginMap(triples, seen);
    const step =
      1 /
      (2 * SMOOTHNESS[loss] * maxAbs(sumAlong(map.withValues(map.values.map(Math.abs)), 'cols')) ||
        1);
    const radius = Math.sqrt(lambda * rows * cols);
    const [margins, wins, gradient] = [
      new Matrix(map.rows, 1),
      filled(map.rows, 1),
      new Matrix(rows, cols),
    ];
    const evaluate = (scores: Matrix): number => {
      backend().sparseProduct(1, map, false, asColumn(scores.data), 0, margins);
      const total = backend().loss(loss, margins.data, wins, margins.data);
      backend().sparseProduct(1, map, true, margins, 0, asColumn(gradient.data));
      return total;
    };

    const [ahead, first] = [new Matrix(rows, cols), evaluate(gradient.clone())];
    for (let scores = ahead.clone(), pace = 1; ;) {
      evaluate(ahead);
      const { u, s, v } = svdByGram(addScaled(1, ahead, -step, gradient));
      const level = levelOfBall(s, radius);
      const kept = s.slice(0, countAbove(s, level)).map((value) => value - level);
      const factors = { left: scaleColumns(u, kept), right: takeColumns(v, kept.length) };
      const [next, nextPace] = [
        timesTranspose(factors.left, factors.right),
        (1 + Math.sqrt(1 + 4 * pace * pace)) / 2,
      ];
      addScaled(1 + (pace - 1) / nextPace, next, (1 - pace) / nextPace, scores, ahead);
      [scores, pace] = [next, nextPace];

      const objective = evaluate(scores);
      const gap =
        backend().dot(gradient.data, scores.data) +
        radius * spectralNorm(new DenseOperator(gradient), 1e-7, random);
      if (
        !(yield {
          residual: ratio(Math.max(gap, 0), Math.max(objective, 1e-3 * first)),
          objective,
          rank: kept.length,
        })
      )
        return Object.assign(new RankingModel(factors, data, seen), { objective, parameters });
    }
  },
});
