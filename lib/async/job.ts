// One call of a method on the pool, from the caller's side.

import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { currentSelection } from '../backend/index.js';
import { AbortError, LowRankError, messageOf } from '../core/errors.js';
import { type Declaration, takesSteps } from '../method/define.js';
import { commonOptions, type Progress } from '../method/driver.js';
import { boolean, requireOptionsObject, resolveOptions } from '../method/option.js';
import { borrowArrays, buffersToMove, copyArrays, takeArrays } from './arrays.js';
import type { Lane } from './lane.js';
import { pack, type Packed, unpack } from './pack.js';
import { enqueue, requireRoom } from './pool.js';
import type { Reply, Task } from './protocol.js';

/** How long a cancelled solve has to reach the end of a step, before its worker is ended instead. */
const GRACE_MS = 100;

const common = commonOptions({ tolerance: 0, maxIterations: 1 });
const callerOptions = {
  signal: common.signal,
  onProgress: common.onProgress,
  transfer: boolean('Move the inputs.').default(false),
};

function packOptions(options: Record<string, unknown>): Packed {
  try {
    return pack(options);
  } catch (error) {
    throw error instanceof LowRankError && error.code === 'INVALID_INPUT'
      ? new LowRankError('INVALID_OPTION', error.message)
      : error;
  }
}

function resultOf({ packed, failure }: Reply, moved: boolean): unknown {
  const values = unpack(packed);
  if (!failure) return values.result;
  const error = new LowRankError(failure.code, failure.message);
  if (failure.code === 'WORKER_FAILED') error.cause = failure.stack;
  throw moved ? Object.assign(error, { inputs: Object.values(values) }) : error;
}

/** Every step is heard before this settles. */
async function runTask(
  lane: Lane,
  task: Omit<Task, 'stop' | 'progress'>,
  cancelled: AbortSignal,
  hear: ((steps: Progress[]) => void) | undefined,
): Promise<Reply> {
  cancelled.throwIfAborted();
  const stop = new Int32Array(new SharedArrayBuffer(Int32Array.BYTES_PER_ELEMENT));
  let deadline: NodeJS.Timeout | undefined;
  cancelled.onabort = () => {
    Atomics.store(stop, 0, 1);
    deadline = setTimeout(() => void lane.end(), GRACE_MS);
  };
  const channel = hear && new MessageChannel();
  if (hear) channel?.port1.on('message', hear);
  const progress = channel?.port2;
  try {
    const buffers = buffersToMove([...task.inputs.arrays, ...task.options.arrays]);
    return await lane.run({ ...task, stop, progress }, progress ? [...buffers, progress] : buffers);
  } catch (cause) {
    throw new LowRankError(
      'WORKER_FAILED',
      `the worker that ran ${task.method} died: ${messageOf(cause)}`,
      { cause },
    );
  } finally {
    cancelled.onabort = null;
    clearTimeout(deadline);
    for (let late; channel && (late = receiveMessageOnPort(channel.port1));)
      hear(late.message as Progress[]);
    channel?.port1.close();
  }
}

export async function runJob(declaration: Declaration, args: readonly unknown[]): Promise<unknown> {
  const { name: method, inputs: declared } = declaration;
  const { signal, transfer, onProgress, ...forwarded } = requireOptionsObject(
    method,
    args[declared.length],
  );
  const own = resolveOptions(method, callerOptions, { signal, transfer, onProgress });
  if (own.onProgress && !takesSteps(declaration))
    throw new LowRankError(
      'INVALID_OPTION',
      `${method} has no steps, and so no option 'onProgress'`,
    );
  if (own.signal?.aborted) throw new AbortError(method, own.signal.reason);
  requireRoom(method);

  const { backend, threads } = currentSelection();
  const settings = { backend: backend.name, threads };
  const options = packOptions(forwarded);
  const inputs = pack(Object.fromEntries(declared.map(({ name }, at) => [name, args[at]])));
  // An option may share its array with an input that is about to be moved.
  const optionArrays = (own.transfer ? copyArrays : borrowArrays)(options.arrays);
  const inputArrays = (own.transfer ? takeArrays : borrowArrays)(inputs.arrays);

  const controller = new AbortController();
  const cancelled = controller.signal;
  const abort = (): void => controller.abort(new AbortError(method, own.signal?.reason));
  const hear = (steps: Progress[]): void => {
    try {
      for (const step of steps) if (!cancelled.aborted) own.onProgress?.(step);
    } catch (error) {
      controller.abort(error);
    }
  };
  const run = async (lane: Lane): Promise<unknown> => {
    const task = {
      method,
      settings,
      inputs: { ...inputs, arrays: await inputArrays(cancelled) },
      options: { ...options, arrays: await optionArrays(cancelled) },
      moved: own.transfer,
    };
    return resultOf(await runTask(lane, task, cancelled, own.onProgress && hear), own.transfer);
  };

  own.signal?.addEventListener('abort', abort);
  try {
    return await new Promise((resolve, reject) => {
      const withdraw = enqueue({ run, resolve, reject });
      cancelled.addEventListener('abort', () => {
        withdraw();
        reject(cancelled.reason as Error);
      });
    });
  } finally {
    own.signal?.removeEventListener('abort', abort);
  }
}
