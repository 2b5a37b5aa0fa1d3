import type { MessagePort } from 'node:worker_threads';
import type { Settings } from '../backend/settings.js';
import type { ErrorCode } from '../core/errors.js';
import type { Packed } from './pack.js';

export interface Task {
  method: string;
  inputs: Packed;
  options: Packed;
  settings: Settings;
  /** On shared memory. Its one entry turns 1 to stop the solve after its current step. */
  stop: Int32Array;
  /** Takes lists of `Progress`, where the caller listens. */
  progress: MessagePort | undefined;
  /** The inputs were moved, so a failure sends them back. */
  moved: boolean;
}

export interface Reply {
  /** Holds `result`; after a failure, the inputs if they were moved. */
  packed: Packed;
  failure?: { code: ErrorCode; message: string; stack: string | undefined };
}
