import type { DeclaredMethod } from '../catalogue/index.js';
import { runJob } from './job.js';

/** What every method of `lowrank/async` takes beside its own options. */
export interface JobOptions {
  /** Rejects with an `AbortError` at once, and stops the solve. */
  signal?: AbortSignal;
  /** Move the inputs' buffers to the worker with no copy, which leaves them empty here. */
  transfer?: boolean;
}

type WithJobOptions<Args, Inputs> = {
  [K in keyof Args]: K extends keyof Inputs ? Args[K] : Args[K] & JobOptions;
};

/** A method that runs on the pool. */
export type Twin<M extends DeclaredMethod> = M extends (...args: infer Args) => infer Result
  ? (...args: WithJobOptions<Args, M['declaration']['inputs']>) => Promise<Result>
  : never;

export function twin<M extends DeclaredMethod>({ declaration }: M): Twin<M> {
  const call = (...args: unknown[]): Promise<unknown> => runJob(declaration, args);
  return Object.defineProperty(call, 'name', { value: declaration.name }) as Twin<M>;
}
