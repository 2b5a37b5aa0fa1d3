import { dirname, join } from 'node:path';
import type { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { complete } from '../../lib/index.js';
import { readRatings } from '../../lib/io/index.js';
import {
  centreColumns,
  filled,
  norm,
  scaled,
  sum,
  timesTranspose,
  transposed,
} from '../../lib/linalg/dense.js';
import { svd } from '../../lib/linalg/index.js';
import { sumAlong } from '../../lib/optim/coverage.js';
import {
  altSvm,
  Comparisons,
  convexRanking,
  type Ranker,
  rankingMetrics,
  type RankingModel,
} from '../../lib/ranking/index.js';
import { gaussianProduct } from '../problems/generators.js';
import { countRises } from '../problems/measures.js';
import { atLeast, atMost, exactly, type Experiment, reported } from './experiment.js';

/** 2,000 comparisons, each won with the logistic chance of its true margin. */
function noisyChoices(random: Random): {
  truth: Matrix;
  data: Comparisons;
  accuracy: (model: RankingModel) => number;
} {
  const truth = scaled(gaussianProduct(random, 40, 30, 2), 2);
  const triples = Array.from({ length: 2000 }, () => {
    const [row, [a, b]] = [random.index(40), random.permutation(30)];
    return random.uniform() < 1 / (1 + Math.exp(truth.get(row, b) - truth.get(row, a)))
      ? [row, a, b]
      : [row, b, a];
  });
  const [rows, winners, losers] = [0, 1, 2].map((k) => triples.map((triple) => triple[k]));
  return {
    truth,
    data: Comparisons.from(rows, winners, losers),
    accuracy: (model) => rankingMetrics(model, truth).pairwiseAccuracy,
  };
}

/** Of the objective, over lambda times the norm of the factors. */
function relativeGradient(
  { triples }: Comparisons,
  { rowFactors: u, colFactors: v }: RankingModel,
  lambda: number,
  slopeAt: (margin: number) => number,
): number {
  const [left, right] = [scaled(u, lambda), scaled(v, lambda)];
  for (let at = 0; at < triples.length; at += 3) {
    const [i, j, k] = triples.subarray(at);
    const gaps = v.row(j).map((entry, q) => entry - v.get(k, q));
    const slope = slopeAt(sum(gaps.map((gap, q) => gap * u.get(i, q))));
    gaps.forEach((gap, q) => {
      left.row(i)[q] += slope * gap;
      right.row(j)[q] += slope * u.get(i, q);
      right.row(k)[q] -= slope * u.get(i, q);
    });
  }
  return (
    Math.hypot(norm(left.data), norm(right.data)) /
    (lambda * Math.hypot(norm(u.data), norm(v.data)))
  );
}

export const experiments: Experiment[] = [
  {
    name: 'altSvm on noisy comparisons',
    run(random) {
      const { data, accuracy } = noisyChoices(random);
      const hinge = altSvm(data, { rank: 2, lambda: 10, shared: false, tolerance: 1e-9 });
      const logistic = altSvm(data, {
        rank: 2,
        lambda: 2,
        loss: 'logistic',
        shared: false,
        tolerance: 1e-9,
      });
      return [
        atLeast('squared hinge: accuracy', accuracy(hinge), 0.88),
        atMost(
          'gradient',
          relativeGradient(data, hinge, 10, (margin) => -2 * Math.max(1 - margin, 0)),
          0.01,
        ),
        atLeast('logistic: accuracy', accuracy(logistic), 0.88),
        atMost(
          'gradient',
          relativeGradient(data, logistic, 2, (margin) => -1 / (1 + Math.exp(margin))),
          0.01,
        ),
        exactly(
          'rises of the objective at lambda 1',
          countRises(altSvm(data, { rank: 2, lambda: 1 }).history),
          0,
        ),
        reported('accuracy with no options', accuracy(altSvm(data))),
      ];
    },
  },
  {
    name: 'convexRanking on noisy comparisons',
    run(random) {
      const { truth, data, accuracy } = noisyChoices(random);
      const radius = sum(svd(centreColumns(transposed(truth))).s);
      const fit = convexRanking(data, { lambda: radius ** 2 / 1200 });
      let trueLoss = 0;
      for (let at = 0; at < data.triples.length; at += 3) {
        const [row, winner, loser] = Array.from(data.triples.subarray(at, at + 3), (index, k) =>
          Number((k ? data.colIds : data.rowIds).at(index)),
        );
        trueLoss += Math.log1p(Math.exp(truth.get(row, loser) - truth.get(row, winner)));
      }
      return [
        atLeast('accuracy', accuracy(fit), 0.8),
        atMost(
          'nuclear norm past its bound',
          sum(svd(timesTranspose(fit.rowFactors, fit.colFactors)).s) / radius - 1,
          1e-9,
        ),
        exactly('converged', Number(fit.converged), 1),
        atMost('loss, against that of the truth', fit.objective, trueLoss),
      ];
    },
  },
  {
    name: 'altSvm, MovieLens-100K u1',
    data: 'movielens-100k/u1.base',
    slow: true,
    async run(_, path) {
      const [train, test] = await Promise.all(
        [path, join(dirname(path), 'u1.test')].map((file) => readRatings(file)),
      );
      const { matrix, colIds } = train;
      const [totals, counts] = [matrix.values, filled(matrix.count, 1)].map((values) =>
        sumAlong(matrix.withValues(values), 'cols'),
      );
      const byMean: Ranker = {
        predictMany: (_rows, cols) => ({
          values: Float64Array.from(
            cols,
            (id) =>
              totals[colIds.indexOf(id)] / counts[colIds.indexOf(id)] || sum(totals) / matrix.count,
          ),
        }),
        recommend: () => [],
      };
      const [plain, ranked, completed] = [byMean, altSvm(train), complete(train)].map((model) =>
        rankingMetrics(model, test, { relevant: 4 }),
      );
      return [
        atLeast(
          "pairwise accuracy, against each film's mean",
          ranked.pairwiseAccuracy,
          plain.pairwiseAccuracy,
        ),
        reported('that of complete', completed.pairwiseAccuracy),
        reported('NDCG@10', ranked.ndcg),
        reported('that of complete', completed.ndcg),
        reported('that of the mean', plain.ndcg),
        reported(
          "precision@10 with pairs: 'unseen'",
          rankingMetrics(altSvm(train, { pairs: 'unseen' }), test, { relevant: 4 }).precision,
        ),
        reported('that of complete', completed.precision),
      ];
    },
  },
];
