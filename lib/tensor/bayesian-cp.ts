import type { Matrix } from '../core/matrix.js';
import { addScaled, average } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { boolean, integer } from '../method/option.js';
import { type Entries, pickEntries } from '../validation/entries.js';
import type { ChainState } from './cp-chain.js';
import { averageDraws, growChain, posteriorAt } from './cp-sampling.js';
import { CpModel, inSliceUnits, picksOf, unstack } from './cp.js';
import { provenRank } from './cp-rank.js';
import { holdOut, type Holdout, inUnits, isDense, rootMeanSquare } from './entries.js';
import type { TensorCandidate, TensorFit } from './front/problem.js';
import { observedTensorInput } from './input.js';
import { MODEL_RETURNS, type Validated } from './model.js';

export interface BayesianCpOutcome extends Required<Validated> {
  /** How many draws were averaged. */
  samples: number;
  parameters: { rank: number };
}

const LIMITS = { tolerance: 0.1, maxIterations: 1000 };
/** A trial needs only to be compared. */
const TRIAL_LIMITS = { ...LIMITS, maxIterations: 10 };

/** The sampler's priors are for entries of mean 0 and size 1. */
class Standardized {
  readonly offset: number;
  readonly unit: number;

  constructor({ values }: Entries) {
    const offset = average(values);
    const spread = rootMeanSquare(values.map((value) => value - offset));
    [this.offset, this.unit] = [offset, spread > 1e-12 * Math.abs(offset) ? spread : 0];
  }

  of(entries: Entries): Entries {
    return inUnits(entries, this.unit || Infinity, this.offset);
  }

  /** It takes the stack over. */
  model(observed: Entries, stack: Matrix): CpModel {
    const [first] = unstack(stack, observed.shape);
    addScaled(this.unit, first, 0, first, first);
    return new CpModel(observed, stack, this.offset);
  }
}

export const BAYESIAN_CP: TensorCandidate = {
  method: 'bayesianCp',
  exactShare: 0.98,
  needsNoTrial: true,
  enter({ entries, units }, run, earlier) {
    const standard = new Standardized(entries);
    const rival = Math.min(...earlier.map(({ loss }) => loss)) / standard.unit ** 2;
    let state: ChainState | undefined;
    let proven: number | undefined;
    function* fitOf(part: Entries, chain: ChainState): Steps<TensorFit> {
      const { stack } = yield* averageDraws(
        standard.of(part),
        chain,
        true,
        run.random,
        part !== entries,
      );
      const model = standard.model(part, stack);
      const [rank, { noise }] = [chain.stack.cols, chain];
      return {
        parameters: { rank, ordered: true },
        forecast(indices) {
          const { values, variances } = posteriorAt(
            model.stack,
            rank,
            picksOf(part.shape, indices),
          );
          // A model that cannot be held dense keeps no variance for each cell.
          const total = (open: number): number =>
            isDense(entries) ? open + noise * standard.unit ** 2 : 1;
          return {
            values: values.map((value) => value + model.offset),
            variances: variances.map(total),
          };
        },
        factored: {
          rank: proven ?? rank,
          model: () => (units ? inSliceUnits(part, model, units) : model),
        },
      };
    }
    const grown = ({ train, held }: Holdout, rank?: number): ChainState =>
      growChain({ train: standard.of(train), held: standard.of(held) }, rank, true, run, rival)
        .state;
    return {
      trial(train, held) {
        // A later fold has nothing to choose, so it needs no held entries.
        state = held
          ? grown({ train, held })
          : grown({ train, held: pickEntries(train, Int32Array.of(0)) }, state?.stack.cols);
        const fit = run.drive(fitOf(train, state), 'validation', TRIAL_LIMITS);
        if (held)
          proven = provenRank(
            state,
            train.values.length,
            standard.offset / (standard.unit || 1),
            standard.of(held),
          );
        return fit;
      },
      finish: () => ({
        steps: fitOf(entries, state ?? grown(holdOut(entries, run.random))),
        limits: LIMITS,
      }),
    };
  },
};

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
  limits: LIMITS,
  *steps([observed], { rank, ordered }, run): Steps<CpModel & BayesianCpOutcome> {
    const standard = new Standardized(observed);
    const { state, error } = growChain(
      holdOut(standard.of(observed), run.random),
      rank,
      ordered,
      run,
    );
    const { stack, samples } = yield* averageDraws(
      standard.of(observed),
      state,
      ordered,
      run.random,
    );
    return Object.assign(standard.model(observed, stack), {
      samples,
      validationError: standard.unit * Math.sqrt(error),
      parameters: { rank: state.stack.cols },
    });
  },
});
