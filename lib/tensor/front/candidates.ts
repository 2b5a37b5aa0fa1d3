// What `completeTensor` tries when it is given no method.

import { volume } from '../../core/tensor.js';
import type { Run } from '../../method/driver.js';
import { resolveOptions } from '../../method/option.js';
import { aisImputeTensor, latentPlan } from '../ais-impute-tensor.js';
import { BAYESIAN_CP } from '../bayesian-cp.js';
import { LRTC_TNN } from '../lrtc-tnn.js';
import { pathCandidate } from '../path-candidate.js';
import { TENSOR_NORMAL } from '../tensor-normal.js';
import { INTERPOLATION, MODE_MEANS } from './baseline.js';
import type { TensorCandidate } from './problem.js';

/** The latent norm learns each fibre from its own entries. */
const LEAST_PER_FIBRE = 3;
const MOST_LATENT_ENTRIES = 2e6;

const LATENT = pathCandidate(
  'aisImputeTensor',
  ({ shape, values: { length } }) =>
    length <= MOST_LATENT_ENTRIES &&
    (length * Math.max(...shape)) / volume(shape) >= LEAST_PER_FIBRE,
  (entries, run: Run) =>
    latentPlan(entries, resolveOptions('', aisImputeTensor.declaration.options, {}), run),
);

/** The baseline, then the others. */
export const CANDIDATES: readonly TensorCandidate[] = [
  MODE_MEANS,
  INTERPOLATION,
  TENSOR_NORMAL,
  LRTC_TNN,
  BAYESIAN_CP,
  LATENT,
];
