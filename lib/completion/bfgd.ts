// Minimise f(U V') + |U'U - V'V|^2 / 16 for a strongly convex f, with no SVD in the loop.

import { defineIterativeMethod } from '../method/define.js';
import { observedShare } from './entries.js';
import { descentOptions, solveByDescent } from './factored-descent.js';
import { observedObjective, problemInput } from './smooth-problem.js';

/** Gradient descent on both factors, for completion or any strongly convex function. */
export const bfgd = defineIterativeMethod({
  name: 'bfgd',
  summary:
    'Bi-factored gradient descent, for completion, matrix sensing or any strongly convex function.',
  citation: 'Park (2016), Algorithm 6',
  returns: '`{ lowRank, factors, objective, undetermined }`.',
  notes: [
    'For observed entries, f is half the squared error over the observed share. The residual is the relative change of the product in a step; the error is about 100 times that.',
    "The algorithm as printed subtracts the balancing term's gradient, and overflows. The step is halved whenever the objective would rise.",
  ],
  inputs: [problemInput],
  options: descentOptions,
  limits: { tolerance: 5e-6, maxIterations: 4000 },
  *steps([problem], options, run) {
    const constant = options.step === 'fixed' ? 12 : 8;
    const form = {
      balance: 1,
      curvature: (smoothness: number, norm: number) =>
        constant * Math.max(smoothness, 1 / 8) * norm,
    };
    const { parameters, ...result } = yield* solveByDescent(
      problem,
      form,
      options,
      {
        lambda: 0,
        objective: (observed) =>
          observedObjective(observed, 'square', 1, 1 / (observedShare(observed) || 1)),
      },
      run,
    );
    return { ...result, parameters: { rank: parameters.rank } };
  },
});
