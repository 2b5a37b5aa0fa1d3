import { getEventListeners, once } from 'node:events';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import * as offThread from '../../lib/async/index.js';
import { AbortError, complete, Matrix, robustPca } from '../../lib/index.js';
import { expectError, expectRejection } from '../support/checks.js';
import { runModule } from '../support/files.js';
import { SAMPLES } from '../support/samples.js';

const { closePool, configurePool, poolStatus } = offThread;
const data = SAMPLES.dense();
const ENDLESS = { method: 'bayesianMf', tolerance: 0, maxIterations: 1e9 };

/** A solve that goes on until it is aborted. */
function endless() {
  const controller = new AbortController();
  let onProgress;
  const begun = new Promise((resolve) => (onProgress = resolve));
  const promise = offThread.complete(SAMPLES.observed(), {
    ...ENDLESS,
    signal: controller.signal,
    onProgress,
  });
  return {
    begun,
    failure: promise.catch((error) => error),
    abort: (reason?) => controller.abort(reason),
  };
}

let workers = [];
const record = (worker) => workers.push(worker);
beforeEach(() => {
  workers = [];
  process.on('worker', record);
  configurePool({ workers: 2, maxQueue: 1024 });
});
afterEach(async () => {
  process.off('worker', record);
  await closePool();
});

test('eight solves at once give the results of solving alone, on two workers', async () => {
  const inputs = Array.from({ length: 8 }, (_, k) =>
    Matrix.generate(300, 40, (i, j) => Math.sin(i * j * (k + 1))),
  );
  const promises = inputs.map((input) => offThread.robustPca(input));
  expect(poolStatus()).toMatchObject({ running: 2, waiting: 6 });
  const results = await Promise.all(promises);
  expect(results.map(({ history }) => history)).toEqual(
    inputs.map((input) => robustPca(input).history),
  );
  expect(poolStatus()).toMatchObject({ running: 0, waiting: 0 });
  expect(workers).toHaveLength(2);
});

test('every step is heard, in order, before the result', async () => {
  const [here, there] = [[], []];
  const { signal } = new AbortController();
  const into = (steps) => ({ signal, onProgress: (step) => steps.push({ ...step, elapsed: 0 }) });
  complete(SAMPLES.observed(), into(here));
  await offThread.complete(SAMPLES.observed(), into(there));
  expect(there).toEqual(here);
  expect(here.length).toBeGreaterThan(10);
  expect(getEventListeners(signal, 'abort')).toEqual([]);
});

test('timeLimit stops a solve, and so does a listener that throws', async () => {
  const model = await offThread.complete(SAMPLES.observed(), { ...ENDLESS, timeLimit: 0.05 });
  expect(model.stopReason).toBe('timeLimit');
  const onProgress = vi.fn(() => {
    throw new RangeError('enough');
  });
  await expect(offThread.complete(SAMPLES.observed(), { ...ENDLESS, onProgress })).rejects.toThrow(
    RangeError,
  );
  await closePool();
  expect(onProgress).toHaveBeenCalledTimes(1);
});

test('a signal aborts a solve before, in and after the queue, and frees its worker', async () => {
  configurePool({ workers: 1 });
  await expect(offThread.svd(data, { signal: AbortSignal.abort() })).rejects.toThrow(AbortError);
  const [running, waiting] = [endless(), endless()];
  await running.begun;
  waiting.abort();
  expect(poolStatus().waiting).toBe(0);
  running.abort('why');
  expect(await waiting.failure).toBeInstanceOf(AbortError);
  expect(await running.failure).toMatchObject({
    name: 'AbortError',
    code: 'ABORTED',
    cause: 'why',
  });
  expect((await offThread.robustPca(data)).converged).toBe(true);
});

test('a solve with no steps is aborted by ending its worker', () => {
  // On the JavaScript backend, this would take minutes.
  const { stdout, stderr } = runModule(
    `import { Matrix } from 'lowrank';
     import { configurePool, svd } from 'lowrank/async';
     configurePool({ workers: 1 });
     await svd([[1]]);
     const large = Matrix.generate(2500, 2500, (i, j) => Math.sin(i * i + j * j * i));
     const error = await svd(large, { signal: AbortSignal.timeout(300), transfer: true }).catch((error) => error);
     console.log(error.name, (await svd([[2]])).s[0]);`,
    { LOWRANK_BACKEND: 'js' },
  );
  expect({ stdout, stderr }).toEqual({ stdout: 'AbortError 2\n', stderr: '' });
});

test('a full queue refuses a solve, and takes nothing from it', async () => {
  configurePool({ workers: 1, maxQueue: 1 });
  const accepted = [offThread.svd(data), offThread.svd(data)];
  const refused = data.clone();
  await expectRejection(offThread.svd(refused, { transfer: true }), 'QUEUE_FULL', 'maxQueue');
  expect(refused).toEqual(data);
  await Promise.all(accepted);
  expectError(() => configurePool({ workers: 0 }), 'INVALID_OPTION', 'workers');
  expectError(() => configurePool({ maxqueue: 1 }), 'INVALID_OPTION', "Did you mean 'maxQueue'");
});

test('a worker that dies fails its own solve alone, and is replaced', async () => {
  const [doomed, spared] = [endless(), endless()];
  const queued = offThread.robustPca(data);
  await Promise.all([doomed.begun, spared.begun]);
  await workers[0].terminate();
  expect(await doomed.failure).toMatchObject({ code: 'WORKER_FAILED' });
  expect((await queued).converged).toBe(true);
  spared.abort();
  expect(await spared.failure).toBeInstanceOf(AbortError);
});

test('a worker may die while it starts, or while it is idle', async () => {
  const promise = offThread.svd(data);
  const [starting] = await once(process, 'worker');
  void starting.terminate();
  await expectRejection(promise, 'WORKER_FAILED', 'svd');
  await offThread.svd(data);
  await Promise.all(workers.map((worker) => worker.terminate()));
  expect((await offThread.svd([[3]])).s[0]).toBe(3);
});

test("an idle pool lets the process exit, and works from a user's worker too", () => {
  const solve = `import('lowrank/async').then(({ svd }) => svd([[3]])).then(({ s }) => console.log(s[0]))`;
  const { status, stdout, stderr } = runModule(`
    import { Worker } from 'node:worker_threads';
    await ${solve};
    new Worker(${JSON.stringify(solve)}, { eval: true, execArgv: [] });
    // Shorter than the life of an idle worker.
    setTimeout(() => process.exit(1), 20_000).unref();`);
  expect({ status, stdout, stderr }).toEqual({ status: 0, stdout: '3\n3\n', stderr: '' });
});

test('without the addon, the pool warns once', () => {
  const { stdout, stderr } = runModule(
    `import { svd } from 'lowrank/async'; console.log((await Promise.all([svd([[1]]), svd([[2]])]))[1].s[0]);`,
    { LOWRANK_ADDON: '/nowhere/lowrank.node' },
  );
  expect(stdout).toBe('2\n');
  expect(stderr.match(/LOWRANK_JS_FALLBACK/g)).toHaveLength(1);
});
