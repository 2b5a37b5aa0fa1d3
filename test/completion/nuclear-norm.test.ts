import { describe, expect, test } from 'vitest';
import { gaussianProduct, mapEntries, sampledProblem } from '../../bench/problems/generators.js';
import { relativeError } from '../../bench/problems/measures.js';
import { aisImpute, refitSingularValues, softImpute } from '../../lib/completion/index.js';
import { Random } from '../../lib/core/random.js';
import { approximateSvt, leastSquares, LowRank, Matrix, SparseMatrix } from '../../lib/index.js';
import { expectClose, expectError, expectOrthonormal } from '../support/checks.js';

const problem = (sizes = {}) =>
  sampledProblem(new Random(4), { rows: 90, cols: 70, rank: 3, count: 2500, noise: 0.1, ...sizes });

describe.each([aisImpute, softImpute])('$name', (method) => {
  test('with every entry seen, it is one thresholding', () => {
    const data = new Random(1).normalMatrix(40, 25);
    const { lowRank } = method(data, { lambda: 4, refit: false, tolerance: 1e-12 });
    expectClose(
      lowRank.toDense(),
      approximateSvt(data, { threshold: 4, powerIterations: 50 }).toDense(),
      1e-5,
    );
  });

  test('a lambda above the largest singular value gives rank 0', () => {
    const { lowRank, converged } = method(problem().observed, { lambda: 1e4 });
    expect([converged, lowRank.rank, lowRank.get(3, 4)]).toEqual([true, 0, 0]);
  });

  test('a stored zero is an observation', () => {
    const fit = (corner) =>
      method(
        [
          [1, 1, 1],
          [1, 1, 1],
          [1, 1, corner],
        ],
        { lambda: 0.01 },
      ).lowRank.get(2, 2);
    expect(fit(0)).toBeCloseTo(0, 1);
    expect(fit(NaN)).toBeCloseTo(1, 1);
  });

  test('empty and thin rows and columns are listed', () => {
    const data = problem().observed.toDense(NaN);
    const gappy = mapEntries(data, (x, i, j) =>
      i === 5 && j === 0 ? 1 : i === 2 || i === 5 || j === 9 ? NaN : x,
    );
    const { lowRank, undetermined } = method(gappy, { lambda: 3 });
    expect(undetermined).toEqual({ rows: Int32Array.of(2, 5), cols: Int32Array.of(9) });
    expect(lowRank.get(2, 1)).toBe(0);
    expectOrthonormal(lowRank.u);
  });

  test('maxRank caps the rank, and a start saves steps', () => {
    const { observed } = problem();
    expect(method(observed, { lambda: 1, maxRank: 2 }).lowRank.rank).toBe(2);
    const cold = method(observed, { lambda: 2, refit: false });
    const warm = method(observed, { lambda: 2, refit: false, start: cold.lowRank });
    expect(warm.iterations).toBeLessThan(cold.iterations / 4);
    expectError(() => method(observed, { start: LowRank.zero(2, 2) }), 'SHAPE_MISMATCH', 'start');
  });

  test.each([
    [1, 1],
    [1, 6],
    [6, 1],
    [2, 2],
  ])('a %i x %i matrix is fitted', (rows, cols) => {
    const data = new Random(3).normalMatrix(rows, cols);
    expectClose(method(data, { lambda: 1e-3 }).lowRank.toDense(), data, 1e-2);
    expect(method(data).converged).toBe(true);
  });
});

test('without lambda, it does as well as the best of a grid', () => {
  const { truth, observed } = problem();
  const error = (options) => relativeError(aisImpute(observed, options).lowRank, truth);
  expect(error({})).toBeLessThan(
    1.2 * Math.min(...[0.25, 0.5, 1, 2, 4, 8].map((lambda) => error({ lambda }))),
  );
});

test('a huge matrix with few entries costs what its entries do', () => {
  const index = Array.from({ length: 100 }, (_, p) => p);
  const [rows, cols] = [
    index.map((p) => 1e5 * (p % 10)),
    index.map((p) => 99_999 * Math.floor(p / 10)),
  ];
  const { lowRank, undetermined } = aisImpute(
    SparseMatrix.fromTriplets(
      1e6,
      1e6,
      rows,
      cols,
      index.map(() => 2),
    ),
    { lambda: 1 },
  );
  expect([lowRank.rows, lowRank.rank, undetermined.rows.length]).toEqual([1e6, 1, 1e6 - 10]);
  expect(lowRank.get(1e5, 99_999)).toBeCloseTo(2, 6);
});

test.each([
  ['90% missing', () => problem({ rows: 300, cols: 300, rank: 2, count: 9000, noise: 0 }).observed],
  [
    'missing in bands',
    () =>
      mapEntries(gaussianProduct(new Random(2), 120, 120, 2), (x, i, j) =>
        Math.abs(i - j) > 20 ? NaN : x,
      ),
  ],
])('with %s, slow progress is not convergence', (_, make) => {
  const options = { lambda: 0.1, refit: false };
  const best = aisImpute(make(), { ...options, tolerance: 1e-10, maxIterations: 5000 }).objective;
  const usual = aisImpute(make(), options);
  expect([usual.converged, usual.objective / best < 1 + 1e-3]).toEqual([true, true]);
  // Started at its final weight, the plain iteration barely moves.
  const slow = aisImpute(make(), {
    lambda: 1e-5,
    decay: 1e-9,
    momentum: false,
    step: 'fixed',
    maxIterations: 60,
  });
  expect(slow.converged).toBe(false);
});

test('the losses for signs refuse other values', () => {
  expectError(
    () =>
      aisImpute(
        [
          [1, -1],
          [NaN, 0],
        ],
        { loss: 'logistic' },
      ),
    'INVALID_INPUT',
    'got 0 at row 1, column 1',
  );
  expectError(() => aisImpute([[NaN]]), 'INVALID_INPUT', 'no observed entries');
});

test('the refit solves its least-squares problem, and sorts and signs the result', () => {
  const { observed, truth } = problem();
  const random = new Random(5);
  const guess = LowRank.fromFactors(
    mapEntries(truth.u, (x) => x + 0.05 * random.normal()),
    mapEntries(truth.v, (x, _, k) => (k === 1 ? -x : x)),
  );
  const { rowIndex, colIndex, values } = observed.toTriplets();
  const design = Matrix.generate(
    values.length,
    3,
    (p, k) => guess.u.get(rowIndex[p], k) * guess.v.get(colIndex[p], k),
  );
  const best = leastSquares(design, new Matrix(values.length, 1, values)).data;
  const { lowRank } = refitSingularValues(guess, observed);
  expect(Math.min(...best)).toBeLessThan(0);
  expectClose(lowRank.s, best.map(Math.abs).sort().reverse(), 1e-7);
  expectClose(lowRank.toDense(), new LowRank(guess.u, best, guess.v).toDense(), 1e-7);
});

test.each(['logistic', 'squaredHinge'])('the refit lowers the %s loss', (loss) => {
  const { observed } = problem({ noise: 1 });
  const signs = observed.withValues(observed.values.map(Math.sign));
  const lambda = loss === 'logistic' ? 3 : 12;
  const { lowRank, objective } = aisImpute(signs, { lambda, loss, refit: false });
  const refit = refitSingularValues(lowRank, signs, { loss });
  expect(refit.converged).toBe(true);
  expect(refit.objective).toBeLessThan(
    0.9 * (objective - lambda * lowRank.s.reduce((sum, x) => sum + x)),
  );
});
