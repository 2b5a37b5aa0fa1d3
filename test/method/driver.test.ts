import { expect, test } from 'vitest';
import { defineIterativeMethod } from '../../lib/method/define.js';
import { expectError } from '../support/checks.js';

function replaying(...reports) {
  return defineIterativeMethod({
    name: 'replay',
    summary: '',
    returns: '',
    inputs: [],
    options: {},
    limits: { tolerance: 0.1, maxIterations: 10 },
    *steps() {
      for (const report of reports) if (!(yield report)) break;
      return { parameters: { chosen: 3 } };
    },
  });
}

test('a provisional report never converges', () => {
  expect(
    replaying({ residual: 0, provisional: true }, { residual: 0.05, rank: 2 }, { residual: 0 })(),
  ).toEqual({
    converged: true,
    stopReason: 'converged',
    iterations: 2,
    history: [
      { iteration: 1, residual: 0 },
      { iteration: 2, residual: 0.05, rank: 2 },
    ],
    parameters: { tolerance: 0.1, maxIterations: 10, seed: 0, chosen: 3 },
  });
});

test('a stall is not convergence', () => {
  expect(replaying({ residual: 1, stalled: true })()).toMatchObject({
    converged: false,
    stopReason: 'stalled',
  });
});

test('a method that returns unasked is exact', () => {
  expect(replaying()()).toMatchObject({ converged: true, iterations: 0 });
});

test('a figure that is not finite is an error', () => {
  expectError(replaying({ residual: 1 }, { residual: NaN }), 'NUMERICAL_FAILURE', 'iteration 2');
  expectError(replaying({ residual: 1, objective: Infinity }), 'NUMERICAL_FAILURE', 'replay');
});

test("an abort carries the signal's reason", () => {
  const call = () => replaying({ residual: 1 })({ signal: AbortSignal.abort('enough') });
  expect(call).toThrow(
    expect.objectContaining({ name: 'AbortError', code: 'ABORTED', cause: 'enough' }),
  );
});

test('an abbreviated option gets a suggestion', () => {
  expectError(() => replaying()({ tol: 1 }), 'INVALID_OPTION', "Did you mean 'tolerance'?");
  expectError(
    () => replaying()({ max_iter: 1 }),
    'INVALID_OPTION',
    "Did you mean 'maxIterations'?",
  );
});
