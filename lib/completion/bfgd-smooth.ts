// Minimise f(U V') + lambda (|U|^2 + |V|^2) / 2 for an f that is merely smooth, such as a 1-bit loss.

import { backend } from '../backend/index.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import { defineIterativeMethod } from '../method/define.js';
import { choice, nonNegative, positive } from '../method/option.js';
import { requireSuitedTo } from '../optim/loss.js';
import { descentOptions, solveByDescent } from './factored-descent.js';
import { topLambda } from './nuclear-norm.js';
import { observedObjective, problemInput } from './smooth-problem.js';
import { BY_VALIDATION } from './solve.js';

export const lossFor = ({ values }: SparseMatrix): 'logistic' | 'square' =>
  values.every((value) => Math.abs(value) === 1) ? 'logistic' : 'square';

/** Fits a low-rank matrix of scores to entries of +1 and -1. */
export const bfgdSmooth = defineIterativeMethod({
  name: 'bfgdSmooth',
  summary: 'Bi-factored gradient descent for yes/no entries: 1-bit completion and logistic PCA.',
  citation: 'Park (2016), equations 4.13-4.15',
  returns: '`{ lowRank, factors, objective, undetermined }`.',
  notes: [
    'The thesis has no ridge, which is `lambda: 0`. Its fit then runs away: the signs stay right while the scores grow without bound.',
    'The residual is the relative change of the product in a step.',
  ],
  inputs: [problemInput],
  options: {
    ...descentOptions,
    lambda: nonNegative('The ridge on both factors.')
      .inDataUnits()
      .auto(`${BY_VALIDATION}; 0 for a function`),
    loss: choice('The loss on each observed entry.', ['logistic', 'probit', 'square']).auto(
      '`logistic` if every entry is +1 or -1, else `square`',
    ),
    noise: positive('The scale of the noise that was added before taking signs.').default(1),
  },
  limits: { tolerance: 5e-6, maxIterations: 4000 },
  *steps([problem], options, run) {
    const loss = options.loss ?? (problem instanceof SparseMatrix ? lossFor(problem) : 'square');
    if (problem instanceof SparseMatrix) requireSuitedTo(loss, problem);
    const unit = loss === 'square' ? 1 : options.noise;
    const constant = options.step === 'fixed' ? 20 : 15;
    const range = (observed: SparseMatrix) => {
      const top = topLambda(observed, loss, run) / unit;
      return { top: top / 2, guess: top / 10 };
    };
    const { parameters, ...result } = yield* solveByDescent(
      problem,
      {
        balance: 0,
        curvature: (smoothness, norm, gradient) => constant * smoothness * norm + 3 * gradient,
      },
      options,
      {
        lambda: options.lambda ?? range,
        objective: (observed) => observedObjective(observed, loss, unit, 1),
        judge: (predicted, held) =>
          backend().loss(
            loss,
            predicted.map((score) => score / unit),
            held,
            null,
          ),
      },
      run,
    );
    return { ...result, parameters: { ...parameters, loss } };
  },
});
