import type { Transferable } from 'node:worker_threads';
import { Piscina } from 'piscina';
import { packagePath } from '../core/package.js';
import type { Reply, Task } from './protocol.js';

/**
 * One worker. It is a Piscina of its own, because a shared one queues a job until a new worker is
 * ready, and leaves that job waiting for ever if the worker dies first.
 */
export class Lane {
  isAlive = true;
  private readonly thread = new Piscina<Task, Reply>({
    filename: packagePath('dist', 'async', 'worker.js'),
    minThreads: 1,
    maxThreads: 1,
    // The process's own flags, such as --input-type, may not suit a worker.
    execArgv: [],
    // A worker that sleeps in Atomics.wait never collects the last job's arrays.
    atomics: 'disabled',
    recordTiming: false,
    // The data is in typed arrays, and V8 would slowly grow this to 48 MB for nothing.
    resourceLimits: { maxYoungGenerationSizeMb: 6 },
  });

  constructor() {
    const onDeath = (): void => void this.end();
    this.thread.on('workerDestroy', onDeath).on('error', onDeath);
  }

  /** Rejects only if the worker dies. */
  run(task: Task, transferList: Transferable[]): Promise<Reply> {
    return this.thread.run(task, { transferList });
  }

  /** A native call that is under way runs to its end first. */
  async end(): Promise<void> {
    if (!this.isAlive) return;
    this.isAlive = false;
    // Piscina may be in the middle of removing this very worker.
    await Promise.resolve();
    await this.thread.destroy();
  }
}
