import { LowRankError } from '../core/errors.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { numeric } from '../method/option.js';
import { concentrate, CONCENTRATION_LIMITS, readInliers } from './concentration.js';
import { type Fitted, modelWith } from './model.js';
import { MODEL_RETURNS, rankOption, samplesInput } from './samples.js';
import { countVisits, representSteps, walkScores } from './walk.js';

const MOST_SAMPLES = 5000;

/** Flags the samples that no others use to represent themselves. */
export const randomWalkOutliers = defineIterativeMethod({
  name: 'randomWalkOutliers',
  summary:
    'Flags the samples that a random walk on their sparse self-representation rarely visits; for few samples of many dimensions.',
  returns: `${MODEL_RETURNS}, with the \`visits\` of each sample, whose mean is 1.`,
  notes: [
    'A score of 1 is a twentieth of the mean visits. The walk sees only directions, so a sample that is twice as far as `robustDistances` allows is flagged too.',
    'Outliers that closely resemble each other can keep the walk among them; exact copies cannot. A step represents up to 64 samples; the walk itself costs the cube of their number.',
  ],
  inputs: [samplesInput],
  options: {
    rank: rankOption,
    density: numeric(
      'How closely each sample is fitted; more uses more of the others.',
      'a finite number above 1',
      (x) => x > 1 && x < Infinity,
    ).default(10),
  },
  limits: { tolerance: 0, maxIterations: MOST_SAMPLES },
  *steps([data], { rank, density }, run): Steps<Fitted<{ visits: Float64Array }>> {
    if (data.rows > MOST_SAMPLES)
      throw new LowRankError(
        'TOO_LARGE',
        `randomWalkOutliers takes up to ${MOST_SAMPLES} samples, and got ${data.rows}; use robustDistances`,
      );
    const robust = run.drive(
      concentrate(data, rank, run.random),
      'distances',
      CONCENTRATION_LIMITS,
    );
    const graph = yield* representSteps(data, density);
    const visits = countVisits(graph.codes);
    const verdict = {
      scores: walkScores(visits, robust.scores),
      threshold: 1,
      scorer: { kind: 'walk', walk: { ...graph, visits } },
    } as const;
    const reading = readInliers(data, verdict, rank);
    return modelWith(reading, { visits, parameters: { rank: reading.gauge.axes.cols } }, verdict);
  },
});
