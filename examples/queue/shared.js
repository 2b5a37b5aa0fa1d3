export const QUEUE = 'lowrank';

export const connection = { url: process.env.REDIS_URL ?? 'redis://127.0.0.1:6379' };

/**
 * @typedef {object} Fit The paths must mean the same on every machine.
 * @property {string} train
 * @property {{ rank: number, lambda: number }} [options] Left out to take the best of the job's children.
 * @property {string} [test] Ratings to score on.
 * @property {string} [model] Where to save the model.
 */

/** @typedef {{ options: { rank: number, lambda: number }, rmse?: number }} Outcome */
