// Two papers reach the convex problem of RowSplit, each with its own weight, penalty and order of steps.

import type { Matrix } from '../core/matrix.js';
import {
  ratio,
  rowDots,
  rowNorms,
  subtractRow,
  sum,
  sumAbs,
  takeColumns,
} from '../linalg/dense.js';
import type { LowRank } from '../linalg/low-rank.js';
import { fixSigns } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { boolean, nonNegative, positive, rank as rankOf } from '../method/option.js';
import { MCCOY, VIDAL } from '../method/sources.js';
import { magnitudeQuantile } from '../optim/robust-scale.js';
import { settleRank } from './concentration.js';
import { calibrate } from './gauge.js';
import { type Fitted, modelWith } from './model.js';
import { chooseCentre } from './pca.js';
import { RowSplit } from './row-split.js';
import { centreOption, MODEL_RETURNS, samplesInput } from './samples.js';

const shared = {
  noise: nonNegative('The standard deviation of any noise in every entry.')
    .inDataUnits()
    .default(0),
  rank: rankOf(
    'How many components to keep. Fewer come back where the low-rank part has fewer.',
  ).auto('those that stand above the noise of the inliers'),
};
const RETURNS = `${MODEL_RETURNS}, with the two parts of the centred data as \`lowRank\` and \`outlying\`. A score is the norm of what \`lowRank\` leaves of a sample.`;

/** Of a usual sample: a shorter row of C is the solver's error. */
const LEAST_OUTLYING = 1e-4;

export interface Parts {
  lowRank: LowRank;
  outlying: Matrix;
}

function describe<Extra extends { parameters: object }>(
  data: Matrix,
  centre: Float64Array,
  split: RowSplit,
  weight: number,
  rank: number,
  extra: (lowRank: LowRank) => Extra,
): Fitted<Parts> & Extra {
  const { lowRank, offsets: scores } = split.finish();
  const axes = takeColumns(lowRank.v, Math.min(rank, lowRank.rank));
  fixSigns(axes);
  const reading = calibrate(data, { centre, axes });
  // On noisy data every sample leaves something, so the bar is at least where the inliers' distances end.
  const usual = magnitudeQuantile(rowNorms(subtractRow(data, centre)), 0.5);
  const threshold = Math.max(LEAST_OUTLYING * usual, reading.gauge.fromCutoff);
  const fit = { centre, axes: lowRank.v, strengths: lowRank.s.map((value) => weight * value) };
  return modelWith(
    reading,
    { lowRank, outlying: split.outlying, ...extra(lowRank) },
    { scores, threshold, scorer: { kind: 'split', fit } },
  );
}

/** Separates whole outlying samples from a matrix of low rank, by convex optimisation. */
export const outlierPursuit = defineIterativeMethod({
  name: 'outlierPursuit',
  summary:
    'Separates whole outlying samples from a matrix of low rank, exactly, by convex optimisation.',
  citation: `${VIDAL}, equations 3.98-3.104`,
  returns: RETURNS,
  notes: [
    "It recovers the subspace and which samples are outliers; `lowRank` is not 0 on those. The theorem's weight can leave no low-rank part at all, and from 1 up nothing is an outlier.",
    'The solver is the ADMM of `pcp`, with whole rows shrunk. `lowLeverageDecomposition` solves the same problem for data that is not exactly of low rank.',
  ],
  inputs: [samplesInput],
  options: {
    lambda: positive('The weight of the outlying part.').auto('6 / sqrt(samples), at most 0.5'),
    ...shared,
    centre: boolean(
      'Centre the data on its geometric median first, which adds one to an exact rank.',
    ).default(false),
  },
  limits: { tolerance: 1e-7, maxIterations: 5000 },
  *steps([data], { noise, tolerance, ...given }, run): Steps<Fitted<Parts>> {
    const { lambda = Math.min(6 / Math.sqrt(data.rows), 0.5) } = given;
    const rank = settleRank(data, given.rank, run);
    const { centre } = chooseCentre(data, given.centre);
    const centred = subtractRow(data, centre);
    const mu = data.data.length / (4 * sumAbs(centred.data) || 1);
    const split = new RowSplit(
      centred,
      { weight: lambda, radius: noise * Math.sqrt(data.data.length), mu, tolerance },
      run.random,
    );
    do {
      split.stepLowRank();
      split.stepOutlying();
    } while (yield { residual: split.finishStep() });
    return describe(data, centre, split, lambda, rank, () => ({ parameters: { lambda, rank } }));
  },
});

/** Robust PCA in which no sample can have much leverage. */
export const lowLeverageDecomposition = defineIterativeMethod({
  name: 'lowLeverageDecomposition',
  summary:
    'Splits off what is needed for no sample to have much leverage, and takes the components of the rest.',
  citation: `${MCCOY}, Algorithm 2`,
  returns: `${RETURNS} It also has the \`leverages\`, each at most gamma^2, and the \`objective\` with its relative duality \`gap\`.`,
  notes: [
    "The paper's stop rule can take many thousands of steps, so this also stops once the duality gap is under `tolerance`.",
    'The default `gamma` gives good components; for exact flags on data of rank r, try r / sqrt(samples). The paper has no solver for `noise`.',
  ],
  inputs: [samplesInput],
  options: {
    gamma: positive('The weight of the outlying part, and the root of the largest leverage.').auto(
      '0.8 sqrt(cols / samples), at most 0.8',
    ),
    ...shared,
    centre: centreOption,
  },
  limits: { tolerance: 1e-7, maxIterations: 5000 },
  *steps(
    [data],
    { noise, tolerance, ...given },
    run,
  ): Steps<Fitted<Parts & { leverages: Float64Array; objective: number; gap: number }>> {
    const { gamma = 0.8 * Math.sqrt(Math.min(data.cols / data.rows, 1)) } = given;
    const rank = settleRank(data, given.rank, run);
    const { centre, isCentred } = chooseCentre(data, given.centre);
    const centred = subtractRow(data, centre);
    const root = Math.sqrt(data.data.length);
    const split = new RowSplit(
      centred,
      { weight: gamma, radius: noise * root, mu: root / (sum(rowNorms(centred)) || 1), tolerance },
      run.random,
    );
    for (;;) {
      split.stepOutlying();
      split.stepLowRank();
      const [residual, objective] = [split.finishStep(), split.objective()];
      const gap = Math.max(ratio(objective - split.bound, objective || 1), 0);
      if (yield { residual: noise > 0 ? gap : Math.min(residual, gap), objective }) continue;
      return describe(data, centre, split, gamma, rank, ({ u }) => ({
        leverages: rowDots(u, u),
        objective,
        gap,
        parameters: { gamma, rank, centre: isCentred },
      }));
    }
  },
});
