import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { concentrate, CONCENTRATION_LIMITS } from './concentration.js';
import { type Fitted, modelWith } from './model.js';
import { MODEL_RETURNS, rankOption, samplesInput } from './samples.js';

/** Flags the samples that are far within a robust subspace, or far from it. */
export const robustDistances = defineIterativeMethod({
  name: 'robustDistances',
  summary:
    'Fits a subspace to the majority of the samples, and flags those that are far within it or far from it.',
  returns: `${MODEL_RETURNS}.`,
  notes: [
    'It starts from the half of the samples that stand out least along any direction, takes concentration steps, and then lets in every sample that the fit does not flag. The search runs on 1,000 samples, so the time is linear in their number.',
    "With ten inliers or more for each column, the distance from the subspace is in the deviations of each direction, so the columns' units do not matter.",
    'Any group that is apart from the majority is flagged, even a large one.',
  ],
  inputs: [samplesInput],
  options: { rank: rankOption },
  limits: CONCENTRATION_LIMITS,
  *steps([data], { rank }, { random }): Steps<Fitted> {
    const reading = yield* concentrate(data, rank, random);
    return modelWith(reading, { parameters: { rank: reading.gauge.axes.cols } });
  },
});
