// The addon itself, with no TypeScript in front: whatever it is given, it returns or throws.

import { describe, expect, test } from 'vitest';
import { loadAddon } from '../../lib/backend/native/addon.js';
import { createNativeBackend } from '../../lib/backend/native/index.js';
import { Random } from '../../lib/core/random.js';
import { detach } from '../support/checks.js';
import { KERNEL_CALLS } from '../support/kernel-calls.js';

const addon = loadAddon();
addon.setThreads(2);
const CODES = ['INVALID_INPUT', 'SHAPE_MISMATCH', 'TOO_LARGE', 'OUT_OF_MEMORY', 'NON_FINITE'];
const f64 = (length) => new Float64Array(length);
const withCode = (code, text = '') =>
  expect.objectContaining({ code, message: expect.stringContaining(text) });

/** The flat arguments of a valid call. */
function flatArguments(kernel, seed) {
  let flat;
  const recorder = createNativeBackend({ [kernel]: (...args) => (flat = args) });
  recorder[kernel](...KERNEL_CALLS[kernel](new Random(seed), 5, 4, 3));
  return flat;
}

const junk = () => [
  ...[
    undefined,
    null,
    NaN,
    -1,
    0,
    1.5,
    7,
    2 ** 31 - 1,
    2 ** 31,
    2 ** 53,
    Infinity,
    1n,
    'square',
    true,
  ],
  ...[Symbol('x'), {}, [1, 2], () => 0, new DataView(new ArrayBuffer(160)), new ArrayBuffer(160)],
  ...[f64(0), f64(1), f64(1000), new Float32Array(20), new Int32Array(6).fill(-1), detach(f64(20))],
  new Proxy(f64(20), {}),
];

describe.each(Object.keys(KERNEL_CALLS))('%s', (kernel) => {
  test('survives junk, or another argument, in every position', () => {
    let refused = 0;
    for (const seed of [1, 2, 3]) {
      const count = flatArguments(kernel, seed).length;
      for (let at = 0; at < count; at++) {
        const valid = flatArguments(kernel, seed);
        for (const value of [...junk(), ...valid]) {
          try {
            addon[kernel](...valid.with(at, value));
          } catch (error) {
            expect(CODES).toContain(error.code);
            refused++;
          }
        }
      }
    }
    expect(refused).toBeGreaterThan(60);
  });

  test('refuses too few arguments, and any array that is short or detached', () => {
    const valid = flatArguments(kernel, 2);
    expect(() => addon[kernel](...valid.slice(0, -1))).toThrow(withCode('INVALID_INPUT'));
    valid.forEach((value, at) => {
      if (!ArrayBuffer.isView(value)) return;
      expect(() => addon[kernel](...valid.with(at, detach(value.slice())))).toThrow(/detached/);
      if (value.length === 0 || kernel === 'summarize' || kernel === 'copyColumns') return;
      expect(() => addon[kernel](...valid.with(at, value.slice(1)))).toThrow(
        withCode('SHAPE_MISMATCH'),
      );
    });
  });
});

test('an output may not overlap an input, unless an element-wise kernel works in place', () => {
  const memory = f64(8);
  const [a, shifted] = [memory.subarray(0, 4), memory.subarray(2, 6)];
  const overlap = withCode('INVALID_INPUT', 'share memory');
  expect(() => addon.gemm(1, a, 2, 2, false, a, 2, 2, false, 0, a, 2, 2)).toThrow(overlap);
  expect(() => addon.transpose(a, 2, 2, shifted, 2, 2)).toThrow(overlap);
  expect(() => addon.combine(1, a, 1, a, shifted)).toThrow(overlap);
  expect(addon.combine(1, a, 1, a, a)).toBe(0);
});

test('an output may not overlap the indices that steer the writes', () => {
  const out = f64(2);
  const rowStart = new Int32Array(out.buffer, 0, 3);
  const call = () =>
    addon.sparseProduct(
      1,
      rowStart,
      new Int32Array(0),
      2,
      2,
      f64(0),
      false,
      f64(2),
      2,
      1,
      0,
      out,
      2,
      1,
    );
  expect(call).toThrow(/share memory/);
});

test.each([
  ['a column past the end', [0, 1, 2], [0, 2]],
  ['a negative column', [0, 1, 2], [-1, 0]],
  ['falling row starts', [0, 3, 2], [0, 1]],
  ['row starts past the entries', [0, 1, 9], [0, 1]],
  ['a negative row start', [-1, 1, 2], [0, 1]],
])('the sparse kernels refuse %s', (_, rowStart, colIndex) => {
  const pattern = [Int32Array.from(rowStart), Int32Array.from(colIndex), 2, 2];
  const damaged = withCode('INVALID_INPUT', 'damaged');
  for (const transposed of [false, true]) {
    expect(() =>
      addon.sparseProduct(1, ...pattern, f64(2), transposed, f64(2), 2, 1, 0, f64(2), 2, 1),
    ).toThrow(damaged);
  }
  const out = [new Int32Array(3), new Int32Array(2), f64(2)];
  expect(() => addon.transposeSparse(...pattern, f64(2), ...out)).toThrow(damaged);
  expect(() =>
    addon.solveRows(
      ...pattern,
      f64(2),
      f64(2),
      2,
      1,
      f64(1),
      null,
      null,
      null,
      null,
      null,
      f64(2),
      2,
      1,
    ),
  ).toThrow(damaged);
  expect(() => addon.sampledProduct(...pattern, f64(2), 2, 1, f64(2), 2, 1, f64(2))).toThrow(
    damaged,
  );
});

test("sizes past LAPACK's integers are refused before any work", (context) => {
  expect(() => addon.transpose(f64(0), 2 ** 31, 0, f64(0), 0, 2 ** 31)).toThrow(
    withCode('TOO_LARGE'),
  );
  // These arrays are address space only: nothing touches them.
  const n = 33_000;
  let arrays;
  try {
    arrays = [f64(n * n), f64(n * n)];
  } catch {
    context.skip('this machine will not reserve 17 GB of address space');
  }
  expect(() => addon.eigh(arrays[0], n, n, f64(n), arrays[1], n, n)).toThrow(
    withCode('TOO_LARGE', '32-bit'),
  );
});

test('empty matrices with a huge side take no time', () => {
  const huge = 2 ** 31 - 1;
  const [tall, wide, none] = [
    [f64(0), huge, 0],
    [f64(0), 0, huge],
    [f64(0), 0, 0],
  ];
  expect(() => {
    addon.transpose(...tall, ...wide);
    addon.svd(...tall, ...tall, f64(0), ...none);
    addon.qr(...tall, ...tall, ...none);
    addon.gemm(1, ...wide, false, ...tall, false, 0, ...none);
    addon.splitStep(
      ...tall,
      ...tall,
      ...none,
      ...tall,
      ...tall,
      1,
      1,
      1,
      'absolute',
      1,
      false,
      false,
    );
    addon.reweightRows(...tall, ...none, f64(0), 'huber', 1, ...tall);
  }).not.toThrow();
});

test('settings are checked', () => {
  for (const threads of [0, 65, 1.5, '2'])
    expect(() => addon.setThreads(threads)).toThrow(/threads/);
  expect(() => addon.setInstructionSet('mmx')).toThrow(/mmx/);
});
