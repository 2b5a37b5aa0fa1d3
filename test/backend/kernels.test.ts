import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { jsBackend } from '../../lib/backend/js/index.js';
import { loadAddon } from '../../lib/backend/native/addon.js';
import { createNativeBackend } from '../../lib/backend/native/index.js';
import { Random } from '../../lib/core/random.js';
import { Matrix, SparseMatrix } from '../../lib/index.js';
import { fixSigns } from '../../lib/linalg/svd.js';
import { expectClose, maxAbs } from '../support/checks.js';
import { KERNEL_CALLS } from '../support/kernel-calls.js';
import { numbersIn } from '../support/numbers.js';

const addon = loadAddon();
const native = createNativeBackend(addon);
const { instructionSets } = addon.describe();

/** The result and every argument after the call, so that a stray write to an input shows too. */
function run(backend, kernel, seed, sizes) {
  const args = KERNEL_CALLS[kernel](new Random(seed), ...sizes);
  const result = backend[kernel](...args);
  if (kernel === 'svd') fixSigns(args[3], args[1]);
  if (kernel === 'eigh') fixSigns(args[2]);
  return numbersIn({ result, args });
}

function expectTwins(kernel, seed, sizes) {
  const expected = run(jsBackend, kernel, seed, sizes);
  for (const instructionSet of instructionSets) {
    addon.setInstructionSet(instructionSet);
    expectAlike(kernel, run(native, kernel, seed, sizes), expected, instructionSet);
  }
}

function expectAlike(kernel, actual, expected, instructionSet) {
  expect([...actual.keys()].sort(), instructionSet).toEqual([...expected.keys()].sort());
  // NaN is an input to some kernels, but never an output.
  const mayHoldNaN = {
    summarize: '.args.0',
    splitStep: '.args.0.data.data',
    reweightRows: '.args.0.data',
    rowQuantiles: '.args.0.data',
    elasticNets: '.args.0.correlations.data',
    sortEntries: '.args.0.data',
    fitPixels: '.args.0.data',
    conditionRows: '.args.0.data',
    conditionSeries: '.args.0.data',
  }[kernel];
  for (const [path, values] of expected) {
    const clean = (list) => (path === mayHoldNaN ? list.map((x) => x || 0) : list);
    const tolerance = ['svd', 'eigh', 'qr'].includes(kernel) ? 1e-8 : 1e-12;
    expectClose(clean(actual.get(path)), clean(values), tolerance, 1 + maxAbs(clean(values)));
  }
}

const size = fc.oneof(fc.integer({ min: 0, max: 9 }), fc.integer({ min: 0, max: 70 }));
// Tall, wide, square and deep, each large enough to be cut into tasks.
const LARGE = [
  [2051, 41, 17],
  [37, 2309, 33],
  [230, 227, 24],
  [19, 23, 3001],
];

test('every kernel has random arguments', () => {
  expect(['name', ...Object.keys(KERNEL_CALLS)].sort()).toEqual(Object.keys(jsBackend).sort());
});

describe('on every instruction set', () => {
  beforeAll(() => addon.setThreads(3));
  afterAll(() => addon.setInstructionSet(instructionSets.at(-1)));

  test.each(Object.keys(KERNEL_CALLS))('%s agrees with its JS twin', (kernel) => {
    const property = fc.property(fc.nat(), fc.tuple(size, size, size), (seed, sizes) =>
      expectTwins(kernel, seed, sizes),
    );
    const examples = [
      [0, 0, 0],
      [0, 3, 2],
      [3, 0, 2],
      [3, 2, 0],
      [1, 1, 1],
    ].map((sizes) => [1, sizes]);
    fc.assert(property, { seed: 1, numRuns: 60, examples });
    LARGE.forEach((sizes, seed) => expectTwins(kernel, seed, sizes));
  });
});

test.each(['gemm', 'gram', 'transpose', 'splitStep', 'sparseProduct'])(
  '%s agrees when tiled both ways',
  (kernel) => {
    for (const seed of [1, 2, 3]) expectTwins(kernel, seed, [905, 911, 9]);
  },
);

test.each(Object.keys(KERNEL_CALLS))(
  '%s gives the same bits on any number of threads',
  (kernel) => {
    LARGE.forEach((sizes, seed) => {
      const [one, ...others] = [1, 2, 5].map((threads) => {
        addon.setThreads(threads);
        return [...run(native, kernel, seed, sizes).values()].map((list) =>
          Buffer.from(Float64Array.from(list).buffer),
        );
      });
      for (const other of others)
        expect(other.every((bytes, k) => bytes.equals(one[k]))).toBe(true);
    });
  },
);

describe.each([native, jsBackend])('$name', (backend) => {
  test('cholesky says when a matrix is not positive definite', () => {
    expect(
      backend.cholesky(
        Matrix.from([
          [1, 2],
          [2, 1],
        ]),
        new Matrix(2, 2),
      ),
    ).toBe(false);
  });

  test('solveRows gives the least-norm answer to a singular system, and 0 to an empty one', () => {
    const a = SparseMatrix.fromTriplets(2, 1, [0], [0], [10]);
    const out = new Matrix(2, 2);
    backend.solveRows(a, { factor: Matrix.from([[1, 2]]), precision: new Matrix(2, 2) }, out);
    expectClose(out, [2, 4, 0, 0], 1e-6);
  });

  test('the logistic loss is accurate far into both tails', () => {
    for (const margin of [-800, -40, -1e-9, 0, 0.3, 5, 40, 700]) {
      const slope = new Float64Array(1);
      const loss = backend.loss('logistic', Float64Array.of(margin), Float64Array.of(1), slope);
      expectClose([loss], [margin < -700 ? -margin : Math.log1p(Math.exp(-margin))], 1e-14);
      expectClose(slope, [-1 / (1 + Math.exp(margin))], 1e-14);
    }
  });

  test.each(['svd', 'qr', 'eigh', 'cholesky'])('%s keeps NaN and Infinity out', (kernel) => {
    for (const poison of [NaN, Infinity]) {
      const args = KERNEL_CALLS[kernel](new Random(0), 4, 4, 4);
      args[0].set(2, 1, poison);
      expect(() => backend[kernel](...args)).toThrow(
        expect.objectContaining({ code: 'NON_FINITE' }),
      );
    }
  });
});
