import type { SparseTensor } from '../core/sparse-tensor.js';
import { volume } from '../core/tensor.js';
import { type Convergence, extended, Run } from '../method/driver.js';
import { defineFrontDoor } from '../method/front-door.js';
import { resolveOptions } from '../method/option.js';
import { aisImputeTensor, latentPlan } from './ais-impute-tensor.js';
import { bayesianCp } from './bayesian-cp.js';
import { rootMeanSquare } from './entries.js';
import { observedTensorInput } from './input.js';
import { MODEL_RETURNS, type TensorModel, type Validated } from './model.js';
import { nort, nortPlan, nortRobust } from './nort.js';
import { tuneLambda } from './path.js';

const METHODS = { bayesianCp, aisImputeTensor, nort, nortRobust };

export type CompletedTensor = TensorModel &
  Convergence &
  Validated & { method: string; parameters: Readonly<Record<string, unknown>> };
type Solver = (
  observed: SparseTensor,
  options: object,
) => TensorModel & Omit<CompletedTensor, 'method'>;
type Options = Record<string, unknown>;

/** A rival must have this much less error, as its own is the best of several. */
const MARGIN = 0.98;
const NEGLIGIBLE = 1e-3;
/** The latent norm learns each fibre from its own entries. */
const LEAST_PER_FIBRE = 3;
const [MOST_LATENT_ENTRIES, MOST_NORT_VOLUME] = [2e6, 1e5];

/** Each tunes lambda on the split that `bayesianCp` has, which the seed fixes, where it can do so cheaply. */
const RIVALS = {
  aisImputeTensor(observed: SparseTensor, given: Options) {
    const { shape, count } = observed;
    if (
      count > MOST_LATENT_ENTRIES ||
      (count * Math.max(...shape)) / volume(shape) < LEAST_PER_FIBRE
    )
      return undefined;
    const options = resolveOptions('aisImputeTensor', aisImputeTensor.declaration.options, given);
    const run = new Run('aisImputeTensor', options);
    return tuneLambda(observed, latentPlan(observed, options, run), run);
  },
  nort(observed: SparseTensor, given: Options) {
    if (volume(observed.shape) > MOST_NORT_VOLUME) return undefined;
    const options = resolveOptions('nort', nort.declaration.options, given);
    const run = new Run('nort', options);
    return tuneLambda(observed, nortPlan(observed, options, run), run);
  },
};

function solveWith(
  method: keyof typeof METHODS,
  observed: SparseTensor,
  options: Options,
): CompletedTensor {
  return extended((METHODS[method] as Solver)(observed, options), { method });
}

function bestOnHeldEntries(observed: SparseTensor, given: Options): CompletedTensor {
  const deadline = performance.now() + 1000 * Number(given.timeLimit ?? Infinity);
  const inTimeLeft = (): Options => ({
    ...given,
    timeLimit: Math.max(deadline - performance.now(), 0) / 1000,
  });
  const first = solveWith('bayesianCp', observed, given);
  let bar = MARGIN * (first.validationError ?? 0);
  let finish = (): CompletedTensor => first;
  for (const name of ['aisImputeTensor', 'nort'] as const) {
    if (!first.converged || bar <= NEGLIGIBLE * rootMeanSquare(observed.values)) break;
    const { lambda, validationError = Infinity } = RIVALS[name](observed, inTimeLeft()) ?? {};
    if (validationError >= bar || performance.now() > deadline) continue;
    bar = validationError;
    finish = () => {
      const rival = solveWith(name, observed, { ...inTimeLeft(), lambda });
      return rival.stopReason === 'timeLimit' ? first : extended(rival, { validationError });
    };
  }
  return finish();
}

/** Fills in a tensor, with no tuning. */
export const completeTensor = defineFrontDoor({
  name: 'completeTensor',
  summary: 'Fills in the missing entries of a tensor, with no tuning.',
  returns: `${MODEL_RETURNS}, with the \`method\` that ran and its \`validationError\`.`,
  inputs: [observedTensorInput],
  options: {},
  methods: METHODS,
  defaults: {
    among: ['bayesianCp', 'aisImputeTensor', 'nort'],
    rule: 'the best on held-out entries of `bayesianCp`, `aisImputeTensor` and `nort`',
  },
  solve([observed], { named, candidates, forwarded }): CompletedTensor {
    const isOpen = !named && candidates.includes('bayesianCp') && candidates.length > 1;
    return isOpen
      ? bestOnHeldEntries(observed, forwarded)
      : solveWith(candidates[0], observed, forwarded);
  },
});
