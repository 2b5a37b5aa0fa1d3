// What a front door declares so that the contest can choose for it.

import type { Limits, Run, Steps } from '../method/driver.js';
import type { Entries, Forecast, Indices } from './entries.js';
import type { Layout } from './folds.js';

/** A candidate's fit of some entries. */
export interface Fit {
  forecast: (indices: Indices) => Forecast;
  /** The options that give this fit, when the method is named. */
  parameters: Readonly<Record<string, unknown>>;
  /** Present if the fit is a product of factors, and so can stand without a list of its fills. */
  factored?: object;
  /** What the user should know of it. */
  warnings?: readonly string[];
  /** Of an exact fit: the seen entries fix every gap. */
  isDetermined?: boolean;
}

/** A candidate at work on one problem. It keeps the settings that it chooses. */
export interface Entrant<Part, F extends Fit> {
  /** Fits one fold. The first comes with its `held` entries, on which to choose the settings. */
  trial(train: Part, held?: Part): F;
  /** The loop that fits all the entries. */
  finish(): { steps: Steps<F>; limits: Limits };
}

export interface Candidate<Problem, Part, F extends Fit> {
  /** The name that `method` takes. */
  readonly method: string;
  /** The trivial answer, which the others must beat. */
  readonly isBaseline?: boolean;
  /** If it recovers this share of the held entries to rounding, nothing else is tried. */
  readonly exactShare?: number;
  /** It can finish with no trial, and so may answer where nothing can be checked. */
  readonly needsNoTrial?: boolean;
  /** Nothing, if it does not suit the problem. `earlier` has the first trials of those before it. */
  enter(problem: Problem, run: Run, earlier: readonly Trial<F>[]): Entrant<Part, F> | undefined;
}

export interface Trial<F> {
  method: string;
  fit: F;
  /** The mean squared error on the held entries. */
  loss: number;
  /** The median size of those errors. */
  typicalError: number;
}

/** The entries on which the candidates are tried: all of them, or a sample. */
export interface Arena<Part> extends Layout {
  /** Some of the entries, in the form that the candidates take. */
  part(entries: Entries): Part;
  /** What 1 is in the data's units, for each column, or for all if there is no `columnMode`. */
  units: Float64Array;
  /** The modes whose slices get intervals of their own. */
  calibratedModes: readonly number[];
  /** Whether the model can hold a list of fills, and so a blend that differs from gap to gap. */
  holdsFills: boolean;
  /** Whether the model can hold a weighted sum of factored fits. */
  addsFactors: boolean;
}

export interface Contest<Problem, Part, F extends Fit> {
  problem: Problem;
  arena: Arena<Part>;
  /** The baseline, then the others from the cheapest up. */
  candidates: readonly Candidate<Problem, Part, F>[];
  /** If given, only this method has a share. */
  named?: string | undefined;
}

/** Conditions only save time: a candidate that passes them must still win on held entries. */
export function when<Problem, Part, F extends Fit>(
  candidate: Candidate<Problem, Part, F>,
  ...conditions: ((problem: Problem, earlier: readonly Trial<F>[]) => boolean)[]
): Candidate<Problem, Part, F> {
  return {
    ...candidate,
    enter: (problem, run, earlier) =>
      conditions.every((holds) => holds(problem, earlier))
        ? candidate.enter(problem, run, earlier)
        : undefined,
  };
}

/** Whether one of the chosen trials has at most `factor` times the least loss. */
export function isWithin<F>(
  factor: number,
  trials: readonly Trial<F>[],
  isChosen: (trial: Trial<F>) => boolean,
): boolean {
  const best = Math.min(...trials.map(({ loss }) => loss));
  return trials.some((trial) => isChosen(trial) && trial.loss <= factor * best);
}
