import { AbortError, LowRankError } from '../core/errors.js';
import { Random } from '../core/random.js';
import { guarded, integer, nonNegative, numeric, type Resolved } from './option.js';

/** What a method says of each of its steps. */
export interface Report {
  /** Free of the data's units. The method has converged once it is at most `tolerance`. */
  residual: number;
  objective?: number;
  rank?: number;
  /** The residual proves nothing yet, as during continuation. */
  provisional?: boolean;
  /** No further step can make progress. */
  stalled?: boolean;
}

/**
 * A method's loop. It yields a report per step, is told whether to go on, and returns its result:
 * `do { ... } while (yield report); return result;`. Returning unasked means it is exact.
 */
export type Steps<Result> = Generator<Report, Result, boolean>;

export type StopReason = 'converged' | 'maxIterations' | 'timeLimit' | 'stalled';

export interface HistoryEntry {
  /** From 1. */
  iteration: number;
  residual: number;
  objective?: number;
  rank?: number;
}

export interface Progress extends HistoryEntry {
  method: string;
  /** `solve` for the main loop; anything else is preparation, such as `tuning`. */
  stage: string;
  /** Seconds since the call began. */
  elapsed: number;
  /** The stage ends at this residual, or after this many steps. */
  tolerance: number;
  maxIterations: number;
}

export interface Convergence {
  converged: boolean;
  stopReason: StopReason;
  iterations: number;
  history: HistoryEntry[];
}

export interface Limits {
  tolerance: number;
  maxIterations: number;
}

export const seedOption = integer('Seed of the random numbers.', 0, 2 ** 32 - 1).default(0);

/** The options of every iterative method. */
export function commonOptions(limits: Limits) {
  return {
    tolerance: nonNegative('Stop once the residual is this small.').default(limits.tolerance),
    maxIterations: integer('Stop after this many steps.', 1).default(limits.maxIterations),
    timeLimit: numeric(
      'Stop after the step in which this many seconds pass.',
      'a number of seconds from 0',
      (seconds) => seconds >= 0,
    ).auto('no limit'),
    seed: seedOption,
    onProgress: guarded(
      'Called after each step.',
      'a function',
      'none',
      (value): value is (progress: Progress) => void => typeof value === 'function',
    ).auto('none'),
    signal: guarded(
      'Checked after each step; once aborted, the call throws an AbortError.',
      'an AbortSignal',
      'none',
      (value) => value instanceof AbortSignal,
    ).auto('none'),
  };
}

export type CommonSchema = ReturnType<typeof commonOptions>;
export type CommonOptions = Resolved<CommonSchema>;

/** A copy with more fields, which keeps its class. */
export function extended<Value extends object, More extends object>(
  value: Value,
  more: More,
): Value & More {
  return Object.assign(Object.create(Object.getPrototypeOf(value) as object) as Value, value, more);
}

/** One call of an iterative method. It alone handles limits, progress, cancellation and history. */
export class Run {
  readonly random: Random;
  /** Set where a stage that the result rests on fell short, even if the last one converges. */
  shortfall: StopReason | undefined;
  private readonly started = performance.now();

  constructor(
    private readonly method: string,
    private readonly options: CommonOptions,
  ) {
    this.random = new Random(options.seed);
    this.throwIfAborted();
  }

  /** Seconds since the call began. */
  get elapsed(): number {
    return (performance.now() - this.started) / 1000;
  }

  /** The share of the time limit that has passed. */
  get spentShare(): number {
    return this.elapsed / (this.options.timeLimit ?? Infinity);
  }

  get outOfTime(): boolean {
    return this.elapsed >= (this.options.timeLimit ?? Infinity);
  }

  /** Runs a loop to its end. An inner loop may have its own tolerance and fewer steps, but shares the clock. */
  drive<Result extends object>(
    steps: Steps<Result>,
    stage = 'solve',
    limits: Partial<Limits> = {},
  ): Result & Convergence {
    const tolerance = limits.tolerance ?? this.options.tolerance;
    const maxIterations = Math.min(limits.maxIterations ?? Infinity, this.options.maxIterations);
    const history: HistoryEntry[] = [];
    let stopReason: StopReason | undefined;
    let state = steps.next();
    while (!state.done) {
      if (stopReason) throw new Error(`${this.method} took a step after it was told to stop`);
      const { provisional, stalled, ...figures } = state.value;
      const entry = { iteration: history.length + 1, ...figures };
      this.requireFinite(entry);
      history.push(entry);
      const { method, elapsed } = this;
      this.options.onProgress?.({ method, stage, ...entry, elapsed, tolerance, maxIterations });
      this.throwIfAborted();

      if (entry.residual <= tolerance && !provisional) stopReason = 'converged';
      else if (stalled) stopReason = 'stalled';
      else if (entry.iteration >= maxIterations) stopReason = 'maxIterations';
      else if (this.outOfTime) stopReason = 'timeLimit';
      state = steps.next(stopReason === undefined);
    }
    stopReason ??= 'converged';
    if (stopReason === 'converged') stopReason = this.shortfall ?? stopReason;
    const converged = stopReason === 'converged';
    return extended(state.value, { converged, stopReason, iterations: history.length, history });
  }

  private throwIfAborted(): void {
    const { signal } = this.options;
    if (signal?.aborted) throw new AbortError(this.method, signal.reason);
  }

  private requireFinite({ iteration, residual, objective = 0 }: HistoryEntry): void {
    if (Number.isFinite(residual) && Number.isFinite(objective)) return;
    throw new LowRankError(
      'NUMERICAL_FAILURE',
      `${this.method} diverged at iteration ${iteration}: residual ${residual}, objective ${objective}`,
    );
  }
}

/** The loop of a method that needs no steps. */
export function* exactly<Result>(result: Result): Steps<Result> {
  yield* [];
  return result;
}

/** Runs a short inner loop outside the driver: it is neither reported nor timed. */
export function finish<Result>(steps: Steps<Result>, { tolerance, maxIterations }: Limits): Result {
  let state = steps.next();
  for (let step = 1; !state.done; step++)
    state = steps.next(
      state.value.residual > tolerance && !state.value.stalled && step < maxIterations,
    );
  return state.value;
}
