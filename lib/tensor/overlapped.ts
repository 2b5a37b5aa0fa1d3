// minimise loss(X) + lambda sum_d penalty(unfolding d of X), by averaging each mode's proximal step.

import { isIndex, isList } from '../core/checks.js';
import { unexpected } from '../core/errors.js';
import type { Random } from '../core/random.js';
import { Workspace } from '../core/workspace.js';
import { sum } from '../linalg/dense.js';
import {
  type Penalty,
  penaltyChoiceOption,
  penaltyFunction,
  proximalMap,
} from '../linalg/penalty.js';
import { extended, type Run, type Steps } from '../method/driver.js';
import { boolean, custom, positive, type Resolved } from '../method/option.js';
import type { Entries } from '../validation/entries.js';
import type { EntryLoss } from './entry-loss.js';
import type { GraphTerm } from './graph-term.js';
import { type Layout, maxRankOption, ModeFit } from './mode-fit.js';
import { type Descent, followPath, type PathResult, type Plan, type Stage } from './path.js';

/** A shorter mode, such as colour, is seldom low-rank. */
const LEAST_PENALISED = 5;
const THETAS = { lsp: 1, cappedL1: 1, mcp: 2, scad: 3.7, tnn: 1 };

const MODES_EXPECTED = 'a list of different modes, from 0';

export const overlappedOptions = {
  lambda: positive('The weight of the penalty on each mode.').auto('chosen on held-out entries'),
  penalty: penaltyChoiceOption('The penalty on each singular value.', [
    'lsp',
    'cappedL1',
    'mcp',
    'scad',
    'tnn',
    'nuclear',
  ]).default({ kind: 'lsp' }),
  modes: custom<number[], ArrayLike<number>>({
    summary: 'The modes that are low-rank.',
    expected: MODES_EXPECTED,
    flag: 'json',
    parse(value, name) {
      const modes = isList(value) ? Array.from(value) : [];
      if (
        modes.length > 0 &&
        modes.every((mode) => isIndex(mode, 32)) &&
        new Set(modes).size === modes.length
      )
        return modes;
      throw unexpected(name, MODES_EXPECTED, value, 'INVALID_OPTION');
    },
  }).auto(`those of size ${LEAST_PENALISED} or more, or else the longest`),
  maxRank: maxRankOption,
  momentum: boolean('Extrapolate from the last step, where that lowers the loss.').default(true),
  continuation: boolean('Reach lambda by halving it from where the answer is 0.').default(true),
};

export interface Objective extends Pick<Plan, 'unit' | 'error' | 'laterStages'> {
  /** Of the data's unit in the loss. */
  power: number;
  lossAt(stage: Stage): EntryLoss;
  graph?: GraphTerm;
}

function overlappedDescent(
  entries: Entries,
  layout: Layout,
  penalty: Penalty,
  objective: Objective,
  accelerates: boolean,
  random: Random,
): Descent {
  const { values } = entries;
  const { graph } = objective;
  const fit = new ModeFit(entries, layout, random);
  const kappa = penaltyFunction(penalty);
  const slope = new Float64Array(values.length);
  const stepSize = (loss: EntryLoss): number =>
    1 / (1.01 * (loss.curvature + (graph?.curvature ?? 0)));
  const smoothPart = (loss: EntryLoss, momentum: number, out: Float64Array | null): number =>
    loss.total(fit.extrapolate(momentum, slope), values, out) +
    (graph?.value(fit.terms(momentum)) ?? 0);

  const first = objective.lossAt({ lambda: Infinity, index: 0 });
  first.total(slope, values, slope);
  const largest = Float64Array.of(stepSize(first) * Math.max(...fit.largestValues(slope)));
  let top = largest[0] / 1024;
  while (penalty.kind === 'tnn' ? top < largest[0] : proximalMap(kappa, largest, top)[0] > 0)
    top *= 1.1;

  let gamma = 0.1;
  return {
    fit,
    topLambda: top / (stepSize(first) * layout.modes.length),
    step(stage) {
      const loss = objective.lossAt(stage);
      const here = accelerates ? smoothPart(loss, 0, null) : NaN;
      const momentum = accelerates && smoothPart(loss, gamma, slope) <= here ? gamma : 0;
      gamma = momentum > 0 ? Math.min(2 * gamma, 1) : Math.max(gamma / 2, 1e-3);
      if (momentum === 0) loss.total(fit.predicted, values, slope);

      const size = stepSize(loss);
      const level = size * layout.modes.length * stage.lambda;
      fit.step({
        momentum,
        slope,
        size,
        extra: graph?.gradient(fit.terms(momentum), -size),
        shrink: (s) => proximalMap(kappa, s, level),
      });
      return fit.tracks.reduce(
        (total, { now }) =>
          total + stage.lambda * sum(now.s.map((value, k) => kappa.value(value, k))),
        smoothPart(loss, 0, null),
      );
    },
    answer: () => fit.modeTerms(),
  };
}

function chooseModes(shape: readonly number[], given: number[] | undefined): number[] {
  if (given?.some((mode) => mode >= shape.length))
    throw unexpected('modes', `${MODES_EXPECTED} to ${shape.length - 1}`, given, 'INVALID_OPTION');
  const long = [...shape.keys()].filter((mode) => shape[mode] >= LEAST_PENALISED);
  return given ?? (long.length > 0 ? long : [shape.indexOf(Math.max(...shape))]);
}

export interface OverlappedPlan extends Plan {
  chosen: { penalty: Penalty; modes: number[] };
}

type Options = Resolved<typeof overlappedOptions>;

export function overlappedPlan(
  { shape }: Entries,
  options: Options,
  objective: Objective,
  { random }: Run,
): OverlappedPlan {
  const { unit, power } = objective;
  const { kind, theta } = options.penalty;
  if (kind === 'scad' && theta !== undefined && theta <= 2)
    throw unexpected('penalty.theta', 'above 2 for scad', theta, 'INVALID_OPTION');
  const thetaUnit = kind === 'scad' || kind === 'tnn' ? 1 : unit;
  const penaltyIn = (scale: number): Penalty =>
    kind === 'nuclear' ? { kind } : { kind, theta: (theta ?? THETAS[kind] * thetaUnit) / scale };
  const modes = chooseModes(shape, options.modes);
  const layout: Layout = {
    modes,
    joins: 'mean',
    maxRank: options.maxRank,
    workspace: new Workspace(),
  };
  return {
    ...objective,
    lambdaUnit: unit ** (kind === 'lsp' ? power : power - 1),
    start: (entries) =>
      overlappedDescent(entries, layout, penaltyIn(thetaUnit), objective, options.momentum, random),
    chosen: { penalty: penaltyIn(1), modes },
  };
}

export type Overlapped = PathResult<OverlappedPlan['chosen']>;

export function* solveOverlapped(
  observed: Entries,
  plan: OverlappedPlan,
  options: Options,
  run: Run,
): Steps<Overlapped> {
  const model = yield* followPath(observed, plan, options, run);
  return extended(model, { parameters: { ...model.parameters, ...plan.chosen } });
}
