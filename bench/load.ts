// npm run bench:load: what lowrank/async does to the process around it.

import { spawnSync } from 'node:child_process';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import * as offThread from '../lib/async/index.js';
import { Random } from '../lib/core/random.js';
import { complete, LowRankError, Matrix, robustPca } from '../lib/index.js';
import { corrupt, gaussianProduct, sampledProblem } from './problems/generators.js';
import { formatTable } from './table.js';

const random = new Random(1);
const rows: string[][] = [];

function report(measure: string, value: string, target = '', holds = true): void {
  rows.push([measure, value, target && `${target}, ${holds ? 'met' : 'MISSED'}`]);
}

const median = (values: readonly number[]): number =>
  values.toSorted((a, b) => a - b)[values.length >> 1];
const corrupted = (height: number, width: number): Matrix =>
  corrupt(random, gaussianProduct(random, height, width, 5), 0.05);

async function timed<T>(work: () => T | Promise<T>): Promise<[result: T, ms: number]> {
  const started = performance.now();
  return [await work(), performance.now() - started];
}

async function eightAtOnce(): Promise<void> {
  const videos = [0, 1, 2, 3].map(() => corrupted(150, 8000));
  const ratings = videos.map(
    () =>
      sampledProblem(random, { rows: 2000, cols: 1000, rank: 5, count: 100_000, noise: 0.5 })
        .observed,
  );
  const inTurn = (): unknown[] => [
    ...videos.map((video) => robustPca(video)),
    ...ratings.map((seen) => complete(seen).state),
  ];
  const atOnce = (): Promise<unknown[]> =>
    Promise.all([
      ...videos.map((video) => offThread.robustPca(video)),
      ...ratings.map(async (seen) => (await offThread.complete(seen)).state),
    ]);

  const gains = [];
  let [equal, p99, longest] = [true, 0, 0];
  await atOnce();
  for (let round = 0; round < 5; round++) {
    const [alone, serial] = await timed(inTurn);
    const delay = monitorEventLoopDelay({ resolution: 1 });
    delay.enable();
    const [together, parallel] = await timed(atOnce);
    delay.disable();
    equal &&= isDeepStrictEqual(alone, together);
    gains.push(serial / parallel);
    [p99, longest] = [
      Math.max(p99, delay.percentile(99) / 1e6),
      Math.max(longest, delay.max / 1e6),
    ];
  }
  report(
    '8 at once: results against solving alone',
    equal ? 'same bits' : 'differ',
    'equal',
    equal,
  );
  report('8 at once: p99 delay of the event loop', `${p99.toFixed(1)} ms`, 'under 20 ms', p99 < 20);
  report('8 at once: longest delay', `${longest.toFixed(1)} ms`);
  report(
    '8 at once: throughput over running in turn',
    `${median(gains).toFixed(2)}x`,
    '1x',
    median(gains) >= 1,
  );
}

/** A large SVD is the hard case: it cannot stop, so its worker is replaced. */
async function cancelling(): Promise<void> {
  offThread.configurePool({ workers: 1 });
  const square = random.normalMatrix(1500, 1500);
  for (const name of ['robustPca', 'svd'] as const) {
    const controller = new AbortController();
    const failure: Promise<unknown> = offThread[name](square, { signal: controller.signal }).catch(
      () => undefined,
    );
    await setTimeout(500);
    const [, rejected] = await timed(() => {
      controller.abort();
      return failure;
    });
    const [, free] = await timed(() => offThread.svd([[1]]));
    report(
      `Aborting ${name}: until it rejects`,
      `${rejected.toFixed(1)} ms`,
      'under 200 ms',
      rejected < 200,
    );
    report(`Aborting ${name}: until the next solve is done`, `${free.toFixed(0)} ms`);
    await setTimeout(2000);
  }
  offThread.configurePool({ workers: 2 });
}

async function mixed(count: number): Promise<void> {
  const [small, large] = [corrupted(100, 80), corrupted(400, 300)];
  const seen = sampledProblem(random, {
    rows: 200,
    cols: 150,
    rank: 3,
    count: 6000,
    noise: 0.3,
  }).observed;
  const soon = (): AbortSignal => AbortSignal.timeout(random.index(40));
  const kinds: [solve: () => Promise<unknown>, mayFailWith?: string][] = [
    [() => offThread.robustPca(small, { onProgress: () => undefined })],
    [() => offThread.complete(seen)],
    [() => offThread.svd(large.clone(), { transfer: true })],
    [() => offThread.aisImpute(seen, { lambda: 3 })],
    [() => offThread.robustPca(large, { signal: soon(), tolerance: 0 }), 'ABORTED'],
    [() => offThread.svd(large, { signal: soon() }), 'ABORTED'],
    [() => offThread.svd([[1, NaN]]), 'NON_FINITE'],
    [() => offThread.pcp(small, { lambda: -1 }), 'INVALID_OPTION'],
  ];
  const megabytes: number[] = [];
  let [started, surprises] = [0, 0];
  const client = async (): Promise<void> => {
    while (started++ < count) {
      const [solve, code] = kinds[random.index(kinds.length)];
      await solve().catch(
        (error: unknown) =>
          (surprises += Number(!(error instanceof LowRankError && error.code === code))),
      );
      megabytes.push(process.memoryUsage.rss() / 1e6);
    }
  };
  await Promise.all([client(), client(), client()]);
  // The first quarter is the warm-up. Collections make any one reading swing.
  const [, ...quarters] = [0, 1, 2, 3].map((k) =>
    median(megabytes.slice((k * count) / 4, ((k + 1) * count) / 4)),
  );
  report(`${count} mixed solves: unexpected failures`, String(surprises), 'none', surprises === 0);
  report(
    `${count} mixed solves: median resident MB of each quarter after the first`,
    quarters.map(Math.round).join(', '),
    'flat within 5%',
    quarters[2] <= 1.05 * quarters[0],
  );
}

function importing(): void {
  const source = `const started = performance.now(); await import('lowrank'); console.log(performance.now() - started)`;
  const once = (): number =>
    Number(
      spawnSync(process.execPath, ['--input-type=module', '-e', source], { encoding: 'utf8' })
        .stdout,
    );
  const ms = median(Array.from({ length: 9 }, once));
  report('Importing the root', `${ms.toFixed(0)} ms`, 'under 100 ms', ms < 100);
}

importing();
await mixed(Number(process.argv.at(2) ?? 2000));
await eightAtOnce();
await cancelling();
console.log(formatTable(['Measure', 'Result', 'Target'], rows));
