// Minimise |P(X - O)|^2 / 2 + lambda (|X|_* - |X|_F) by its proximal map.

import { sum, sumSquares } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import { observedInput } from '../method/input.js';
import { acceleratedSolver, accelerationOptions } from './ais-impute.js';
import { spectralOptions, spectralPlan } from './nuclear-norm.js';
import { NUCLEAR_NORM, proximalGradient, type SpectralPenalty } from './proximal-gradient.js';
import { solveCompletion, withParameters } from './solve.js';

export const NNFN_PENALTY: SpectralPenalty = {
  value: (s) => sum(s) - Math.sqrt(sumSquares(s)),
  shrink(s, level) {
    const shrunk = NUCLEAR_NORM.shrink(s, level);
    const norm = Math.sqrt(sumSquares(shrunk));
    // Rank one costs nothing, so the largest value always survives.
    return norm > 0
      ? shrunk.map((value) => value * (1 + level / norm))
      : s.map((value, k) => (k === 0 ? value : 0));
  },
};

/** The model of `nnfn`, with the rank found by thresholding. */
export const nnfnProximal = defineIterativeMethod({
  name: 'nnfnProximal',
  summary:
    'Completion penalised by the nuclear norm less the Frobenius norm; it finds its own rank.',
  citation: 'Wang, Yao and Kwok (2021), Algorithm 1',
  returns: '`{ lowRank, objective, undetermined }`.',
  notes: [
    'The paper stores the matrix densely. This is the loop of `aisImpute`, with its stop rule, around the other proximal map.',
    'The penalty is 0 at rank 1, so no lambda gives rank 0. A graph over the rows is an option of `nnfn` only.',
  ],
  inputs: [observedInput('observed')],
  options: { ...spectralOptions, ...accelerationOptions },
  limits: { tolerance: 1e-4, maxIterations: 1000 },
  *steps([data], options, run) {
    const solver = {
      ...acceleratedSolver(options, run.random),
      loss: 'square' as const,
      decay: options.decay,
      penalty: NNFN_PENALTY,
    };
    const solved = yield* solveCompletion(
      data,
      {
        ...spectralPlan(options, 'square', run),
        fit: (observed, { lambda, rank: maxRank }, start) =>
          proximalGradient(observed, { ...solver, lambda, maxRank, start }, run.random),
      },
      run,
    );
    return withParameters(solved, 'lambda');
  },
});
