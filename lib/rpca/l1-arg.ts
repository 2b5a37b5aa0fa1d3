// Alternating rectified gradient: two ways to choose the direction of a RectifiedFit.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { addScaled, scaled, sumAbs, sumSquares } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { boolean, fraction } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { startSplit } from '../optim/split-problem.js';
import { rankOption } from './factored.js';
import { RectifiedFit, startOption } from './rectified-fit.js';
import { corruptInput, SPLIT_RETURNS, type SplitOutcome, zeroSplit } from './split.js';

const STEPS_PER_PHASE = 10;
const MAX_PASSES = 50;
/** In units of a typical entry: errors below the first have no firm sign, and the second is the least trust radius. */
const [SIGN_WIDTH, LEAST_RADIUS] = [1e-5, 1e-6];

const limits = { tolerance: 1e-5, maxIterations: 1000 };
const RESIDUAL =
  'The residual is the relative fall of the sum of absolute errors in a round. It starts from the leading singular vectors, not at random.';

function* signSteps(fit: RectifiedFit, tolerance: number): Steps<object> {
  const bounds = scaled(fit.mask, SIGN_WIDTH * fit.unit);
  const signs = new Matrix(bounds.rows, bounds.cols);
  do {
    for (const side of fit.sides) {
      fit.rectify(side);
      for (let step = 0; step < STEPS_PER_PHASE; step++) {
        backend().clamp(fit.errors.data, bounds.data, signs.data);
        if (fit.descend(fit.project(signs)) <= tolerance) break;
      }
    }
  } while (yield fit.report());
  return {};
}

/** Each direction lowers |errors - effect|_1 + |direction|^2 / (2 radius) by a share `beta` of what its dual allows. */
function* dualSteps(fit: RectifiedFit, beta: number): Steps<object> {
  const { errors, mask } = fit;
  const [dual, bounds, rest] = [0, 1, 2].map(() => new Matrix(errors.rows, errors.cols));
  const least = LEAST_RADIUS * fit.unit;
  let radius = Infinity;
  do {
    for (const side of fit.sides) {
      fit.rectify(side);
      radius = Math.max(Math.min(radius, fit.objective / errors.data.length), least);
      dual.data.set(errors.data);
      for (let pass = 1; ; pass++) {
        backend().clamp(dual.data, addScaled(radius, mask, 0, mask, bounds).data, dual.data);
        const direction = fit.project(dual);
        const effect = fit.effectOf(direction);
        const cost = sumSquares(direction.data) / (2 * radius);
        const primal = sumAbs(addScaled(1, errors, -1, effect, rest).data) + cost;
        const bound = backend().dot(dual.data, errors.data) / radius - cost;
        if (fit.objective - primal >= beta * (fit.objective - bound) || pass === MAX_PASSES) {
          fit.descend(direction, effect);
          break;
        }
        addScaled(1, dual, 1, rest, dual);
        radius = Math.max(radius / 2, least);
      }
    }
  } while (yield fit.report());
  return {};
}

/** Least absolute errors at a known rank, by sign gradients. */
export const l1ArgApprox = defineIterativeMethod({
  name: 'l1ArgApprox',
  summary:
    'Least absolute errors at a known rank, by sign gradients and exact line searches; no penalty to choose.',
  citation: `${KIM}, Algorithms 1 and 2`,
  returns: SPLIT_RETURNS,
  notes: [
    RESIDUAL,
    'It can stall short of a minimum; `l1ArgDual` is faster and more accurate. Each line search uses every entry, where the thesis samples them.',
  ],
  inputs: [corruptInput],
  options: { rank: rankOption, start: startOption },
  limits,
  *steps([data], options, { random }): Steps<SplitOutcome> {
    const problem = startSplit(data);
    if (problem.maxAbs === 0) return zeroSplit(problem);
    const fit = new RectifiedFit(problem, options, random);
    yield* signSteps(fit, options.tolerance);
    return fit.finish();
  },
});

/** Least absolute errors at a known rank, by directions from a dual problem. */
export const l1ArgDual = defineIterativeMethod({
  name: 'l1ArgDual',
  summary:
    'Least absolute errors at a known rank, along true descent directions from a dual problem.',
  citation: `${KIM}, Algorithms 3 and 4`,
  returns: SPLIT_RETURNS,
  notes: [
    RESIDUAL,
    'The trust radius halves only after a pass that fails. Halving it on every pass, as printed, turns this into `l1ArgApprox`.',
  ],
  inputs: [corruptInput],
  options: {
    rank: rankOption,
    start: startOption,
    approximateFirst: boolean("Start from the result of `l1ArgApprox`: the thesis's A+D.").default(
      false,
    ),
    beta: fraction('The share of the possible fall that a direction must reach.').default(1e-4),
  },
  limits,
  *steps([data], options, run): Steps<SplitOutcome> {
    const problem = startSplit(data);
    if (problem.maxAbs === 0) return zeroSplit(problem);
    const fit = new RectifiedFit(problem, options, run.random);
    if (options.approximateFirst) run.drive(signSteps(fit, options.tolerance), 'l1ArgApprox');
    yield* dualSteps(fit, options.beta);
    return fit.finish();
  },
});
