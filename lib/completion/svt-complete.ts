// Minimise threshold |A|_* + |A|^2 / 2 subject to A = X where observed, by ascent on the dual.

import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import { ratio, sumSquares } from '../linalg/dense.js';
import { countAbove, LowRank, toFactors } from '../linalg/low-rank.js';
import { SparseOperator } from '../linalg/operator.js';
import { tripletsAbove } from '../linalg/partial-svt.js';
import { truncateSvd } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import { observedInput } from '../method/input.js';
import { positive, rank } from '../method/option.js';
import { findUndetermined } from '../optim/coverage.js';
import { Compaction } from './compaction.js';
import { observedShare, residualsOf, typicalSize } from './entries.js';
import { VIDAL } from '../method/sources.js';
import { identifiableRank } from './tuning.js';

/** Any step under 2 converges. */
const SAFE_STEP = 1.9;

/** Completes clean data of unknown rank, matching every observed entry. */
export const svtComplete = defineIterativeMethod({
  name: 'svtComplete',
  summary:
    'Singular value thresholding: completes clean data of unknown rank, matching every entry.',
  citation: `${VIDAL}, Algorithm 3.2`,
  returns: '`{ lowRank, undetermined }`.',
  notes: [
    'The residual is the relative error on the observed entries. On noisy data, set `tolerance` to the relative noise, or use `aisImpute`.',
    'Only a step under 2 is sure to converge. A given `step` that diverges stops as `stalled`; the default one falls back towards 1.9. It stops as `stalled`, too, where the rank reaches `maxRank`.',
  ],
  inputs: [observedInput('observed')],
  options: {
    threshold: positive("The chapter's tau. The larger, the closer to the least nuclear norm.")
      .inDataUnits()
      .auto('5 sqrt(rows cols) times a typical entry'),
    step: positive("The chapter's beta.").auto('1.2 over the observed share'),
    maxRank: rank('The rank at which to give up.').auto('the most that the entries can determine'),
  },
  limits: { tolerance: 1e-6, maxIterations: 2000 },
  *steps([data], options, { random }) {
    const compaction = new Compaction(data);
    const { observed } = compaction;
    const shorter = Math.min(observed.rows, observed.cols);
    const threshold =
      options.threshold ??
      5 * Math.sqrt(observed.rows * observed.cols) * typicalSize(observed.values);
    const maxRank = options.maxRank ?? identifiableRank(observed);
    let step = options.step ?? Math.max(1.2 / observedShare(observed), 1.2);
    const multipliers = observed.withValues(new Float64Array(observed.count));
    const errors = observed.values.slice();
    const norm = Math.sqrt(sumSquares(observed.values));
    let guess: Matrix | undefined;

    for (let rank = 0, residual = 1, least = 1; ;) {
      backend().combine(1, multipliers.values, step, errors, multipliers.values);
      const request = { threshold, accuracy: 1e-3 * residual * norm, rank, maxRank, start: guess };
      const found = tripletsAbove(new SparseOperator(multipliers), request, random);
      guess = found.v;
      const above = countAbove(found.s, threshold);
      rank = Math.min(above, maxRank);
      const { u, s, v } = truncateSvd(found, rank);
      const lowRank = new LowRank(
        u,
        s.map((value) => value - threshold),
        v,
      );
      residual = ratio(
        Math.sqrt(sumSquares(residualsOf(observed, toFactors(lowRank), errors).values)),
        norm,
      );

      if (options.step === undefined && residual > 1.5 * least && step > SAFE_STEP)
        [step, least] = [Math.max(step / 2, SAFE_STEP), residual];
      least = Math.min(least, residual);
      const stalled = residual > 1e3 || (above > maxRank && maxRank < shorter);
      if (yield { residual, rank, stalled }) continue;
      const undetermined = findUndetermined(compaction.counts, rank);
      return {
        lowRank: compaction.expand(lowRank),
        undetermined,
        parameters: { threshold, step, maxRank },
      };
    }
  },
});
