// From a chain to an answer: burn in, choose the rank, and average the draws.

import type { RowPicks } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  entrywise,
  joinColumns,
  scaled,
  sumSquares,
  takeColumns,
} from '../linalg/dense.js';
import type { Run, Steps } from '../method/driver.js';
import { type ChainState, CpChain, widened } from './cp-chain.js';
import { modeStarts, picksOf, sampleCp } from './cp.js';
import type { Entries, Forecast } from '../validation/entries.js';
import type { Holdout } from './entries.js';

/** With the right-hand side, these fill the kernel's vectors exactly. */
const RANKS = [3, 7, 15, 31, 63, 127];
/** Past the first four ranks, the most multiplications in a sweep. */
const MOST_WORK = 2.5e10;
const CHEAP_WORK = 1e9;
const FAR_BEHIND = 1.3;
const EXACT = 1e-12;
/** New columns take this many sweeps without noise, which would drown them. */
const QUIET_SWEEPS = 5;
const [BURN_WINDOW, MOST_BURN_IN, SCORED_DRAWS] = [5, 300, 10];
/** Draws in a row whose factors are averaged. They are close, so that is nearly the mean of their tensors. */
const BLOCK = 5;
/** Of the numbers in the answer, and of its blocks. */
const [MOST_STORED, MOST_BLOCKS] = [2e7, 60];
const PROBES = 1000;

/** Sweeps until the noise stops falling; false if it was told to stop. */
function* burnIn(chain: CpChain, state: ChainState, quiet: number): Steps<boolean> {
  const noises: number[] = [];
  for (let sweep = 0; sweep < MOST_BURN_IN; sweep++) {
    chain.sweep(state, sweep >= quiet);
    if (!(yield { residual: 1, objective: state.noise, rank: state.stack.cols, provisional: true }))
      return false;
    if (sweep >= quiet) noises.push(state.noise);
    if (state.noise > 0.95 * (noises.at(-1 - BURN_WINDOW) ?? Infinity)) break;
  }
  return true;
}

/** The mean squared error of the mean of a few draws on the held entries. */
function* trial(chain: CpChain, state: ChainState, held: Entries): Steps<{ error: number }> {
  const picks = picksOf(held.shape, held.indices);
  const mean = new Float64Array(held.values.length);
  let goesOn = yield* burnIn(chain, state, QUIET_SWEEPS);
  for (let draws = 1; ; draws++) {
    backend().combine(1 - 1 / draws, mean, 1 / draws, sampleCp(state.stack, picks), mean);
    if (!goesOn || draws === SCORED_DRAWS)
      return { error: backend().combine(1, mean, -1, held.values, null) / mean.length };
    chain.sweep(state, true);
    goesOn = yield { residual: 1 - draws / SCORED_DRAWS, provisional: true };
  }
}

export interface Tuned {
  state: ChainState;
  /** The mean square on the held entries. */
  error: number;
}

/**
 * Widens one chain until the held entries stop gaining, or else up to the rank that was `given`.
 * It also gives up if, at its present rate of gain, it would end far behind a `rival`'s error.
 */
export function growChain(
  { train, held }: Holdout,
  given: number | undefined,
  isOrdered: boolean,
  run: Run,
  rival = Infinity,
): Tuned {
  const { shape, values } = train;
  const workAt = (rank: number): number => values.length * shape.length * rank ** 2;
  const isAffordable = (rank: number, k: number): boolean =>
    k === 0 ||
    (rank < values.length / Math.sqrt(Math.max(...shape)) && (k < 4 || workAt(rank) <= MOST_WORK));
  const ranks =
    given === undefined
      ? RANKS.filter(isAffordable)
      : [...RANKS.filter((rank) => 2 * rank <= given), given];
  const chain = new CpChain(train, isOrdered, run.random);
  const climb = (from: ChainState | undefined, rank: number): Tuned => {
    const state = widened(from, shape, rank, run.random);
    return { state, error: run.drive(trial(chain, state, held), 'tuning').error };
  };
  let last = climb(undefined, ranks[0]);
  let [best, misses] = [last, 0];
  for (const [step, rank] of ranks.slice(1).entries()) {
    // A thinly seen tensor shows nothing until the rank is well past its own, so misses count only after a real gain.
    const isSpent = best.error < 0.5 && misses >= (workAt(rank) < CHEAP_WORK ? 2 : 1);
    if (given === undefined && (isSpent || run.outOfTime || best.error < EXACT)) break;
    const before = best.error;
    last = climb(last.state, rank);
    if (given !== undefined || last.error < 0.98 * best.error) [best, misses] = [last, 0];
    else misses++;
    const hope = best.error * (best.error / before) ** (ranks.length - step - 2);
    if (given === undefined && step > 0 && hope > FAR_BEHIND * rival) break;
  }
  return best;
}

/** The mean of the draws at some cells, and their variance, from the blocks of `rank` columns in `stack`. */
export function posteriorAt(stack: Matrix, rank: number, picks: RowPicks): Forecast {
  const blocks = stack.cols / rank;
  const [values, variances] = [0, 1].map(() => new Float64Array(picks.rows.length / picks.depth));
  for (let block = 0; block < blocks; block++) {
    // Each block holds its share of the mean.
    const change = sampleCp(takeColumns(stack, rank, block * rank), picks);
    backend().combine(blocks, change, -1, values, change);
    backend().combine(1, values, 1 / (block + 1), change, values);
    backend().combine(
      1,
      variances,
      block / (block + 1) / Math.max(blocks - 1, 1),
      entrywise(change, change, change),
      variances,
    );
  }
  return { values, variances };
}

/** Random cells, at which the draws are compared. */
function probesOf({ shape }: Entries, random: Random): Int32Array[] {
  return shape.map((size) => Int32Array.from({ length: PROBES }, () => random.index(size)));
}

/** The posterior mean as one wide CP tensor. The residual is its Monte Carlo error over the size of a prediction error. */
export function* averageDraws(
  entries: Entries,
  state: ChainState,
  isOrdered: boolean,
  random: Random,
  isBurntIn = false,
): Steps<{ stack: Matrix; samples: number }> {
  const { shape } = entries;
  const chain = new CpChain(entries, isOrdered, random);
  if (!isBurntIn && !(yield* burnIn(chain, state, 0)))
    return { stack: state.stack.clone(), samples: 1 };

  const [height, rank] = [modeStarts(shape)[shape.length], state.stack.cols];
  const room = Math.min(Math.max(Math.floor(MOST_STORED / (height * rank)), 1), MOST_BLOCKS);
  const probes = picksOf(shape, probesOf(entries, random));
  const mean = new Float64Array(PROBES);
  const blocks: Matrix[] = [];
  let [samples, scatter] = [0, 0];
  for (let goesOn = true; goesOn;) {
    chain.sweep(state, true);
    const place = samples++ % BLOCK;
    if (place === 0) {
      if (blocks.length === room) blocks.splice(random.index(room), 1);
      blocks.push(new Matrix(height, rank));
    }
    const block = blocks[blocks.length - 1];
    addScaled(place / (place + 1), block, 1 / (place + 1), state.stack, block);

    const change = sampleCp(state.stack, probes);
    backend().combine(1, change, -1, mean, change);
    backend().combine(1, mean, 1 / samples, change, mean);
    scatter += ((1 - 1 / samples) * sumSquares(change)) / PROBES;
    const variance = scatter / samples;
    const residual = Math.sqrt(variance / samples / (variance + state.noise));
    goesOn = yield { residual, objective: state.noise, rank, provisional: samples < 4 * BLOCK };
  }
  return { stack: scaled(joinColumns(...blocks), blocks.length ** (-1 / shape.length)), samples };
}
