// AIS-Impute: accelerated proximal gradient on loss(X) + lambda |X|_*, thresholding inexactly.

import type { Random } from '../core/random.js';
import { Workspace } from '../core/workspace.js';
import { powerSvd } from '../linalg/approximate-svt.js';
import { startingBlock } from '../linalg/basis.js';
import { blockWidth } from '../linalg/partial-svd.js';
import { defineIterativeMethod } from '../method/define.js';
import { observedInput } from '../method/input.js';
import { boolean, choice, integer, type Resolved } from '../method/option.js';
import { nuclearNormOptions, solveNuclearNorm } from './nuclear-norm.js';
import type { LeadingTriplets } from './proximal-gradient.js';

export const accelerationOptions = {
  momentum: boolean('Extrapolate from the last two iterates.').default(true),
  step: choice(
    "`fixed` is the paper's step, 1 over the smoothness of the loss; `adaptive` is a line search.",
    ['adaptive', 'fixed'],
  ).default('adaptive'),
  powerIterations: integer('Passes of the power method in each step.', 0, 1000).default(1),
};

/** A few passes of the power method, from the last step's vectors. */
function powerTriplets(passes: number, random: Random): LeadingTriplets {
  const workspace = new Workspace();
  return (z, { rank, maxRank, guess }) => {
    // A block that the rank filled may have cut it short, so it grows faster.
    const wanted = Math.min(rank === guess.cols ? 1.5 * rank : rank, maxRank);
    const width = Math.min(blockWidth(Math.max(wanted, 3)), z.rows, z.cols);
    return powerSvd(z, startingBlock(z.cols, width, random, guess), passes, workspace);
  };
}

export function acceleratedSolver(
  { momentum, step, powerIterations }: Resolved<typeof accelerationOptions>,
  random: Random,
) {
  return { momentum, step, leadingTriplets: powerTriplets(powerIterations, random) };
}

/** Fills in a large sparse matrix with a convex model that finds its own rank. */
export const aisImpute = defineIterativeMethod({
  name: 'aisImpute',
  summary: 'Nuclear-norm completion of a large sparse matrix, by accelerated inexact Soft-Impute.',
  citation: 'Yao and Kwok (2018), Algorithm 3',
  returns: '`{ lowRank, objective, undetermined }`, and `validationLoss` where it chose lambda.',
  notes: [
    'It minimises the loss on the observed entries plus lambda |X|_*, with no centring.',
    "The paper's fixed step moves only the observed share of the way. The default line search takes steps up to 1 over that share, and reaches the same optimum in a fraction of the iterations.",
    'The paper warm-starts the power method from the last two iterates and makes three passes. Here the block also keeps a few vectors from under the threshold, which lets the rank grow from 0 and makes one pass enough.',
    'On noisy ratings the refit predicts worse than a smaller lambda without it, so try `refit: false`.',
    'The residual is the larger of the relative change in the objective, which the paper uses, and the squared gradient mapping relative to lambda^2 rank, so slow progress does not pass for convergence.',
  ],
  inputs: [observedInput('observed')],
  options: { ...nuclearNormOptions, ...accelerationOptions },
  limits: { tolerance: 1e-4, maxIterations: 1000 },
  steps: ([observed], options, run) =>
    solveNuclearNorm(observed, options, acceleratedSolver(options, run.random), run),
});
