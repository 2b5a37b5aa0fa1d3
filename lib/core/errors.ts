import { inspect } from 'node:util';

/** Stable names for what went wrong; docs/errors.md explains each. */
export type ErrorCode =
  | 'INVALID_INPUT'
  | 'INVALID_OPTION'
  | 'SHAPE_MISMATCH'
  | 'NON_FINITE'
  | 'NOT_POSITIVE_DEFINITE'
  | 'TOO_LARGE'
  | 'OUT_OF_MEMORY'
  | 'NUMERICAL_FAILURE'
  | 'BACKEND_UNAVAILABLE'
  | 'ABORTED'
  | 'QUEUE_FULL'
  | 'WORKER_FAILED'
  | 'FILE_ERROR'
  | 'BAD_FORMAT';

/** Every error that the library throws. Match on `code`: messages may be reworded. */
export class LowRankError extends Error {
  override name = 'LowRankError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

/** Thrown when a `signal` aborts a solve. Its `cause` is the signal's reason. */
export class AbortError extends LowRankError {
  override name = 'AbortError';

  constructor(method: string, reason: unknown) {
    super('ABORTED', `${method} was aborted`, { cause: reason });
  }
}

/** A short, one-line picture of any value, for messages. */
export function describe(value: unknown): string {
  if (typeof value !== 'object' || value === null) return inspect(value, { maxStringLength: 60 });
  const picture = inspect(value, { depth: 0, maxArrayLength: 4, breakLength: Infinity });
  return picture.length <= 80 ? picture : `${picture.slice(0, 77)}...`;
}

/** The usual error: names the argument, what was expected and what came. */
export function unexpected(
  name: string,
  expected: string,
  received: unknown,
  code: ErrorCode = 'INVALID_INPUT',
): LowRankError {
  return new LowRankError(code, `${name} must be ${expected}, got ${describe(received)}`);
}

/** The message of something caught. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
