import { ROBUST_LOSSES } from '../backend/backend.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { dataOption } from '../method/input.js';
import {
  choice,
  integer,
  nonNegative,
  numeric,
  positive,
  type Resolved,
} from '../method/option.js';
import { YAO_NORT } from '../method/sources.js';
import { checkGraph, type Graph, GRAPH_EXPECTED } from '../optim/graph.js';
import { lossOption, requireSuitedTo } from '../optim/loss.js';
import { magnitudeQuantile, median, NORMAL_MEDIAN } from '../optim/robust-scale.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import type { Entries } from '../validation/entries.js';
import { rootMeanSquare } from './entries.js';
import { heldError, namedLoss, smoothedLoss } from './entry-loss.js';
import { GraphTerm } from './graph-term.js';
import { observedTensorInput } from './input.js';
import { MODEL_RETURNS } from './model.js';
import {
  type Overlapped,
  overlappedOptions,
  type OverlappedPlan,
  overlappedPlan,
  solveOverlapped,
} from './overlapped.js';

const returns = `${MODEL_RETURNS} with \`terms\` and \`ranks\`.`;
const limits = { tolerance: 1e-5, maxIterations: 2000 };

const nortOptions = {
  ...overlappedOptions,
  loss: lossOption,
  graph: dataOption<SparseMatrix, Graph>(
    'How alike the slices of the first mode are. It fills in slices with no entry.',
    GRAPH_EXPECTED,
    checkGraph,
  ).auto('none'),
  graphWeight: nonNegative("The weight of the graph's term.").default(0.05),
};

export function nortPlan(
  observed: Entries,
  options: Resolved<typeof nortOptions>,
  run: Run,
): OverlappedPlan {
  const loss = namedLoss(options.loss);
  const graph = options.graph && new GraphTerm(observed.shape, options.graph, options.graphWeight);
  const unit = rootMeanSquare(observed.values) || 1;
  return overlappedPlan(
    observed,
    options,
    { unit, power: 2, lossAt: () => loss, graph, error: heldError(options.loss) },
    run,
  );
}

/** Completes a sparse tensor that is low-rank in several modes at once. */
export const nort = defineIterativeMethod({
  name: 'nort',
  summary:
    'Completes a sparse tensor that is low-rank in several modes at once, with a concave penalty on each.',
  citation: `${YAO_NORT}, Algorithm 2`,
  returns,
  notes: [
    "The paper sums the modes' proximal steps, which diverges; here they are averaged. Its step is lengthened to the inverse of the loss's curvature, its test of the momentum compares the loss alone, and the continuation is added. Its graph term has the wrong sign and factor.",
    "The penalties are those of `shrinkSingularValues`. `theta` defaults to the root mean square of the data, twice that for `mcp`, 3.7 for `scad` and 1 for `tnn`; `scad`'s knots are in units of that root mean square, as is the objective.",
    'Each mode holds a factor with a row per fibre, so memory and a fixed part of each step grow with the volume over the size of a mode. Steps shrink with the observed share: under about 1%, `bayesianCp` is far better.',
  ],
  inputs: [observedTensorInput],
  options: nortOptions,
  limits,
  *steps([observed], options, run): Steps<Overlapped> {
    requireSuitedTo(options.loss, observed);
    return yield* solveOverlapped(observed, nortPlan(observed, options, run), options, run);
  },
});

/** Stages of smoothing for each halving of lambda, while it is tuned. */
const STAGES_PER_HALVING = 3;

/** `nort` where some observed entries are gross errors. */
export const nortRobust = defineIterativeMethod({
  name: 'nortRobust',
  summary: 'Completes or cleans a tensor in which some observed entries are gross errors.',
  citation: `${YAO_NORT}, Algorithm 3`,
  returns: `${returns} Its \`validationError\` is the median absolute error.`,
  notes: [
    'The corner of the loss is rounded, within a width that starts at half a typical entry and shrinks by stages. Each stage resets the step and starts from the last, which the paper leaves out. See `nort` for the rest.',
  ],
  inputs: [observedTensorInput],
  options: {
    ...overlappedOptions,
    loss: choice('The loss on an absolute error.', ROBUST_LOSSES).default('l1'),
    lossScale: positive('The error at which the loss starts to flatten.')
      .inDataUnits()
      .auto('a typical entry'),
    decay: numeric(
      'The factor by which a stage shrinks the width.',
      'a number from 0.5 to 1',
      (x) => x >= 0.5 && x <= 1,
    ).default(0.9),
    stages: integer('How many stages shrink it.', 0, 100).default(30),
  },
  limits,
  *steps([observed], options, run): Steps<Overlapped> {
    const { values } = observed;
    const unit = magnitudeQuantile(values, 0.5) / NORMAL_MEDIAN || rootMeanSquare(values) || 1;
    const lossWithin = smoothedLoss({
      name: options.loss,
      theta: (options.lossScale ?? unit) / unit,
    });
    const pace = options.lambda === undefined ? STAGES_PER_HALVING : 1;
    const plan = overlappedPlan(
      observed,
      options,
      {
        unit,
        power: 1,
        lossAt: ({ index }) =>
          lossWithin(0.5 * options.decay ** Math.min(pace * index, options.stages)),
        laterStages: options.stages,
        error: (predicted, held) => median(predicted.map((value, p) => Math.abs(value - held[p]))),
      },
      run,
    );
    return yield* solveOverlapped(observed, plan, options, run);
  },
});
