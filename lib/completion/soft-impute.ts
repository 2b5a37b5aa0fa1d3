// Soft-Impute: plain proximal gradient on loss(X) + lambda |X|_*, thresholding exactly.

import type { Random } from '../core/random.js';
import { tripletsAbove } from '../linalg/partial-svt.js';
import { defineIterativeMethod } from '../method/define.js';
import { observedInput } from '../method/input.js';
import { nuclearNormOptions, solveNuclearNorm } from './nuclear-norm.js';
import type { LeadingTriplets } from './proximal-gradient.js';

function exactTriplets(tolerance: number, random: Random): LeadingTriplets {
  return (z, { threshold, rank, maxRank, guess: start }) => {
    // The stop rule compares a step with threshold * sqrt(tolerance); this is far below that.
    const accuracy = 0.01 * threshold * Math.sqrt(tolerance);
    return tripletsAbove(z, { threshold, accuracy, rank, start, maxRank }, random);
  };
}

/** The classic nuclear-norm completion. `aisImpute` solves the same problem much faster. */
export const softImpute = defineIterativeMethod({
  name: 'softImpute',
  summary: 'Nuclear-norm completion by filling in and soft-thresholding, over and over.',
  citation: 'Mazumder, Hastie and Tibshirani (2010), as described by Yao and Kwok (2018)',
  returns: 'The same as `aisImpute`.',
  notes: [
    'It has no momentum, a fixed step and an exact partial SVD. `aisImpute` solves the same problem, with the same stop rule, much faster.',
  ],
  inputs: [observedInput('observed')],
  options: nuclearNormOptions,
  limits: { tolerance: 1e-4, maxIterations: 3000 },
  steps([observed], options, run) {
    const leadingTriplets = exactTriplets(options.tolerance, run.random);
    return solveNuclearNorm(
      observed,
      options,
      { momentum: false, step: 'fixed', leadingTriplets },
      run,
    );
  },
});
