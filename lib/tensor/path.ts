// Continuation and tuning. From 0 at a small lambda the rank would explode, so lambda falls in stages.

import { ratio } from '../linalg/dense.js';
import { LowRank } from '../linalg/low-rank.js';
import type { Report, Run, Steps } from '../method/driver.js';
import type { Entries } from '../validation/entries.js';
import { holdOut, type Holdout, inUnits } from './entries.js';
import type { ModeFit } from './mode-fit.js';
import { ModeModel, type ModeTerm, sampleTerms } from './mode-model.js';
import type { Validated } from './model.js';

export interface Stage {
  lambda: number;
  /** How many came before it. */
  index: number;
}

export interface Descent {
  readonly fit: ModeFit;
  /** The least lambda at which nothing is kept. */
  readonly topLambda: number;
  /** Returns the objective. */
  step(stage: Stage): number;
  answer(): ModeTerm[];
}

export interface Plan {
  /** The size of an entry, and that of lambda. */
  unit: number;
  lambdaUnit: number;
  /** It is given entries of unit size. */
  start(entries: Entries): Descent;
  /** How far predictions are from held entries. */
  error(predicted: Float64Array, held: Float64Array): number;
  /** With a given lambda, stages after it is reached. */
  laterStages?: number;
}

const DECAY = 0.5;
const [FEWEST_STEPS, MOST_STEPS] = [3, 40];
const [MOST_STAGES, PATIENCE] = [40, 3];

const rankOf = ({ fit }: Descent): number => Math.max(...fit.tracks.map(({ now }) => now.rank));

/** Steps until they gain little beside the best of them; false if it was told to stop. */
function* settle(descent: Descent, stage: Stage): Steps<boolean> {
  let [last, bestGain] = [NaN, 0];
  for (let step = 0; step < MOST_STEPS; step++) {
    const objective = descent.step(stage);
    const gain = step === 0 ? 0 : last - objective;
    [last, bestGain] = [objective, Math.max(bestGain, gain)];
    const report: Report = {
      residual: step === 0 ? 1 : ratio(Math.abs(gain), objective),
      objective,
      rank: rankOf(descent),
      provisional: true,
    };
    if (!(yield report)) return false;
    if (step >= FEWEST_STEPS && gain <= Math.max(0.1 * bestGain, 1e-6 * objective)) break;
  }
  return true;
}

/** The residual is the largest relative change of the objective in three steps. */
function* converge(descent: Descent, stage: Stage): Steps<undefined> {
  const objectives = [descent.step(stage)];
  for (;;) {
    const changes = objectives
      .slice(1)
      .map((next, k) => ratio(Math.abs(next - objectives[k]), Math.max(next, objectives[k])));
    const residual = changes.length < FEWEST_STEPS ? 1 : Math.max(...changes);
    if (!(yield { residual, objective: objectives.at(-1), rank: rankOf(descent) }))
      return undefined;
    if (objectives.push(descent.step(stage)) > FEWEST_STEPS + 1) objectives.shift();
  }
}

const stageAt = ({ topLambda }: Descent, index: number): Stage => ({
  lambda: topLambda * DECAY ** index,
  index,
});

function* trial({ train, held }: Holdout, plan: Plan): Steps<Stage & { error: number }> {
  const descent = plan.start(train);
  let best = { ...stageAt(descent, 0), error: Infinity };
  for (
    let index = 0, idle = 0, goesOn = true;
    goesOn && idle < PATIENCE && index < MOST_STAGES;
    index++
  ) {
    const stage = stageAt(descent, index);
    if (index > 0) goesOn = yield* settle(descent, stage);
    const error = plan.error(sampleTerms(held.shape, descent.answer(), held.indices), held.values);
    idle = error < 0.995 * best.error ? 0 : idle + 1;
    if (error < best.error) best = { ...stage, error };
    if (error < 1e-6) break;
  }
  // The singular values of an unfolding grow with the number of entries.
  return { ...best, lambda: best.lambda * (1 + held.values.length / train.values.length) };
}

/** Follows the path on `train`, for as long as `held` gains. The answer is in the data's units. */
export function tuneLambda(
  { train, held }: Holdout,
  plan: Plan,
  run: Run,
): Stage & Required<Validated> {
  const { lambda, index, error } = run.drive(
    trial({ train: inUnits(train, plan.unit), held: inUnits(held, plan.unit) }, plan),
    'tuning',
  );
  return { lambda: plan.lambdaUnit * lambda, index, validationError: plan.unit * error };
}

export type PathResult<Parameters = object> = ModeModel &
  Validated & { parameters: Parameters & { lambda: number; maxRank: number } };

export function* followPath(
  observed: Entries,
  plan: Plan,
  given: { lambda: number | undefined; continuation?: boolean },
  run: Run,
): Steps<PathResult> {
  const tuned =
    given.lambda === undefined ? tuneLambda(holdOut(observed, run.random), plan, run) : undefined;
  const [tunedAt, inDataUnits] = [tuned?.index, tuned?.lambda ?? given.lambda ?? 0];
  const validated = tuned && { validationError: tuned.validationError };
  const lambda = inDataUnits / plan.lambdaUnit;
  const descent = plan.start(inUnits(observed, plan.unit));
  const stages: Stage[] = [];
  for (let index = 1; given.continuation !== false && index < MOST_STAGES; index++) {
    const stage = stageAt(descent, index);
    if (stage.lambda <= lambda) break;
    stages.push({ ...stage, index: Math.min(index, tunedAt ?? 0) });
  }
  const later = tunedAt === undefined ? (plan.laterStages ?? 0) : 0;
  for (let index = 0; index < later; index++) stages.push({ lambda, index });

  let goesOn = true;
  for (const stage of stages) goesOn &&= yield* settle(descent, stage);
  if (goesOn) yield* converge(descent, { lambda, index: tunedAt ?? later });

  const terms = descent.answer().map(({ lowRank: { u, s, v }, ...term }) => ({
    ...term,
    // A copy would raise the peak memory, and a view of a far larger buffer would waste it.
    lowRank: new LowRank(
      u,
      s.map((value) => plan.unit * value),
      2 * v.data.byteLength < v.data.buffer.byteLength ? v.clone() : v,
    ),
  }));
  return Object.assign(new ModeModel(observed, terms), validated, {
    parameters: { lambda: inDataUnits, maxRank: descent.fit.maxRank },
  });
}
