// What the papers' experiments and the battery leave out.

import { expect, test } from 'vitest';
import { gaussianProduct, hide, sampledProblem } from '../../bench/problems/generators.js';
import { relativeError } from '../../bench/problems/measures.js';
import * as completion from '../../lib/completion/index.js';
import { Random } from '../../lib/core/random.js';
import { Matrix, SparseMatrix } from '../../lib/index.js';
import { expectClose, expectError } from '../support/checks.js';

const {
  bayesianMf,
  bfgd,
  bilinearVarPro,
  featureKernel,
  graphKernel,
  kkmcex,
  kroneckerFeatures,
  nnfn,
  onlineRrmcex,
  rmfnl,
  rrmcex,
} = completion;

test('bayesianMf is less sure of a row the less it has seen', () => {
  const random = new Random(1);
  const { observed } = sampledProblem(random, {
    rows: 80,
    cols: 60,
    rank: 2,
    count: 3000,
    noise: 0.3,
  });
  const data = observed.toDense(NaN);
  data.row(0).fill(NaN);
  data.row(1).fill(NaN, 4);
  const {
    uncertainty: { rows, cols },
    undetermined,
  } = bayesianMf(data);
  expect(rows.variance[0]).toBeGreaterThan(rows.variance[1]);
  expect(rows.variance[1]).toBeGreaterThan(2 * rows.variance[2]);
  expect(Math.sqrt(rows.noise[2] * cols.noise[2])).toBeCloseTo(0.3, 1);
  expect(undetermined.rows).toContain(0);
});

test("rmfnl's weights flag the outliers, with no tuning", () => {
  const { observed, truth } = sampledProblem(new Random(2), {
    rows: 60,
    cols: 50,
    rank: 2,
    count: 1800,
    noise: 0.02,
  });
  const { lowRank, weights } = rmfnl(
    observed.withValues(observed.values.map((value, p) => (p % 17 === 0 ? 50 : value))),
  );
  expect(relativeError(lowRank, truth)).toBeLessThan(0.02);
  expect(weights.values.every((weight, p) => weight < 0.1 === (p % 17 === 0))).toBe(true);
});

test('the kernel methods agree past the size of a direct solve', () => {
  const random = new Random(3);
  const [x, y] = [random.normalMatrix(100, 3), random.normalMatrix(80, 2)];
  const data = hide(random, random.normalMatrix(100, 80), 0.4);
  const iterated = kkmcex(data, {
    rowKernel: featureKernel(x),
    colKernel: featureKernel(y),
    lambda: 5,
    tolerance: 1e-12,
  });
  expect(iterated.iterations).toBeGreaterThan(2);
  expect(
    relativeError(
      iterated.lowRank,
      rrmcex(data, { ...kroneckerFeatures(x, y), lambda: 5 }).lowRank,
    ),
  ).toBeLessThan(1e-8);
});

test('the kernels of one edge, and of features', () => {
  const edge = [
    [0, 1],
    [1, 0],
  ];
  expectClose(graphKernel(edge).row(0), [0.567668, 0.432332], 1e-6);
  expectClose(graphKernel(SparseMatrix.fromObserved(edge), { kind: 'regularized' }).row(0), [
    2 / 3,
    1 / 3,
  ]);
  expectClose(graphKernel(edge, { kind: 'bandLimited', frequencies: 1 }).row(0), [0.5, 0.5]);
  expectClose(
    featureKernel(
      [
        [1, 2, 3],
        [9, 7, 5],
        [4, 4, 4],
      ],
      { kind: 'pearson' },
    ).row(0),
    [1, -1, 0],
  );
  expectClose(featureKernel([[0], [2]], { kind: 'gaussian', eta: 2 }).row(0), [1, Math.exp(-1)]);
});

test('a stream resumes from its state, and a bad batch changes nothing', () => {
  const random = new Random(4);
  const [x, y] = [random.normalMatrix(5, 3), random.normalMatrix(4, 3)];
  const whole = onlineRrmcex(x, y, { horizon: 3 });
  whole.updateMany([0, 1], [1, 2], [1, 2]);
  const { coefficients, updates } = whole;
  const resumed = onlineRrmcex(x, y, { horizon: 3, coefficients, updates });
  expectError(() => resumed.updateMany([0, 9], [0, 0], [1, 1]), 'INVALID_INPUT', 'rows[1]');
  for (const stream of [whole, resumed]) stream.update(4, 3, -1);
  expect(resumed.toDense()).toEqual(whole.toDense());
});

test('bad side information is named', () => {
  const data = gaussianProduct(new Random(5), 3, 2, 1);
  expectError(
    () => kkmcex(data, { rowKernel: Matrix.identity(2) }),
    'SHAPE_MISMATCH',
    'rowKernel must be 3 x 3',
  );
  expectError(
    () =>
      kkmcex(data, {
        colKernel: [
          [1, 2],
          [0, 1],
        ],
      }),
    'INVALID_OPTION',
    'symmetric',
  );
  expectError(
    () =>
      kkmcex(data, {
        colKernel: [
          [1, 5],
          [5, 1],
        ],
        lambda: 0.1,
      }),
    'NOT_POSITIVE_DEFINITE',
    'kernels',
  );
  expectError(() => rrmcex(data, { rowFeatures: data }), 'INVALID_OPTION', 'go together');
  expectError(
    () =>
      nnfn(data, {
        graph: [
          [0, 1],
          [1, 0],
        ],
      }),
    'SHAPE_MISMATCH',
    'graph must be 3 x 3',
  );
  expectError(
    () =>
      graphKernel([
        [0, -1],
        [-1, 0],
      ]),
    'INVALID_INPUT',
    'row 0, column 1',
  );
  expectError(
    () => kroneckerFeatures([[1]], [[1]], { from: 'kernels' }),
    'INVALID_OPTION',
    'count',
  );
});

test("a user's function is checked", () => {
  const problem = {
    rows: 3,
    cols: 3,
    smoothness: 1,
    evaluate: () => ({ value: 0, gradient: [[1]] }),
  };
  expectError(() => bfgd(problem), 'INVALID_OPTION', 'rank');
  expectError(() => bfgd(problem, { rank: 1 }), 'SHAPE_MISMATCH', 'gradient');
  expectError(
    () => bfgd({ ...problem, smoothness: 0 }, { rank: 1 }),
    'INVALID_INPUT',
    'smoothness',
  );
});

test('bilinearVarPro refuses a system that is too large, and names a way out', () => {
  expectError(
    () => bilinearVarPro(Matrix.identity(700), { rank: 10, lambda: 1 }),
    'TOO_LARGE',
    'als',
  );
});
