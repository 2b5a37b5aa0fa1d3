import { addScaled, average } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { boolean, integer } from '../method/option.js';
import { averageDraws, growChain } from './cp-sampling.js';
import { CpModel, unstack } from './cp.js';
import { holdOut, inUnits, rootMeanSquare } from './entries.js';
import { observedTensorInput } from './input.js';
import { MODEL_RETURNS, type Validated } from './model.js';

export interface BayesianCpOutcome extends Required<Validated> {
  /** How many draws were averaged. */
  samples: number;
  parameters: { rank: number };
}

/** Bayesian CP decomposition by Gibbs sampling: nothing to tune. */
export const bayesianCp = defineIterativeMethod({
  name: 'bayesianCp',
  summary: 'Completes a tensor as a sum of rank-one tensors, by Gibbs sampling: nothing to tune.',
  citation: 'after Xiong, Chen, Huang, Schneider and Carbonell (2010)',
  returns: `${MODEL_RETURNS} with \`factors\`, \`offset\`, \`samples\` and \`validationError\`. It is a mean of draws, so its factors have \`rank\` columns for every five of them.`,
  notes: [
    'Each column of each factor has a Gaussian prior with a learnt mean, variance and correlation between neighbouring slices. So it smooths along modes that have an order, such as space or time, and leaves the others alone.',
    'The residual is the Monte Carlo error of the mean over the size of a prediction error, taking the draws as independent. The objective is the variance of the noise, over that of the data.',
    'Its memory follows the entries and the factors, whatever the volume.',
  ],
  inputs: [observedTensorInput],
  options: {
    rank: integer('The rank of each draw.', 1, 1000).auto(
      'doubled from 3 while held-out entries gain, up to 127',
    ),
    ordered: boolean('Learn whether neighbouring slices are alike.').default(true),
  },
  limits: { tolerance: 0.1, maxIterations: 1000 },
  *steps([observed], { rank, ordered }, run): Steps<CpModel & BayesianCpOutcome> {
    const offset = average(observed.values);
    const spread = rootMeanSquare(observed.values.map((value) => value - offset));
    const unit = spread > 1e-12 * Math.abs(offset) ? spread : 0;
    const entries = inUnits(observed, unit || Infinity, offset);

    const { state, error } = growChain(holdOut(entries, run.random), rank, ordered, run);
    const { stack, samples } = yield* averageDraws(entries, state, ordered, run.random);
    const [first] = unstack(stack, observed.shape);
    addScaled(unit, first, 0, first, first);
    return Object.assign(new CpModel(observed, stack, offset), {
      samples,
      validationError: unit * Math.sqrt(error),
      parameters: { rank: state.stack.cols },
    });
  },
});
