import { LowRankError } from '../core/errors.js';
import { formatShape } from '../core/matrix.js';
import { unitRows } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { positive } from '../method/option.js';
import { VIDAL } from '../method/sources.js';
import { readInliers } from './concentration.js';
import { type Fitted, modelWith } from './model.js';
import { REPRESENTATION_LIMITS, selfRepresentation } from './representation.js';
import { MODEL_RETURNS, rankOption, requireSamples, samplesInput } from './samples.js';

const MOST_SAMPLES = 5000;

/** Flags the samples that the others can make only with a large l1 norm. */
export const l1Outliers = defineIterativeMethod({
  name: 'l1Outliers',
  summary:
    'Flags the samples that the others can add up to only with a large l1 norm; most may be outliers.',
  citation: `${VIDAL}, Theorem 3.13`,
  returns: `${MODEL_RETURNS}, whose scores are those norms: 1e6 for a sample outside the span of the others.`,
  notes: [
    'It is for inliers that lie exactly in subspaces through 0, and needs more samples than columns. The chapter gives no solver; this is ADMM, in memory of samples x samples.',
  ],
  inputs: [samplesInput],
  options: {
    rank: rankOption,
    threshold: positive('The largest norm of an inlier.').auto("the theorem's"),
  },
  limits: REPRESENTATION_LIMITS,
  *steps([data], { rank, ...given }): Steps<Fitted> {
    const { rows, cols } = data;
    requireSamples('data', data, rank);
    if (rows <= cols)
      throw new LowRankError(
        'INVALID_INPUT',
        `l1Outliers needs more samples than columns, and got ${formatShape(data)}; use randomWalkOutliers`,
      );
    if (rows > MOST_SAMPLES)
      throw new LowRankError(
        'TOO_LARGE',
        `l1Outliers takes up to ${MOST_SAMPLES} samples, and got ${rows}; use robustDistances`,
      );
    const density = (rows - 1) / cols;
    const {
      threshold = Math.sqrt(
        (2 * cols) / (Math.PI * (density <= Math.E ? density : Math.E * Math.log(density))),
      ),
    } = given;
    const atoms = unitRows(data);
    const verdict = {
      scores: yield* selfRepresentation(atoms),
      threshold,
      scorer: { kind: 'representation', atoms },
    } as const;
    const reading = readInliers(data, verdict, rank);
    return modelWith(
      reading,
      { parameters: { rank: reading.gauge.axes.cols, threshold } },
      verdict,
    );
  },
});
