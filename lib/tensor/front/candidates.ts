// What `completeTensor` tries when it is given no method.

import { volume } from '../../core/tensor.js';
import { resolveOptions } from '../../method/option.js';
import { isWithin, type Trial, when } from '../../validation/candidate.js';
import { aisImputeTensor, latentPlan } from '../ais-impute-tensor.js';
import { BAYESIAN_CP } from '../bayesian-cp.js';
import { LRTC_TNN } from '../lrtc-tnn.js';
import { nort, nortPlan } from '../nort.js';
import { tensorNormalCandidate } from '../tensor-normal.js';
import { INTERPOLATION, MODE_MEANS } from './baseline.js';
import { pathCandidate } from './path-candidate.js';
import type { TensorCandidate, TensorFit, TensorProblem } from './problem.js';

/** The latent norm learns each fibre from its own entries. */
const LEAST_PER_FIBRE = 3;
const [MOST_LATENT_ENTRIES, MOST_NORT_VOLUME, QUICK_VOLUME] = [2e6, 1e5, 3000];

const LATENT = pathCandidate('aisImputeTensor', (entries, run) =>
  latentPlan(
    entries,
    resolveOptions('aisImputeTensor', aisImputeTensor.declaration.options, {}),
    run,
  ),
);
const NORT = pathCandidate('nort', (entries, run) =>
  nortPlan(entries, resolveOptions('nort', nort.declaration.options, {}), run),
);

// A weak prior suits modes with no order, and a strong one images and series.
const WEAK_NORMAL = tensorNormalCandidate(1);
const OTHER_DENSE = [tensorNormalCandidate(12), LRTC_TNN];
/** A fit of a dense tensor takes seconds past this volume. */
const SLOW_VOLUME = 3e5;

const isQuick = ({ entries }: TensorProblem): boolean => volume(entries.shape) <= SLOW_VOLUME;
const isSlowButPromising = (
  problem: TensorProblem,
  earlier: readonly Trial<TensorFit>[],
): boolean =>
  !isQuick(problem) && isWithin(1.3, earlier, ({ method }) => method === WEAK_NORMAL.method);

/** The baselines come first. */
export const CANDIDATES: readonly TensorCandidate[] = [
  MODE_MEANS,
  INTERPOLATION,
  WEAK_NORMAL,
  // The sampler gives up sooner behind a good fit, so the quick ones go before it.
  ...OTHER_DENSE.map((candidate) => when(candidate, isQuick)),
  BAYESIAN_CP,
  ...OTHER_DENSE.map((candidate) => when(candidate, isSlowButPromising)),
  when(
    LATENT,
    ({ entries: { shape, values } }) =>
      values.length <= MOST_LATENT_ENTRIES &&
      (values.length * Math.max(...shape)) / volume(shape) >= LEAST_PER_FIBRE,
  ),
  // It is a slower and finer form of the same idea as lrtcTnn, and worth its time only where that leads.
  when(
    NORT,
    ({ entries }, earlier) =>
      volume(entries.shape) <= QUICK_VOLUME ||
      (volume(entries.shape) <= MOST_NORT_VOLUME &&
        isWithin(1.05, earlier, ({ method }) => method === LRTC_TNN.method)),
  ),
];
