// What a worker of the pool runs.

import type { MessagePort } from 'node:worker_threads';
import { move, transferableSymbol, valueSymbol } from 'piscina';
import { configure, currentSelection } from '../backend/index.js';
import { CATALOGUE } from '../catalogue/index.js';
import { AbortError, LowRankError, messageOf } from '../core/errors.js';
import { takesSteps } from '../method/define.js';
import type { Progress } from '../method/driver.js';
import { buffersToMove, trimmed } from './arrays.js';
import { pack, unpack } from './pack.js';
import type { Reply, Task } from './protocol.js';

/** Steps that come faster than this go in one message, so that they cannot flood the event loop. */
const BATCH_MS = 5;

const METHODS = new Map(CATALOGUE.map(({ method }) => [method.name, method]));

class ProgressSender {
  private waiting: Progress[] = [];
  private sentAt = -Infinity;

  constructor(private readonly port: MessagePort) {}

  add(progress: Progress): void {
    this.waiting.push(progress);
    if (performance.now() - this.sentAt >= BATCH_MS) this.flush();
  }

  flush(): void {
    this.port.postMessage(this.waiting);
    this.waiting = [];
    this.sentAt = performance.now();
  }
}

function solve(task: Task, inputs: readonly unknown[]): unknown {
  const method = METHODS.get(task.method);
  if (!method) throw new Error(`there is no method ${task.method}`);
  const sender = task.progress && new ProgressSender(task.progress);
  const onProgress = (progress: Progress): void => {
    if (Atomics.load(task.stop, 0) === 1) throw new AbortError(task.method, undefined);
    sender?.add(progress);
  };
  const options = {
    ...unpack(task.options),
    ...(takesSteps(method.declaration) && { onProgress }),
  };
  configure(task.settings);
  const { addon } = currentSelection();
  addon?.setBackground(true);
  try {
    return method(...([...inputs, options] as never[]));
  } finally {
    addon?.setBackground(false);
    sender?.flush();
  }
}

function answer(task: Task): Reply {
  const inputs = unpack(task.inputs);
  try {
    return { packed: pack({ result: solve(task, Object.values(inputs)) }) };
  } catch (error) {
    const code = error instanceof LowRankError ? error.code : 'WORKER_FAILED';
    const stack = error instanceof Error ? error.stack : undefined;
    return {
      packed: task.moved ? task.inputs : pack({}),
      failure: { code, message: messageOf(error), stack },
    };
  }
}

export default function run(task: Task): unknown {
  const reply = answer(task);
  const arrays = (reply.packed.arrays = trimmed(reply.packed.arrays));
  const parcel = { [transferableSymbol]: buffersToMove(arrays), [valueSymbol]: reply };
  return move(parcel);
}
