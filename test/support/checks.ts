import { afterAll, beforeAll, describe, expect } from 'vitest';
import { configure, LowRankError, Matrix } from '../../lib/index.js';

export function onEachBackend(name, body) {
  describe.each(['native', 'js'] as const)(`${name} (%s)`, (backend) => {
    beforeAll(() => configure({ backend }));
    afterAll(() => configure({ backend: 'native' }));
    body(backend);
  });
}

export const maxAbs = (values) => values.reduce((most, x) => Math.max(most, Math.abs(x)), 0);

/** Equal lengths, and entries within `tolerance` times `scale`; NaN never passes. */
export function expectClose(actual, expected, tolerance = 1e-12, scale?) {
  const [a, b] = [actual.data ?? actual, expected.data ?? expected];
  expect(a.length).toBe(b.length);
  let error = 0;
  for (let p = 0; p < a.length; p++) error = Math.max(error, Math.abs(a[p] - b[p]));
  expect(error).toBeLessThanOrEqual(tolerance * (scale ?? maxAbs(b)));
}

/** The schoolbook product, which owes nothing to either backend. */
export function product(a, b) {
  return Matrix.generate(a.rows, b.cols, (i, j) => {
    let sum = 0;
    for (let k = 0; k < a.cols; k++) sum += a.data[i * a.cols + k] * b.data[k * b.cols + j];
    return sum;
  });
}

export function rebuild({ u, s, v }) {
  const scaled = Matrix.generate(u.rows, s.length, (i, k) => u.get(i, k) * s[k]);
  return product(
    scaled,
    Matrix.generate(s.length, v.rows, (k, j) => v.get(j, k)),
  );
}

/** LAPACK's yardstick: a small multiple of size times epsilon. */
export const roundoff = (a) => 30 * Math.max(a.rows, a.cols, 1) * Number.EPSILON;

export function expectOrthonormal(q, tolerance = roundoff(q)) {
  expectClose(product(q.transpose(), q), Matrix.identity(q.cols), tolerance, 1);
}

function expectOurs(error, code, message) {
  expect(error).toBeInstanceOf(LowRankError);
  expect(error.message).toMatch(message);
  expect(error.code).toBe(code);
}

export function expectError(call, code, message: RegExp | string = '') {
  let thrown;
  try {
    call();
  } catch (error) {
    thrown = error;
  }
  expectOurs(thrown, code, message);
}

export async function expectRejection(promise, code, message: RegExp | string = '') {
  expectOurs(
    await promise.then(
      () => undefined,
      (error) => error,
    ),
    code,
    message,
  );
}

export function detach(array) {
  structuredClone(array.buffer, { transfer: [array.buffer] });
  return array;
}
