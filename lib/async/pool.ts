// Who runs when: a bounded queue before a bounded number of workers.

import { currentSelection } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import { type Given, integer, resolveOptions } from '../method/option.js';
import { Lane } from './lane.js';

/** An idle worker gives its memory back after this long. */
const IDLE_MS = 30_000;

const poolOptions = {
  workers: integer('The most solves that run at once.', 1, 64).auto('the number of threads'),
  maxQueue: integer('The most solves that wait.', 0).auto('1024'),
};

export type PoolSettings = Given<typeof poolOptions>;

export interface PoolStatus {
  workers: number;
  maxQueue: number;
  running: number;
  waiting: number;
}

export interface Turn {
  /** It has a worker to itself until this settles. */
  run(lane: Lane): Promise<unknown>;
  /** These are called once the worker is free for the next turn. */
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

let settings: PoolSettings = {};
const waiting = new Set<Turn>();
const running = new Set<Promise<void>>();
const idle: { lane: Lane; timer: NodeJS.Timeout }[] = [];

export function poolStatus(): PoolStatus {
  const { workers = currentSelection().threads, maxQueue = 1024 } = settings;
  return { workers, maxQueue, running: running.size, waiting: waiting.size };
}

/** What is left out keeps its value. Solves that run or wait are not disturbed. */
export function configurePool(given: PoolSettings): void {
  const { workers = settings.workers, maxQueue = settings.maxQueue } = resolveOptions(
    'configurePool',
    poolOptions,
    given,
  );
  settings = { workers, maxQueue };
  startTurns();
}

/** Waits for every solve, then ends the workers. A later solve starts new ones. */
export async function closePool(): Promise<void> {
  while (running.size > 0) await Promise.all(running);
  await Promise.all(idle.splice(0).map(({ lane, timer }) => (clearTimeout(timer), lane.end())));
}

export function requireRoom(method: string): void {
  const status = poolStatus();
  if (status.running < status.workers || status.waiting < status.maxQueue) return;
  throw new LowRankError(
    'QUEUE_FULL',
    `${method} was refused: ${status.running} solves are running and ${status.waiting} are waiting; try later, or raise maxQueue with configurePool`,
  );
}

/** Gives a function that takes the turn out of the queue, if it is still there. */
export function enqueue(turn: Turn): () => void {
  waiting.add(turn);
  startTurns();
  return () => void waiting.delete(turn);
}

/** The worker that was last in use, so that those that a quiet time does not need can end. */
function takeLane(): Lane {
  for (let rested; (rested = idle.pop());) {
    clearTimeout(rested.timer);
    if (rested.lane.isAlive) return rested.lane;
  }
  return new Lane();
}

async function runOnLane(turn: Turn): Promise<unknown> {
  const lane = takeLane();
  try {
    return await turn.run(lane);
  } finally {
    if (lane.isAlive)
      idle.push({ lane, timer: setTimeout(() => void lane.end(), IDLE_MS).unref() });
  }
}

function startTurns(): void {
  for (const turn of waiting) {
    if (running.size >= poolStatus().workers) return;
    waiting.delete(turn);
    const outcome = runOnLane(turn).finally(() => {
      running.delete(ended);
      startTurns();
    });
    const ended: Promise<void> = outcome.then(turn.resolve, turn.reject);
    running.add(ended);
  }
}
