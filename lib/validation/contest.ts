// The one way in which `complete` and `completeTensor` choose. Seen entries are hidden in the shape
// of the real gaps, the candidates are fitted without them, and the best blend is fitted to all.

import { commonOptions, type Convergence, Run } from '../method/driver.js';
import { resolveOptions } from '../method/option.js';
import type { Arena, Contest, Entrant, Fit } from './candidate.js';
import { choose } from './choice.js';
import { pickEntries } from './entries.js';
import { hideLikeGaps } from './folds.js';
import { type Recipe, soleRecipe } from './recipe.js';
import { unchecked, type Validation } from './report.js';
import { runTrials, unlessItFails } from './trials.js';

export interface Member<F> {
  method: string;
  fit: F;
  /** Its share of the fills. */
  share: number;
}

export interface Outcome<F> extends Convergence {
  /** The member with the largest share, the baseline apart. The convergence is its own. */
  method: string;
  parameters: Readonly<Record<string, unknown>>;
  /** In the order of the recipe's weights. */
  members: Member<F>[];
  /** The best factored fit, whether or not it has a share: it answers for the seen entries. */
  base: F;
  recipe: Recipe;
  /** Whether the blend is more than a weighted sum of factors. */
  needsFills: boolean;
  validation: Validation;
  /** Whether the one member recovered the held entries to rounding. */
  isExact: boolean;
}

/** With this many entries, a final fit takes seconds. */
const COSTLY = 2e5;

export const COMMON = commonOptions({ tolerance: 0, maxIterations: Number.MAX_SAFE_INTEGER });

/** The clock and limits of one call of a front door, with the options that every method takes. */
export class FrontDoorCall {
  readonly run: Run;
  /** Those that were given and are plain data, and the seed. */
  readonly parameters: Readonly<Record<string, unknown>>;
  private readonly tolerance: number | undefined;

  constructor(name: string, options: Readonly<Record<string, unknown>>) {
    const given = Object.fromEntries(Object.entries(options).filter(([key]) => key in COMMON));
    const resolved = resolveOptions(name, COMMON, given);
    this.run = new Run(name, resolved);
    this.tolerance = 'tolerance' in given ? resolved.tolerance : undefined;
    const plain = Object.entries(given).filter(([, value]) => typeof value === 'number');
    this.parameters = { ...Object.fromEntries(plain), seed: resolved.seed };
  }

  finish<F extends Fit>(entrant: Entrant<never, F>, stage: string): F & Convergence {
    const { steps, limits } = entrant.finish();
    return this.run.drive(steps, stage, {
      ...limits,
      tolerance: this.tolerance ?? limits.tolerance,
    });
  }
}

function outcomeOf(method: string, fit: Fit & Convergence, call: FrontDoorCall) {
  const { converged, stopReason, iterations, history } = fit;
  const parameters = { ...call.parameters, ...fit.parameters };
  return { method, parameters, converged, stopReason, iterations, history };
}

/** The first candidate that can do without a trial answers alone. */
function answerUnchecked<Problem, Part, F extends Fit>(
  { problem, candidates, named }: Contest<Problem, Part, F>,
  call: FrontDoorCall,
): Outcome<F> | undefined {
  const finish = (candidate: (typeof candidates)[number], stage: string) => {
    const attempt = () => {
      const entrant = candidate.enter(problem, call.run, []);
      return entrant && call.finish(entrant, stage);
    };
    return candidate === candidates.at(-1) ? attempt() : unlessItFails(attempt);
  };
  for (const candidate of candidates) {
    const { method, needsNoTrial } = candidate;
    const fit =
      (named === undefined ? needsNoTrial : method === named) && finish(candidate, 'solve');
    if (!fit) continue;
    return {
      ...outcomeOf(method, fit, call),
      members: [{ method, fit, share: 1 }],
      base: fit.factored ? fit : (finish(candidates[0], 'blend') ?? fit),
      recipe: soleRecipe(),
      needsFills: !fit.factored,
      validation: unchecked(),
      isExact: false,
    };
  }
  return undefined;
}

/** Nothing, if no candidate but a baseline suits the problem. */
export function holdContest<Problem, Part, F extends Fit>(
  contest: Contest<Problem, Part, F>,
  call: FrontDoorCall,
): Outcome<F> | undefined {
  const { arena, named } = contest;
  const trials = runTrials(contest, call.run);
  const real = trials.contestants.filter(({ candidate }) => !candidate.isBaseline);
  const mayAnswer = (method: string): boolean => named === undefined || method === named;
  if (!real.some(({ method }) => mayAnswer(method)) || !real.some(({ fit }) => fit.factored))
    return answerUnchecked(contest, call);

  const choice = choose(arena, trials, mayAnswer);
  const shareOf = (one: (typeof real)[number]): number =>
    choice.shares[choice.members.indexOf(one)] ?? 0;
  // Of those with no share, a costlier one must be clearly better.
  const markup = arena.entries.values.length > COSTLY ? 0.2 : 0.02;
  const merit = (one: (typeof real)[number]): number => one.loss * (1 + markup * real.indexOf(one));
  const ranked = real.toSorted((a, b) => shareOf(b) - shareOf(a) || merit(a) - merit(b));
  const [leader] = ranked;
  const base = ranked.find(({ fit }) => fit.factored) ?? leader;
  const fits = new Map<(typeof real)[number], F & Convergence>();
  for (const one of new Set([leader, ...choice.members, base])) {
    const fit = unlessItFails(() => call.finish(one.entrant, one === leader ? 'solve' : 'blend'));
    if (!fit)
      return holdContest(
        { ...contest, candidates: contest.candidates.filter((other) => other !== one.candidate) },
        call,
      );
    fits.set(one, fit);
  }
  const fitOf = (one: (typeof real)[number]) => fits.get(one) as F & Convergence;
  const led = outcomeOf(leader.method, fitOf(leader), call);
  const members = choice.members.map((one) => ({
    method: one.method,
    fit: fitOf(one),
    share: shareOf(one),
  }));
  const baseFit = fitOf(base);
  const cutShort = [...fits.values()].some(({ stopReason }) => stopReason === 'timeLimit');
  return {
    ...led,
    ...(cutShort && { converged: false, stopReason: 'timeLimit' }),
    members,
    base: baseFit,
    recipe: choice.recipe,
    needsFills: choice.needsFills,
    isExact: trials.exact === leader,
    validation: choice.report(baseFit.isDetermined ?? false),
  };
}

/** For a method that is called by itself: lets it choose its settings on one fold. */
export function tuneAlone<Part>(entrant: Entrant<Part, Fit>, arena: Arena<Part>, run: Run): void {
  const first = hideLikeGaps(arena, run.random).next();
  if (first.done) return;
  const part = (places: Int32Array): Part => arena.part(pickEntries(arena.entries, places));
  entrant.trial(part(first.value.train), part(first.value.held));
}
