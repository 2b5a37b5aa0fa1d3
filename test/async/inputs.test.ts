import { Matrix as MlMatrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import * as offThread from '../../lib/async/index.js';
import {
  complete,
  configure,
  Matrix,
  multiply,
  partialSvd,
  Ratings,
  sparsePlusLowRank,
  svd,
  Table,
} from '../../lib/index.js';
import { detach, expectRejection } from '../support/checks.js';
import { SAMPLES } from '../support/samples.js';

const wave = (rows, cols) => Matrix.generate(rows, cols, (i, j) => Math.sin(i * j + i));

test('inputs are copied: a small one at the call, a large one by the end', async () => {
  const [small, large] = [wave(30, 20), wave(60_000, 20)];
  const expected = [svd(small), svd(large)];
  const promises = [offThread.svd(small), offThread.svd(large)];
  small.data.fill(0);
  const results = await Promise.all(promises);
  expect(results.map(({ s }) => s)).toEqual(expected.map(({ s }) => s));
  expect([small.data.length, large.data.length]).toEqual([600, 1_200_000]);
});

test('a large input that is detached while it waits is an error', async () => {
  const large = wave(60_000, 20);
  const promise = offThread.svd(large);
  detach(large.data);
  await expectRejection(promise, 'SHAPE_MISMATCH', 'detached');
  await expectRejection(offThread.svd(large), 'SHAPE_MISMATCH', 'detached');
});

test('transfer moves whole buffers, and leaves views and shared memory alone', async () => {
  const whole = wave(20, 20);
  const expected = multiply(whole, whole);
  const view = new Matrix(20, 20, new Float64Array(500).subarray(50, 450));
  const shared = new Matrix(20, 20, new Float64Array(new SharedArrayBuffer(3200)));
  for (const matrix of [view, shared, whole]) {
    matrix.data.set(whole.data);
    expect(await offThread.multiply(matrix, matrix, { transfer: true })).toEqual(expected);
  }
  expect([whole, view, shared].map(({ data }) => data.length)).toEqual([0, 400, 400]);
});

test('a failure gives moved inputs back', async () => {
  const error = await offThread
    .pcp(wave(9, 8), { lambda: -1, transfer: true })
    .catch((error) => error);
  expect(error).toMatchObject({ code: 'INVALID_OPTION' });
  expect(error.inputs).toStrictEqual([wave(9, 8)]);
});

test('every kind of matrix crosses', async () => {
  const a = wave(6, 5);
  for (const given of [
    a.toArray(),
    new MlMatrix(a.toArray()),
    a.toArray().map((row) => Float64Array.from(row)),
  ])
    expect(await offThread.svd(given)).toStrictEqual(svd(a));
  const operator = sparsePlusLowRank(SAMPLES.sparse(), SAMPLES.lowRank());
  expect(await offThread.partialSvd(operator, { rank: 2 })).toStrictEqual(
    partialSvd(operator, { rank: 2 }),
  );
});

test('a model keeps its ids, and can take new rows', async () => {
  const ratings = Ratings.from(
    ['ann', 'ann', 'bob', '__proto__'],
    ['a', 'b', 'a', 'b'],
    [5, 3, 4, 2],
  );
  const newcomer = Ratings.from(['cy'], ['a'], [1]);
  const model = await offThread.complete(ratings);
  expect(model.foldIn(newcomer).recommend('cy')).toEqual(
    complete(ratings).foldIn(newcomer).recommend('cy'),
  );
  const table = new Table(
    [
      [1, 2],
      [2, NaN],
    ],
    { rowLabels: ['x', 'y'], columnNames: ['p', 'q'] },
  );
  expect((await offThread.complete(table)).predict('y', 'q').known).toBe(true);
});

test('the backend follows configure', async () => {
  const a = wave(40, 30);
  const native = svd(a);
  configure({ backend: 'js' });
  const [expected, promise] = [svd(a), offThread.svd(a)];
  configure({ backend: 'native' });
  expect(await promise).toEqual(expected);
  expect(expected).not.toEqual(native);
});

test('bad input rejects, and never throws', async () => {
  const a = wave(4, 3);
  const loop = [];
  loop.push(loop);
  class Operator {
    rows = 4;
    multiply = undefined;
    multiplyTransposed() {}
  }
  await expectRejection(offThread.svd([[1, NaN]]), 'NON_FINITE', 'row 0, column 1');
  await expectRejection(offThread.svd(), 'INVALID_INPUT', 'must be a Matrix');
  await expectRejection(offThread.svd(loop), 'INVALID_INPUT', 'contains itself');
  await expectRejection(
    offThread.multiply({ multiply: () => a }, a),
    'INVALID_INPUT',
    'a.multiply is a function',
  );
  await expectRejection(offThread.multiply(new Operator(), a), 'INVALID_INPUT', 'a has methods');
  await expectRejection(offThread.svd(a, 5), 'INVALID_OPTION', 'an object');
  await expectRejection(offThread.pcp(a, { lamda: 1 }), 'INVALID_OPTION', "Did you mean 'lambda'");
  for (const key of ['signal', 'transfer', 'onProgress', 'lambda'])
    await expectRejection(offThread.pcp(a, { [key]: Symbol() }), 'INVALID_OPTION', key);
  await expectRejection(offThread.svd(a, { onProgress() {} }), 'INVALID_OPTION', 'no steps');
});
