import { describe, expect, test } from 'vitest';
import {
  addNoise,
  gaussianProduct,
  hide,
  mapEntries,
  sampledProblem,
  withSingularValues,
} from '../../bench/problems/generators.js';
import { relativeError, rmse } from '../../bench/problems/measures.js';
import { scoreModel } from '../../lib/completion/model/score.js';
import { Random } from '../../lib/core/random.js';
import { complete, Matrix, Ratings, SparseMatrix } from '../../lib/index.js';
import { expectClose, expectError, maxAbs } from '../support/checks.js';
import { starRatings } from '../support/ratings.js';

const METHODS = Object.keys(complete.declaration.methods);

describe('with no options', () => {
  test('ratings get the Bayesian model, which beats a tuned one and knows its errors', () => {
    const { train, test: held } = starRatings();
    const model = complete(train);
    const { rmse, coverage } = scoreModel(model, held);
    expect(model).toMatchObject({ method: 'bayesianMf', converged: true });
    expect(rmse).toBeLessThan(scoreModel(complete(train, { method: 'als' }), held).rmse);
    expect(Math.abs(coverage - 0.9)).toBeLessThan(0.03);
    expect(model.toDense().data.every((value) => value >= 1 && value <= 5)).toBe(true);
  });

  test.each([
    ['rank 3', (random) => gaussianProduct(random, 100, 90, 3), 0.75, 3],
    ['rank 20', (random) => gaussianProduct(random, 150, 120, 20), 0.4, 20],
    [
      'values over five decades',
      (random) => withSingularValues(random, 120, 100, [1, 1e-2, 1e-3, 1e-5]),
      0.5,
      4,
    ],
    [
      'a large mean',
      (random) => mapEntries(gaussianProduct(random, 80, 60, 2), (x) => x + 1000),
      0.5,
      3,
    ],
    [
      'single precision',
      (random) => mapEntries(gaussianProduct(random, 80, 60, 2), Math.fround),
      0.5,
      2,
    ],
    [
      'blocks of a few levels',
      () => Matrix.generate(120, 100, (i, j) => (i % 3) * (j % 2) + (i % 2)),
      0.4,
      2,
    ],
    ['a multiplication table', () => Matrix.generate(12, 12, (i, j) => (i + 1) * (j + 1)), 0.4, 1],
  ])('an exactly low-rank matrix is recovered: %s', (_, make, hidden, rank) => {
    const random = new Random(3);
    const truth = make(random);
    const gappy = hide(random, truth, hidden);
    for (const data of [gappy, SparseMatrix.fromObserved(gappy)]) {
      const model = complete(data);
      expect(model).toMatchObject({ method: 'als', rank, converged: true });
      expect(relativeError(model.toDense(), truth)).toBeLessThan(1e-6);
    }
  });

  test("a table's columns may be in any units, and one may be constant", () => {
    const random = new Random(4);
    const truth = gaussianProduct(random, 300, 10, 2);
    const gappy = hide(random, addNoise(random, truth, 0.1), 0.2);
    const inUnits = (a, last) =>
      mapEntries(a, (x, _, j) => (j === 9 ? last + 0 * x : (x + 50 * j) * 1e3 ** (j - 4)));
    const model = complete(inUnits(gappy, 7));
    const restored = mapEntries(model.toDense(), (x, i, j) =>
      j === 9 ? truth.get(i, j) : x / 1e3 ** (j - 4) - 50 * j,
    );
    expect(model.parameters.standardize).toBe(true);
    expect(relativeError(restored, truth)).toBeLessThan(0.1);
    expect(model.predict(0, 9)).toEqual({ value: 7, sd: 0, known: true });
    const sds = Array.from({ length: 300 }, (_, i) => model.predict(i, 8).sd / 1e12);
    expect(sds.sort((a, b) => a - b)[150]).toBeCloseTo(0.12, 1);
  });

  test.each([
    [[[5]]],
    [
      [
        [1, NaN],
        [NaN, 4],
      ],
    ],
    [
      [
        [2, 2, NaN],
        [2, NaN, 2],
      ],
    ],
    [[[1, 2, NaN, 4, 9]]],
    [
      [
        [0, NaN],
        [0, 0],
      ],
    ],
  ])('%j gives finite predictions', (data) => {
    const model = complete(data);
    expect(maxAbs(model.toDense().data)).toBeLessThan(20);
    expect(model.predict('new', 'new').sd).toBeLessThan(100);
  });

  test('a few stars that fit rank 1 by chance are not called exact', () => {
    const model = complete(
      Ratings.from(
        ['a', 'a', 'b', 'b', 'b', 'c'],
        ['x', 'y', 'x', 'y', 'z', 'y'],
        [4, 2, 2, 1, 5, 5],
      ),
    );
    expect(model.predict('c', 'z').value).toBeLessThanOrEqual(5);
    expect(model.predict('c', 'z').sd).toBeGreaterThan(0.3);
  });

  test('a table of codes in different units is not taken for ratings', () => {
    const random = new Random(4);
    const codes = hide(
      random,
      Matrix.generate(400, 3, (_, j) => random.index(3) * 100 ** j),
      0.2,
    );
    const model = complete(codes);
    expect(model.parameters.standardize).toBe(true);
    expect(model.predict('new', 0).sd).toBeCloseTo(0.8, 0);
    expect(complete(starRatings(120, 30).train.matrix.toDense(NaN)).parameters.standardize).toBe(
      false,
    );
  });

  test('a huge matrix with few entries costs what its entries do', () => {
    const random = new Random(5);
    const index = () => Array.from({ length: 100 }, () => random.index(1e6));
    const [rows, cols] = [index(), index()];
    const model = complete(
      SparseMatrix.fromTriplets(1e6, 1e6, rows, cols, random.normalMatrix(1, 100).data),
    );
    expect(model.state.rows.factors.rows).toBeLessThanOrEqual(101);
    expect([
      model.predict(rows[0], cols[0]).known,
      model.predict(rows[0] + 1, cols[1]).known,
    ]).toEqual([true, false]);
    expect(model.undetermined.rows.length).toBeGreaterThanOrEqual(1e6 - 100);
  });

  test('two iterations are not convergence, on exact data either', () => {
    const random = new Random(6);
    expect(
      complete(hide(random, gaussianProduct(random, 60, 50, 3), 0.6), { maxIterations: 2 })
        .converged,
    ).toBe(false);
  });
});

describe.each(METHODS)('with method %s', (method) => {
  const random = new Random(7);
  const truth = gaussianProduct(random, 70, 50, 2);
  const empty = (a) => mapEntries(a, (x, i, j) => (i === 3 || j === 4 ? NaN : x));
  // These two need clean data, and the first a great deal of it.
  const data =
    { partitionAltMin: truth, svtComplete: hide(random, truth, 0.3) }[method] ??
    hide(random, addNoise(random, truth, 0.1), 0.4);

  test('it needs no rank and no lambda, and survives an empty row and column', () => {
    const model = complete(SparseMatrix.fromObserved(empty(data)), { method });
    const known = (a) => mapEntries(empty(a), (x) => x || 0);
    expect(model.method).toBe(method);
    // The stand-in kernels and the one-pass methods are rough, and these rows are no series.
    const rough = ['timeSeries', 'kkmcex', 'rrmcex', 'pairwisePca', 'partitionAltMin'].includes(
      method,
    );
    expect(relativeError(known(model.toDense()), known(truth))).toBeLessThan(rough ? 0.25 : 0.06);
    expect([model.undetermined.rows.includes(3), model.undetermined.cols.includes(4)]).toEqual([
      true,
      true,
    ]);
    expect(model.predict(3, 0)).toEqual({
      value: expect.closeTo(0, -1),
      sd: expect.closeTo(0, -1),
      known: false,
    });
  });

  test.each([
    [[[5]]],
    [[[1, NaN, 3]]],
    [
      [
        [1, NaN],
        [NaN, 4],
        [2, 2],
      ],
    ],
  ])('it takes %j', (tiny) => {
    expect(maxAbs(complete(tiny, { method, maxIterations: 50 }).toDense().data)).toBeLessThan(1e3);
  });
});

test('a given rank means that rank, with nothing taken off first', () => {
  const random = new Random(8);
  const truth = gaussianProduct(random, 60, 50, 3);
  const model = complete(hide(random, truth, 0.5), {
    method: 'powerFactorizationComplete',
    rank: 3,
  });
  expect(relativeError(model.toDense(), truth)).toBeLessThan(1e-6);
});

test('a lambda above every singular value gives rank 0, which still predicts', () => {
  const { train } = starRatings(40, 30);
  const model = complete(train, { method: 'aisImpute', lambda: 1e6 });
  expect(model.rank).toBe(0);
  expect(model.predict('u1', 0).value).toBeGreaterThan(1);
  expectClose(
    complete(train.matrix, { method: 'aisImpute', lambda: 1e6, biases: false })
      .toDense()
      .data.map((x) => x - 1),
    new Matrix(40, 30),
    0,
    1,
  );
});

test('signs are scored, not clipped', () => {
  const random = new Random(9);
  const truth = gaussianProduct(random, 80, 80, 1);
  const scores = complete(hide(random, mapEntries(truth, Math.sign), 0.5), {
    method: 'aisImpute',
    loss: 'logistic',
  }).toDense().data;
  expect(scores.filter((score, p) => score * truth.data[p] > 0).length).toBe(6400);
  expect(maxAbs(scores)).toBeGreaterThan(2);
});

test('options pick among the default methods, and are checked for the one that runs', () => {
  const { train } = starRatings(40, 30);
  expect(complete(train, { rank: 2, lambda: 3 })).toMatchObject({
    method: 'als',
    parameters: { rank: 2, lambda: 3, biases: true },
  });
  expectError(
    () => complete(train, { method: 'als', maxRank: 2 }),
    'INVALID_OPTION',
    "method 'als' has no option 'maxRank'",
  );
  expectError(() => complete(train, { method: 'ALS' }), 'INVALID_OPTION', "Did you mean 'als'?");
});

test.each([
  [12_000, 900],
  [900, 12_000],
])(
  'als tunes itself on a sample of a large %i x %i matrix, and adds no biases that are not there',
  (rows, cols) => {
    const sizes = { rows, cols, rank: 4, sd: 0.5, noise: 0.5, count: 1.6e6, testCount: 2e4 };
    const { observed, test: held } = sampledProblem(new Random(3), sizes);
    const { rowIndex, colIndex, values } = held.toTriplets();
    const errorOf = (model) => rmse(model.predictMany(rowIndex, colIndex).values, values);
    const model = complete(observed, { method: 'als' });
    expect(model.parameters).toMatchObject({ rank: 4, biases: false });
    expect(errorOf(model)).toBeLessThan(0.515);
    const shifted = complete(observed.withValues(observed.values.map((value) => value + 3)), {
      method: 'als',
      rank: 4,
      lambda: 1,
    });
    expect(shifted.parameters.biases).toBe(true);
    expect(
      rmse(
        shifted.predictMany(rowIndex, colIndex).values,
        values.map((value) => value + 3),
      ),
    ).toBeLessThan(0.52);
  },
);
