// minimise loss(X_1 + ... + X_D) + sum_d lambda_d |unfolding d of X_d|_*

import { Workspace } from '../core/workspace.js';
import { sum } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { boolean, positive, type Resolved } from '../method/option.js';
import { YAO_KWOK } from '../method/sources.js';
import { lossOption, requireSuitedTo } from '../optim/loss.js';
import type { Entries } from '../validation/entries.js';
import { rootMeanSquare } from './entries.js';
import { type EntryLoss, heldError, namedLoss } from './entry-loss.js';
import { observedTensorInput } from './input.js';
import { type Layout, maxRankOption, ModeFit } from './mode-fit.js';
import { MODEL_RETURNS } from './model.js';
import { type Descent, followPath, type PathResult, type Plan } from './path.js';
import { refitTerms } from './refit.js';

function latentDescent(
  entries: Entries,
  layout: Layout,
  loss: EntryLoss,
  refit: boolean,
  run: Run,
): Descent {
  const { shape, values } = entries;
  const fit = new ModeFit(entries, layout, run.random);
  const weights = shape.map((size) => Math.sqrt(Math.max(...shape) / size));
  const size = 1 / (shape.length * loss.curvature);
  const slope = new Float64Array(values.length);
  loss.total(slope, values, slope);
  let [streak, last] = [1, Infinity];
  return {
    fit,
    topLambda: Math.max(...fit.largestValues(slope).map((value, mode) => value / weights[mode])),
    step({ lambda }) {
      const momentum = (streak - 1) / (streak + 2);
      loss.total(fit.extrapolate(momentum, slope), values, slope);
      fit.step({
        momentum,
        slope,
        size,
        shrink: (s, mode) => s.map((value) => Math.max(value - size * lambda * weights[mode], 0)),
      });
      const objective = fit.tracks.reduce(
        (total, { now }, mode) => total + lambda * weights[mode] * sum(now.s),
        loss.total(fit.predicted, values, null),
      );
      [streak, last] = [objective > last ? 1 : streak + 1, objective];
      return objective;
    },
    answer: () => (refit ? refitTerms(fit, entries, loss, run) : fit.modeTerms()),
  };
}

const options = {
  lambda: positive(
    'The weight of the longest mode; another has it times the root of how much shorter it is.',
  )
    .inDataUnits()
    .auto('chosen on held-out entries'),
  loss: lossOption,
  refit: boolean('Refit the singular values without the penalty.').default(true),
  maxRank: maxRankOption,
};

export function latentPlan(
  observed: Entries,
  { loss, refit, maxRank }: Resolved<typeof options>,
  run: Run,
): Plan {
  const unit = rootMeanSquare(observed.values) || 1;
  const layout: Layout = {
    modes: [...observed.shape.keys()],
    joins: 'sum',
    maxRank,
    workspace: new Workspace(),
  };
  return {
    unit,
    lambdaUnit: unit,
    start: (entries) => latentDescent(entries, layout, namedLoss(loss), refit, run),
    error: heldError(loss),
  };
}

/** Completes a sparse tensor that is low-rank in only some of its modes. */
export const aisImputeTensor = defineIterativeMethod({
  name: 'aisImputeTensor',
  summary:
    'Completes a sparse tensor that is low-rank in only some of its modes, by the scaled latent nuclear norm.',
  citation: `${YAO_KWOK}, Algorithm 4`,
  returns: `${MODEL_RETURNS} with \`terms\` and \`ranks\`.`,
  notes: [
    'The printed step has the wrong sign, and is too long by the root of the order.',
    'Each term holds only the fibres that have an entry, so memory follows the entries. An entry is 0 if none of its fibres has one: on a very sparse tensor use `bayesianCp`.',
    'The objective is that of the data over its root mean square.',
  ],
  inputs: [observedTensorInput],
  options,
  limits: { tolerance: 1e-5, maxIterations: 2000 },
  *steps([observed], options, run): Steps<PathResult> {
    requireSuitedTo(options.loss, observed);
    return yield* followPath(observed, latentPlan(observed, options, run), options, run);
  },
});
