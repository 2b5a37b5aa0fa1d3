import { backend } from '../backend/index.js';
import { Tensor, volume } from '../core/tensor.js';
import { asColumn, pickRows } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { positive } from '../method/option.js';
import { tuneAlone } from '../validation/contest.js';
import { cellsOf, type Entries, type Indices, indicesOf } from '../validation/entries.js';
import { DenseModel, requireRoomForDense } from './dense-model.js';
import { isDense } from './entries.js';
import { arenaOf, type TensorCandidate, type TensorFit } from './front/problem.js';
import { observedTensorInput } from './input.js';
import { MODEL_RETURNS } from './model.js';
import { TensorNormalFit } from './normal/fit.js';
import { productCost } from './normal/mode-covariance.js';
import { fromSliceUnits, type SliceUnits, standardUnits, toSliceUnits } from './slice-units.js';

const LIMITS = { tolerance: 0, maxIterations: 1000 };
/** From nothing, and from a fit of most of the entries or under another prior. */
const [COLD_STEPS, WARM_STEPS] = [16, 10];
/** The last steps are averaged, which removes the noise of the draws. */
const AVERAGED_STEPS = 6;
const [FIRST_STRENGTH, STRENGTH_FACTOR] = [2, 5];
/** A later fit has had more steps, so another strength must gain this share to be taken. */
const LEAST_GAIN = 0.03;
const MOST_COST = 2e9;

function* emSteps(fit: TensorNormalFit, count: number, strength: number): Steps<TensorNormalFit> {
  let step = 0;
  do fit.step(1 / Math.max(1, ++step - (count - AVERAGED_STEPS)), strength);
  while (step < count && (yield { residual: 1 - step / count, provisional: true }));
  return fit;
}

function enter(entries: Entries, given: number | undefined, run: Run) {
  let [priorStrength, last] = [given ?? FIRST_STRENGTH, undefined as TensorNormalFit | undefined];
  let lastMode: number | undefined;
  const fitOf = (fit: TensorNormalFit, units: SliceUnits): TensorFit => {
    const [means, variances] = [fit.mean(), fit.variances()].map(asColumn);
    const forecast = (indices: Indices) => {
      const cells = cellsOf(entries.shape, indices);
      const standard = {
        values: pickRows(means, cells).data,
        variances: pickRows(variances, cells).data,
      };
      return fromSliceUnits(standard, indices, units);
    };
    return { forecast, parameters: { priorStrength } };
  };

  function trial(train: Entries, held?: Entries): TensorFit {
    // Units from all the entries would tell the fold about its held ones.
    const units = standardUnits(train);
    const fit = new TensorNormalFit(toSliceUnits(train, units), run.random);
    const after = (steps: number): TensorFit =>
      fitOf(run.drive(emSteps(fit, steps, priorStrength), 'validation', LIMITS), units);
    let best = after(COLD_STEPS);
    [last, lastMode] = [fit, units.mode];
    if (!held || given !== undefined) return best;
    const lossOf = ({ forecast }: TensorFit): number =>
      backend().combine(1, forecast(held.indices).values, -1, held.values, null);
    for (const factor of [STRENGTH_FACTOR, 1 / STRENGTH_FACTOR]) {
      for (let moves = 0; moves < 2 && !run.outOfTime; moves++) {
        priorStrength = Number(best.parameters.priorStrength) * factor;
        const next = after(WARM_STEPS);
        const gain = 1 - lossOf(next) / lossOf(best);
        if (gain > LEAST_GAIN) best = next;
        if (!(gain > 0.1)) break;
      }
      if (best.parameters.priorStrength !== FIRST_STRENGTH) break;
    }
    priorStrength = Number(best.parameters.priorStrength);
    return best;
  }

  function* solve(): Steps<TensorFit> {
    const units = standardUnits(entries);
    const start = units.mode === lastMode ? last : undefined;
    const fit = new TensorNormalFit(toSliceUnits(entries, units), run.random, start);
    return fitOf(yield* emSteps(fit, start ? WARM_STEPS : COLD_STEPS, priorStrength), units);
  }
  return { trial, finish: () => ({ steps: solve(), limits: LIMITS }) };
}

export const tensorNormalCandidate = (priorStrength: number): TensorCandidate => ({
  method: 'tensorNormal',
  enter: ({ entries }, run) =>
    isDense(entries) && productCost(entries.shape) <= MOST_COST
      ? enter(entries, priorStrength, run)
      : undefined,
});

/** Completes a tensor from a covariance along each mode. It holds where whole fibres are missing. */
export const tensorNormal = defineIterativeMethod({
  name: 'tensorNormal',
  summary:
    'Completes a tensor from a learnt covariance along each mode. It holds where whole fibres are missing.',
  citation: 'after Hoff (2011)',
  returns: `${MODEL_RETURNS} that holds every entry. A seen one keeps its value.`,
  notes: [
    "The tensor is Gaussian, with the Kronecker product of the modes' covariances as its own. Each step draws the gaps by conjugate gradients, and estimates the covariances again.",
    'Each covariance is drawn towards one that depends only on how far apart two slices are. So it smooths along a mode that has an order. A mode of over 600 slices has only the correlation of neighbours.',
    'The residual is the share of the steps that is still to do. It holds up to about 16 dense copies of the tensor.',
  ],
  inputs: [observedTensorInput],
  options: {
    priorStrength: positive(
      'How many fibres the prior of a covariance counts as, for each slice.',
    ).auto('chosen on held-out entries'),
  },
  limits: LIMITS,
  *steps([observed], { priorStrength }, run) {
    const { shape } = observed;
    requireRoomForDense('tensorNormal', shape);
    const entrant = enter(observed, priorStrength, run);
    if (priorStrength === undefined)
      tuneAlone(entrant, arenaOf({ entries: observed, units: undefined }), run);
    const { forecast, parameters } = yield* entrant.finish().steps;
    const all = indicesOf(
      shape,
      new Int32Array(volume(shape)).map((_, cell) => cell),
    );
    return Object.assign(new DenseModel(observed, new Tensor(shape, forecast(all).values)), {
      parameters: { priorStrength: Number(parameters.priorStrength) },
    });
  },
});
