import type { SparseTensor } from '../core/sparse-tensor.js';
import { type Convergence, extended } from '../method/driver.js';
import { defineFrontDoor } from '../method/front-door.js';
import { COMMON, FrontDoorCall } from '../validation/contest.js';
import type { Validation } from '../validation/report.js';
import { aisImputeTensor } from './ais-impute-tensor.js';
import { bayesianCp } from './bayesian-cp.js';
import { completeByContest, modelWarnings } from './front/chosen.js';
import { observedTensorInput } from './input.js';
import { lrtcTnn } from './lrtc-tnn.js';
import { ModeModel } from './mode-model.js';
import { MODEL_RETURNS, type TensorModel, type Validated } from './model.js';
import { nort, nortRobust } from './nort.js';
import { standardUnits } from './slice-units.js';
import { tensorNormal } from './tensor-normal.js';

const METHODS = { bayesianCp, tensorNormal, lrtcTnn, aisImputeTensor, nort, nortRobust };

type Solved = TensorModel &
  Convergence &
  Validated & { parameters: Readonly<Record<string, unknown>> };

export type CompletedTensor = Solved & {
  method: string;
  /** How many rank-one tensors the model has, or the largest rank of its terms. 0 if it has no factors. */
  rank: number;
  /** The error to expect, and what was tried. Left out where a method was named. */
  validation?: Validation;
  warnings: readonly string[];
};

function completeWith(
  method: keyof typeof METHODS,
  observed: SparseTensor,
  options: object,
): CompletedTensor {
  const model = (METHODS[method] as (observed: SparseTensor, options: object) => Solved)(
    observed,
    options,
  );
  const { validationError, parameters } = model;
  const { mode, scale } = standardUnits(observed);
  const measured = validationError !== undefined &&
    (parameters.loss ?? 'square') === 'square' && {
      level: validationError,
      slices: [],
      vague: { mode, deviations: scale },
    };
  return extended(model, {
    method,
    rank: model instanceof ModeModel ? Math.max(...model.ranks) : Number(parameters.rank ?? 0),
    warnings: modelWarnings(model),
    ...(measured && { measured }),
  });
}

/** Fills in a tensor, with no tuning. */
export const completeTensor = defineFrontDoor({
  name: 'completeTensor',
  summary: 'Fills in the missing entries of a tensor, with no tuning.',
  returns: `${MODEL_RETURNS}, whose \`validation\` reports what was tried, and the error to expect.`,
  inputs: [observedTensorInput],
  options: {},
  methods: METHODS,
  defaults: {
    among: ['bayesianCp', 'aisImputeTensor', 'nort'],
    rule: 'the blend that does best on held-out entries; if an option of a method is given, that method',
  },
  solve([observed], { named, candidates, forwarded }): CompletedTensor {
    const isOpen = !named && Object.keys(forwarded).every((key) => key in COMMON);
    return isOpen
      ? completeByContest(observed, new FrontDoorCall('completeTensor', forwarded))
      : completeWith(candidates[0], observed, forwarded);
  },
});
