// minimise the sum over the modes of the truncated nuclear norm of each unfolding, with the seen
// entries held. ADMM keeps a copy of the tensor and a multiplier for each mode.

import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import { Tensor, volume } from '../core/tensor.js';
import {
  asColumn,
  average,
  entrywise,
  filled,
  gram,
  norm,
  pickRows,
  ratio,
  scaleColumns,
  times,
  timesTranspose,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { fraction, numeric, type Resolved, resolveOptions } from '../method/option.js';
import { cellsOf, type Entries, type Indices } from '../validation/entries.js';
import { DenseModel, requireRoomForDense } from './dense-model.js';
import { isDense } from './entries.js';
import type { TensorCandidate, TensorFit } from './front/problem.js';
import { observedTensorInput } from './input.js';
import { contract, modeProduct } from './mode-product.js';
import { MODEL_RETURNS } from './model.js';

const LIMITS = { tolerance: 1e-3, maxIterations: 300 };
/** The first threshold, as a share of the norm of the tensor. */
const FIRST_THRESHOLD = 0.2;
const MOST_COST = 1e9;

const OPTIONS = {
  truncation: fraction("The share of each unfolding's singular values that is not shrunk.").default(
    0.1,
  ),
  growth: numeric(
    'The factor by which the penalty grows at each step.',
    'a number above 1, up to 2',
    (x) => x > 1 && x <= 2,
  ).default(1.1),
};

/** The matrix that shrinks singular values, from the Gram matrix of one side. The largest `spared` keep their size. */
function shrinker(products: Matrix, threshold: number, spared: number): Matrix {
  const { values, vectors } = symmetricEigen(products);
  const gains = values.map((square, k) => {
    if (square <= threshold ** 2) return 0;
    return k >= values.length - spared ? 1 : 1 - threshold / Math.sqrt(square);
  });
  return timesTranspose(scaleColumns(vectors, gains), vectors);
}

/** The proximal map of the truncated nuclear norm of the unfolding along `mode`. */
function shrinkAlong(a: Tensor, mode: number, threshold: number, truncation: number): Tensor {
  const size = a.shape[mode];
  const spared = Math.ceil(truncation * Math.min(size, a.data.length / size));
  if (size * size <= a.data.length)
    return modeProduct(a, mode, shrinker(contract(a, a, mode), threshold, spared), false);
  const unfolding = a.unfold(mode);
  return Tensor.fold(times(unfolding, shrinker(gram(unfolding), threshold, spared)), mode, a.shape);
}

function* admm(
  { shape, indices, values }: Entries,
  { truncation, growth }: Resolved<typeof OPTIONS>,
): Steps<Tensor> {
  const modes = [...shape.keys()].filter((mode) => shape[mode] > 1);
  const estimate = new Tensor(shape, filled(volume(shape), average(values)));
  const gaps = filled(volume(shape), 1);
  cellsOf(shape, indices).forEach(
    (cell, p) => ([estimate.data[cell], gaps[cell]] = [values[p], 0]),
  );
  // Each is kept over the penalty.
  const multipliers = modes.map(() => new Float64Array(gaps.length));
  const [target, move] = [new Tensor(shape), new Float64Array(gaps.length)];
  const size = norm(estimate.data);
  for (let threshold = FIRST_THRESHOLD * size; ; threshold /= growth) {
    backend().combine(-1, estimate.data, 0, estimate.data, move);
    modes.forEach((mode, k) => {
      backend().combine(1, estimate.data, -1, multipliers[k], target.data);
      backend().combine(
        1,
        multipliers[k],
        1,
        shrinkAlong(target, mode, threshold, truncation).data,
        multipliers[k],
      );
      backend().combine(1, move, 1 / modes.length, multipliers[k], move);
    });
    backend().combine(1, estimate.data, 1, entrywise(move, gaps, move), estimate.data);
    for (const multiplier of multipliers)
      backend().combine(1 / growth, multiplier, -1 / growth, estimate.data, multiplier);
    const residual = ratio(Math.max(norm(move), threshold), size);
    if (!(yield { residual })) return estimate;
  }
}

export const LRTC_TNN: TensorCandidate = {
  method: 'lrtcTnn',
  enter({ entries }, run) {
    const { shape } = entries;
    const cost =
      shape.reduce((total, size) => total + Math.min(size, volume(shape) / size), 0) *
      volume(shape);
    if (!isDense(entries) || cost > MOST_COST) return undefined;
    const parameters = resolveOptions('lrtcTnn', OPTIONS, {});
    function* solve(part: Entries): Steps<TensorFit> {
      const all = asColumn((yield* admm(part, parameters)).data);
      const forecast = (indices: Indices) => ({
        values: pickRows(all, cellsOf(shape, indices)).data,
        variances: filled(indices[0].length, 1),
      });
      return { parameters, forecast };
    }
    return {
      trial: (train) => run.drive(solve(train), 'validation', LIMITS),
      finish: () => ({ steps: solve(entries), limits: LIMITS }),
    };
  },
};

/** Completes a tensor by shrinking the small singular values of each unfolding. */
export const lrtcTnn = defineIterativeMethod({
  name: 'lrtcTnn',
  summary: 'Completes a tensor by shrinking all but the largest singular values of each unfolding.',
  citation: 'Chen, Yang and Sun (2020)',
  returns: `${MODEL_RETURNS} that holds every entry. A seen one keeps its value.`,
  notes: [
    "The paper's first penalty is in the units of its traffic data. Here the first threshold is a fifth of the tensor's norm, and the penalty grows by 10% a step where the paper has 5%.",
    "The residual is the larger of the threshold and the last change, over the tensor's norm.",
  ],
  inputs: [observedTensorInput],
  options: OPTIONS,
  limits: LIMITS,
  *steps([observed], options) {
    requireRoomForDense('lrtcTnn', observed.shape);
    return Object.assign(new DenseModel(observed, yield* admm(observed, options)), {
      parameters: {},
    });
  },
});
