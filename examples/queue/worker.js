// Takes fits from Redis. Start one on each machine: npm install bullmq ioredis; node worker.js

import { UnrecoverableError, Worker } from 'bullmq';
import { LowRankError } from 'lowrank';
import { complete, poolStatus } from 'lowrank/async';
import { readRatings, saveModel } from 'lowrank/io';
import { connection, QUEUE } from './shared.js';

/** @import { Fit, Outcome } from './shared.js' */
/** @typedef {import('bullmq').Job<Fit, Outcome>} Job */

// A job whose lock is not renewed for this long goes to another worker. The renewals need the event
// loop, which is why the solve runs off it.
const LOCK_MS = Number(process.env.LOCK_MS ?? 30_000);
const WORTH_RETRYING = ['WORKER_FAILED', 'OUT_OF_MEMORY', 'QUEUE_FULL'];

/** @type {(model: import('lowrank').CompletionModel, path: string) => Promise<number>} */
async function rmseOn(model, path) {
  const { matrix, rowIds, colIds } = await readRatings(path);
  const { rowIndex, colIndex, values } = matrix.toTriplets();
  const error = (/** @type {number} */ p) =>
    model.predict(rowIds.at(rowIndex[p]), colIds.at(colIndex[p])).value - values[p];
  return Math.sqrt(values.reduce((sum, _, p) => sum + error(p) ** 2, 0) / values.length);
}

/** @type {(job: Job) => Promise<Outcome['options']>} */
async function bestOfChildren(job) {
  const trials = /** @type {Record<string, Required<Outcome>>} */ (await job.getChildrenValues());
  return Object.values(trials).reduce((best, trial) => (trial.rmse < best.rmse ? trial : best))
    .options;
}

/**
 * It may run twice. That is harmless: a fit is seeded, and a save is atomic.
 * @type {(job: Job) => Promise<Outcome>}
 */
async function fit(job) {
  const { train, test, model: path, options = await bestOfChildren(job) } = job.data;
  console.log(`started ${job.name}`);
  try {
    const model = await complete(await readRatings(train), { method: 'als', ...options });
    if (path !== undefined) await saveModel(path, model);
    return { options, rmse: test === undefined ? undefined : await rmseOn(model, test) };
  } catch (error) {
    const isBadInput = error instanceof LowRankError && !WORTH_RETRYING.includes(error.code);
    throw isBadInput ? new UnrecoverableError(error.message) : error;
  }
}

const worker = new Worker(QUEUE, fit, {
  connection,
  concurrency: poolStatus().workers,
  lockDuration: LOCK_MS,
  stalledInterval: LOCK_MS,
  maxStalledCount: 5,
});
worker.on('error', (error) => console.error(error.message));
process.once('SIGTERM', () => void worker.close());
