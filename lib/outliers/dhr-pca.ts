// Shrink the weights of the samples that lie far along the current components, and keep the components
// whose trimmed variance was largest.

import type { Matrix } from '../core/matrix.js';
import {
  centreColumns,
  columnMeans,
  filled,
  rowDots,
  scaleColumns,
  scaleRows,
  subtractRow,
  sum,
  times,
  transposed,
} from '../linalg/dense.js';
import { DenseOperator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { fixSigns } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { symmetricInput } from '../method/input.js';
import { boolean, integer, numeric, rank as rankOf } from '../method/option.js';
import { FENG } from '../method/sources.js';
import { settleRank } from './concentration.js';
import { leastOf } from './distances.js';
import { calibrate, calibrateWithin } from './gauge.js';
import { type Fitted, modelWith } from './model.js';
import { chooseCentre, weightedPca } from './pca.js';
import {
  centreOption,
  MODEL_RETURNS,
  rankOption,
  requireSamples,
  samplesInput,
} from './samples.js';

const options = {
  share: numeric(
    'At most this share of the samples are outliers.',
    'a number from 0 to 0.5',
    (x) => x >= 0 && x <= 0.5,
  ).default(0.5),
  patience: integer('Stop after this many rounds with no gain of a thousandth.', 1).default(10),
};
const limits = { tolerance: 0, maxIterations: 200 };

interface Candidate {
  axes: Matrix;
  projections: Matrix;
}

export interface Dhr {
  /** The trimmed variance of the components. */
  objective: number;
  /** Of the samples, when the components were found. */
  weights: Float64Array;
}

function trimmedVariance(projections: Matrix, kept: number): number {
  const squares = transposed(projections);
  let total = 0;
  for (let k = 0; k < squares.rows; k++)
    total += sum(
      squares
        .row(k)
        .map((x) => x * x)
        .sort()
        .subarray(0, kept),
    );
  return total / projections.rows;
}

function* dhrSteps(
  count: number,
  fit: (weights: Float64Array) => Candidate,
  { share, patience }: { share: number; patience: number },
): Steps<Dhr & { axes: Matrix }> {
  const kept = Math.round((1 - share) * count);
  let best: (Dhr & { axes: Matrix }) | undefined;
  for (let weights = filled(count, 1), idle = 0; ;) {
    const { axes, projections } = fit(weights);
    const objective = trimmedVariance(projections, kept);
    idle = best && objective <= 1.001 * best.objective ? idle + 1 : 0;
    if (!best || objective > (1 + 1e-9) * best.objective) best = { axes, objective, weights };

    const reach = rowDots(projections, projections).map((squares, i) =>
      weights[i] > 0 ? squares : 0,
    );
    const farthest = reach.reduce((most, squares) => Math.max(most, squares), 0);
    weights = weights.map((weight, i) => weight * (1 - reach[i] / farthest));
    const isSpent = farthest === 0 || weights.filter((weight) => weight > 0).length <= axes.cols;
    if (!(yield { residual: isSpent ? 0 : 1 - idle / patience, objective: best.objective }))
      return best;
  }
}

/** Principal directions where up to half of the samples are arbitrary, in any dimension. */
export const dhrPca = defineIterativeMethod({
  name: 'dhrPca',
  summary:
    'Principal directions where up to half of the samples are arbitrary, even with as many dimensions as samples.',
  citation: `${FENG}, Algorithm 1`,
  returns: `${MODEL_RETURNS}, with the \`weights\` of the samples and the trimmed variance as \`objective\`.`,
  notes: [
    'The thesis has no stop rule; the residual is the share of `patience` that is left. It takes about ten rounds at 40% of outliers, where the thesis reports two.',
    '`refit` is an addition. The trimmed variance picks components that are some degrees off, which hides outliers that are near.',
  ],
  inputs: [samplesInput],
  options: {
    rank: rankOption,
    ...options,
    centre: centreOption,
    refit: boolean(
      'End with the PCA of all but that share of the samples, those nearest to the subspace.',
    ).default(true),
  },
  limits,
  *steps([data], given, run): Steps<Fitted<Dhr>> {
    const rank = settleRank(data, given.rank, run);
    const { centre, isCentred } = chooseCentre(data, given.centre);
    const centred = subtractRow(data, centre);
    const fit = (weights: Float64Array): Candidate => {
      const { axes } = weightedPca(data, weights, rank, { centre, random: run.random });
      return { axes, projections: times(centred, axes) };
    };
    const { axes, ...found } = yield* dhrSteps(data.rows, fit, given);
    let reading = calibrate(data, { centre, axes });
    if (given.refit) {
      const inliers = leastOf(reading.distances.from, Math.round((1 - given.share) * data.rows));
      reading = calibrate(data, { centre, axes: fit(inliers).axes });
    }
    return modelWith(reading, {
      ...found,
      parameters: { rank, centre: isCentred },
    });
  },
});

/** DHR-PCA in the feature space of a kernel. */
export const kernelDhrPca = defineIterativeMethod({
  name: 'kernelDhrPca',
  summary: '`dhrPca` from a kernel matrix, for components that are not linear.',
  citation: `${FENG}, chapter 2`,
  returns: `${MODEL_RETURNS} of the rows of the kernel, with \`weights\` and \`objective\`: a new sample is its kernel values against the old ones. The \`components\` are coefficients, orthonormal in the feature space, and the scores are only the distances within their span.`,
  notes: [
    "The thesis takes the kernel's plain eigenvectors as coefficients, without the weights and without their scaling.",
  ],
  inputs: [symmetricInput('kernel')],
  options: {
    rank: rankOf('The dimension of the subspace.').default(1),
    ...options,
    centre: boolean(
      'Centre the samples on their mean in the feature space, which outliers can pull.',
    ).default(false),
  },
  limits,
  *steps([kernel], { rank, centre: isCentred, ...given }, { random }): Steps<Fitted<Dhr>> {
    requireSamples('kernel', kernel, rank);
    const centre = isCentred ? columnMeans(kernel) : new Float64Array(kernel.cols);
    const centred = isCentred ? centreColumns(transposed(centreColumns(kernel))) : kernel;
    const fit = (weights: Float64Array): Candidate => {
      const roots = weights.map(Math.sqrt);
      const { s, v } = leadingSvd(
        new DenseOperator(scaleRows(scaleColumns(centred, roots), roots)),
        rank,
        1e-12,
        random,
      );
      fixSigns(v);
      const coefficients = scaleColumns(
        scaleRows(v, roots),
        s.map((value) => (value > 1e-12 * s[0] ? 1 / Math.sqrt(value) : 0)),
      );
      return {
        axes: isCentred ? centreColumns(coefficients) : coefficients,
        projections: times(centred, coefficients),
      };
    };
    const { axes, ...found } = yield* dhrSteps(kernel.rows, fit, given);
    const reading = calibrateWithin(kernel, { centre, axes });
    return modelWith(
      reading,
      { ...found, parameters: {} },
      { scores: reading.scores, threshold: 1, scorer: { kind: 'within' } },
    );
  },
});
