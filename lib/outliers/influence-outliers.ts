import { rowRange } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { choice, positive } from '../method/option.js';
import { VIDAL } from '../method/sources.js';
import { readInliers, settleRank } from './concentration.js';
import { cutoffOf, RESOLUTION } from './distances.js';
import { influences, scatterOf } from './influence.js';
import { type Fitted, modelWith } from './model.js';
import { MODEL_RETURNS, rankOption, samplesInput } from './samples.js';

const MOST_STEPS = 50;

/** Scores each sample by how far leaving it out moves the PCA subspace. */
export const influenceOutliers = defineIterativeMethod({
  name: 'influenceOutliers',
  summary: 'Scores each sample by how far leaving it out moves the subspace of plain PCA.',
  citation: `${VIDAL}, equations 3.73-3.75`,
  returns: `${MODEL_RETURNS}. A new sample's score is how far adding it would move the subspace.`,
  notes: [
    'Equation 3.74 must project the difference of the two centres; as printed it is not 0 even for the same subspace. For `sum`, that shift is divided by the size of the data.',
    'Each change is solved exactly in the subspace and the next 12 components. A step scores some of the samples; any that a limit cuts off score 0. Outliers that agree with each other hide each other.',
  ],
  inputs: [samplesInput],
  options: {
    rank: rankOption,
    measure: choice(
      'The largest principal angle in radians, the shift of the centre off the subspace, or both.',
      ['angle', 'centre', 'sum'],
    ).default('centre'),
    threshold: positive('The largest score of an inlier.').auto(
      'where the bulk of the scores ends',
    ),
  },
  limits: { tolerance: 0, maxIterations: MOST_STEPS },
  *steps([data], { measure, ...given }, run): Steps<Fitted> {
    const rank = settleRank(data, given.rank, run);
    const scatter = scatterOf(data, rank, measure);
    const [scores, stride] = [new Float64Array(data.rows), Math.ceil(data.rows / MOST_STEPS)];
    let done = 0;
    do {
      const batch = rowRange(data, Math.min(stride, data.rows - done), done);
      scores.set(influences(scatter, batch, -1), done);
      done += batch.rows;
    } while (yield { residual: 1 - done / data.rows });

    const floor = (RESOLUTION * (measure === 'centre' ? scatter.unit : 1)) / data.rows;
    const { threshold = cutoffOf(scores, measure === 'centre' ? data.cols - rank : 1, floor) } =
      given;
    const verdict = { scores, threshold, scorer: { kind: 'influence', scatter } } as const;
    return modelWith(
      readInliers(data, verdict, rank),
      { parameters: { rank, threshold } },
      verdict,
    );
  },
});
