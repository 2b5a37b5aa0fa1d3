// Spreads a grid of fits over the workers, then has one of them save the best.
//
//   node tune.js TRAIN VALIDATION MODEL.npz

import { resolve } from 'node:path';
import { FlowProducer, QueueEvents } from 'bullmq';
import { connection, QUEUE } from './shared.js';

const RANKS = [2, 4, 8];
const LAMBDAS = [0.3, 3, 30];
const A_DAY = { age: 86_400 };

if (process.argv.length !== 5) {
  console.error('usage: node tune.js TRAIN VALIDATION MODEL.npz');
  process.exit(2);
}
const [train, test, model] = process.argv.slice(2).map((path) => resolve(path));
const opts = { attempts: 3, removeOnComplete: A_DAY, removeOnFail: A_DAY };
const children = RANKS.flatMap((rank) =>
  LAMBDAS.map((lambda) => ({
    name: `rank ${rank}, lambda ${lambda}`,
    queueName: QUEUE,
    data: { train, test, options: { rank, lambda } },
    opts: { ...opts, failParentOnFailure: true },
  })),
);

// Read from the first event, or one that comes before the listener is ready would be missed.
const events = new QueueEvents(QUEUE, { connection, lastEventId: '0-0' });
const flows = new FlowProducer({ connection });
try {
  await events.waitUntilReady();
  const flow = await flows.add({
    name: 'best',
    queueName: QUEUE,
    data: { train, test, model },
    opts,
    children,
  });
  const jobs = [...(flow.children ?? []), flow].map(({ job }) => job);
  for (const job of jobs)
    console.log(job.name, JSON.stringify(await job.waitUntilFinished(events)));
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
} finally {
  await Promise.all([flows.close(), events.close()]);
}
