// PCA, refitted with weights on the samples that come from its own residuals.

import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import { addScaled, filled, norm, ratio, sumAbs, times, transposeTimes } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { choice, numeric, positive } from '../method/option.js';
import { VIDAL } from '../method/sources.js';
import { magnitudeQuantile } from '../optim/robust-scale.js';
import { settleRank } from './concentration.js';
import { leastOf, project, resolutionOf, standardNorms } from './distances.js';
import { calibrate } from './gauge.js';
import { type Fitted, modelWith } from './model.js';
import { type Flat, weightedPca } from './pca.js';
import { MODEL_RETURNS, rankOption, samplesInput } from './samples.js';

function mahalanobis(data: Matrix, weights: Float64Array): Float64Array {
  const pca = weightedPca(data, weights, data.cols);
  // A constant column has no variance, and no deviation to divide by it.
  const deviations = pca.variances.map(
    (variance) => Math.sqrt(Math.max(variance, 1e-13 * pca.variances[0])) || 1,
  );
  return standardNorms(project(data, pca).coordinates, deviations);
}

/** PCA that leaves out a fixed share of the samples. */
export const trimmedPca = defineIterativeMethod({
  name: 'trimmedPca',
  summary:
    'Multivariate trimming: PCA that leaves out a fixed share of the samples that fit worst.',
  citation: `${VIDAL}, equations 3.79-3.84`,
  returns: `${MODEL_RETURNS}, with \`weights\`: 1 for the samples that were kept, else 0. A sample that was left out need not be flagged.`,
  notes: [
    'It starts from plain PCA, so outliers that agree on a direction can hold it. The residual is the share of the samples that changed sides; it can cycle.',
  ],
  inputs: [samplesInput],
  options: {
    rank: rankOption,
    share: numeric(
      'The share to leave out, which must cover the outliers.',
      'a number from 0 to under 1',
      (x) => x >= 0 && x < 1,
    ).default(0.25),
    distance: choice(
      'What ranks the samples: their distance from the subspace, or from the centre in the full covariance.',
      ['subspace', 'mahalanobis'],
    ).default('subspace'),
  },
  limits: { tolerance: 0, maxIterations: 50 },
  *steps([data], { share, distance, ...given }, run): Steps<Fitted<{ weights: Float64Array }>> {
    const rank = settleRank(data, given.rank, run);
    const kept = Math.max(Math.round((1 - share) * data.rows), rank + 1);
    if (distance === 'mahalanobis' && kept <= data.cols)
      throw new LowRankError(
        'INVALID_OPTION',
        `distance 'mahalanobis' needs more kept samples than the ${data.cols} columns, and has ${kept}`,
      );
    const fit = (weights: Float64Array): Flat => weightedPca(data, weights, rank, run);
    for (let weights = filled(data.rows, 1); ;) {
      const [before, flat] = [weights, fit(weights)];
      const projection = project(data, flat);
      // Samples that fit to rounding are tied, or they would swap sides for ever.
      const floor = resolutionOf(projection, flat);
      weights = leastOf(
        distance === 'subspace'
          ? projection.offsets.map((offset) => Math.max(offset, floor))
          : mahalanobis(data, weights),
        kept,
      );
      const changed = sumAbs(weights.map((weight, i) => weight - before[i]));
      if (!(yield { residual: changed / data.rows }))
        return modelWith(calibrate(data, fit(weights), undefined, Math.min(0.5, 1 - share)), {
          weights,
          parameters: { rank },
        });
    }
  },
});

/** The weight that descends each loss, for a distance in units of the scale. */
const WEIGHTS = {
  cauchy: (u: number): number => 1 / (1 + u * u),
  gemanMcClure: (u: number): number => 1 / (1 + u * u) ** 2,
  huber: (u: number): number => 1 / Math.max(u, 1),
  l1: (u: number): number => 1e-3 / Math.max(u, 1e-3),
};

/** The sine of the angles between two subspaces, with the shift of the centre over `size`. */
function distanceBetween(a: Flat, b: Flat, size: number): number {
  const turn = norm(addScaled(1, b.axes, -1, times(a.axes, transposeTimes(a.axes, b.axes))).data);
  return Math.hypot(
    turn,
    ratio(Math.sqrt(backend().combine(1, a.centre, -1, b.centre, null)), size),
  );
}

/** PCA that smoothly discounts the samples that are far from it. */
export const irlsOutlierPca = defineIterativeMethod({
  name: 'irlsOutlierPca',
  summary:
    'PCA that smoothly discounts the samples that are far from its subspace, by reweighting.',
  citation: `${VIDAL}, Algorithm 3.9`,
  returns: `${MODEL_RETURNS}, with the \`weights\` of the samples, from 0 to 1.`,
  notes: [
    'The losses are those of `irlsRpca`. The weighted mean centres both steps; the listing leaves one undefined. It starts from plain PCA, so outliers that agree on a direction can hold it.',
  ],
  inputs: [samplesInput],
  options: {
    rank: rankOption,
    loss: choice('What a distance costs.', ['cauchy', 'gemanMcClure', 'huber', 'l1']).default(
      'cauchy',
    ),
    scale: positive('The distance at which the loss starts to flatten.')
      .inDataUnits()
      .auto('it falls with the median distance'),
  },
  limits: { tolerance: 1e-8, maxIterations: 500 },
  *steps([data], { loss, ...given }, run): Steps<Fitted<{ weights: Float64Array }>> {
    const rank = settleRank(data, given.rank, run);
    for (let [fit, scale] = [weightedPca(data, filled(data.rows, 1), rank, run), Infinity]; ;) {
      const [before, projection] = [fit, project(data, fit)];
      const floor = resolutionOf(projection, fit);
      const usual = Math.max(2 * magnitudeQuantile(projection.offsets, 0.5), floor);
      scale = given.scale ?? Math.min(scale, usual);
      const weights = projection.offsets.map((offset) =>
        Math.max(WEIGHTS[loss](offset / scale), 1e-100),
      );
      fit = weightedPca(data, weights, rank, run);
      const isExact = projection.offsets.every((offset) => offset <= floor);
      if (
        !(yield {
          residual: isExact ? 0 : distanceBetween(before, fit, Math.sqrt(fit.variances[0])),
        })
      )
        return modelWith(calibrate(data, fit), { weights, parameters: { rank, scale } });
    }
  },
});
