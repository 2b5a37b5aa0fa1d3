import { bfgd, bfgdSmooth, type SmoothFunction } from '../../lib/completion/index.js';
import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import {
  addScaled,
  gram,
  scaled,
  sum,
  sumSquares,
  times,
  timesTranspose,
  transposeTimes,
} from '../../lib/linalg/dense.js';
import { gaussianProduct, hide, mapEntries, randomPatterns } from '../problems/generators.js';
import { relativeError } from '../problems/measures.js';
import { atLeast, atMost, type Experiment, reported } from './experiment.js';

function shuffled(random: Random, count: number): number[] {
  const keys = new Float64Array(count).map(() => random.uniform());
  return [...keys.keys()].sort((a, b) => keys[a] - keys[b]);
}

/** Measures random coefficients of the 2-D cosine transform of the shuffled entries. */
function sensing(random: Random, truth: Matrix, measurements: number): SmoothFunction {
  const { rows: n, data } = truth;
  const cosines = Matrix.generate(
    n,
    n,
    (k, i) => Math.sqrt((k === 0 ? 1 : 2) / n) * Math.cos((Math.PI * k * (i + 0.5)) / n),
  );
  const order = shuffled(random, n * n);
  const kept = randomPatterns(random, n, n, [measurements])[0].toDense(NaN).data;
  const gain = (n * n) / measurements;
  return {
    rows: n,
    cols: n,
    smoothness: 1,
    evaluate(x) {
      const difference = new Matrix(
        n,
        n,
        data.map((_, p) => x.data[order[p]] - data[order[p]]),
      );
      const misfit = mapEntries(
        timesTranspose(times(cosines, difference), cosines),
        (entry, i, j) => (Number.isNaN(kept[i * n + j]) ? 0 : entry),
      );
      const gradient = new Matrix(n, n);
      times(transposeTimes(cosines, misfit), cosines).data.forEach(
        (entry, p) => (gradient.data[order[p]] = gain * entry),
      );
      return { value: (gain * sumSquares(misfit.data)) / 2, gradient };
    },
  };
}

function sensingProblem(random: Random, oversampling: number) {
  const product = gaussianProduct(random, 128, 128, 5);
  const truth = scaled(product, 1 / Math.sqrt(sumSquares(product.data)));
  return { truth, problem: sensing(random, truth, oversampling * 128 * 5) };
}

export const experiments: Experiment[] = [
  {
    name: 'bfgd, matrix sensing, 128 x 128',
    slow: true,
    run(random) {
      const { truth, problem } = sensingProblem(random, 10);
      const fit = bfgd(problem, { rank: 5, tolerance: 1e-8, maxIterations: 2000 });
      const { left, right } = bfgd(problem, { rank: 5, maxIterations: 1, stepScale: 1e-9 }).factors;
      const skewed = bfgd(problem, {
        start: { left: scaled(left, 3), right: scaled(right, 1 / 3) },
      });
      const imbalance = addScaled(1, gram(skewed.factors.left), -1, gram(skewed.factors.right));
      return [
        atMost('error within 2000 steps', relativeError(fit.lowRank, truth), 1e-5, 7.1e-7),
        atMost('imbalance left from a skewed start', Math.sqrt(sumSquares(imbalance.data)), 1e-2),
        atMost('error from a skewed start', relativeError(skewed.lowRank, truth), 5e-3),
      ];
    },
  },
  {
    name: 'bfgd, completion',
    run(random) {
      const truth = gaussianProduct(random, 100, 120, 3);
      const data = hide(random, truth, 0.65);
      return ([{}, { step: 'current' }, { init: 'random' }] as const).map((variant) =>
        atMost(
          `error, ${Object.values(variant).join() || 'defaults'}`,
          relativeError(bfgd(data, { rank: 3, ...variant }).lowRank, truth),
          2e-3,
        ),
      );
    },
  },
  {
    name: 'bfgdSmooth, 1-bit completion',
    run(random) {
      const draw = (): Matrix => Matrix.generate(100, 1, () => random.uniform() - 0.5);
      const product = timesTranspose(draw(), draw());
      const truth = scaled(product, 1 / Math.max(...product.data.map(Math.abs)));
      const seen = randomPatterns(random, 100, 100, [2500])[0].toDense(NaN);
      const signs = mapEntries(
        seen,
        (zero, i, j) => zero + Math.sign(truth.get(i, j) + 0.244 * random.normal()),
      );
      const solve = (lambda: number): Matrix =>
        bfgdSmooth(signs, { rank: 1, loss: 'probit', noise: 0.244, lambda }).lowRank.toDense();
      const scores = solve(4);
      return [
        atMost('error', relativeError(scores, truth), 0.55),
        atLeast(
          'right signs',
          scores.data.filter((score, p) => score * truth.data[p] > 0).length / 1e4,
          0.85,
        ),
        reported('error with no ridge, as in the thesis', relativeError(solve(0), truth)),
      ];
    },
  },
  {
    name: 'bfgdSmooth, logistic PCA',
    run(random) {
      const truth = gaussianProduct(random, 100, 100, 2);
      const signs = mapEntries(truth, (score) =>
        random.uniform() < 1 / (1 + Math.exp(-score)) ? 1 : -1,
      );
      const lossOfTruth = sum(
        truth.data.map((score, p) => Math.log1p(Math.exp(-score * signs.data[p]))),
      );
      const solve = (lambda: number) => bfgdSmooth(signs, { rank: 2, lambda, maxIterations: 2000 });
      return [
        atMost('error', relativeError(solve(1).lowRank, truth), 0.45),
        atMost("loss with no ridge, over the truth's", solve(0).objective / lossOfTruth, 1),
      ];
    },
  },
];
