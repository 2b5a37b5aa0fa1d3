import { expect, test } from 'vitest';
import { corrupt, gaussianProduct, hide } from '../../bench/problems/generators.js';
import { relativeError } from '../../bench/problems/measures.js';
import { Random } from '../../lib/core/random.js';
import { Matrix } from '../../lib/index.js';
import { writeArchive } from '../../lib/io/arrays/npz.js';
import { loadModel, loadStream, saveStream } from '../../lib/io/index.js';
import { json, vector } from '../../lib/io/versioned.js';
import { rowRange, scaled } from '../../lib/linalg/dense.js';
import { OrPca, orPca } from '../../lib/rpca/index.js';
import { expectClose, expectError, expectRejection } from '../support/checks.js';
import { scratchFolder } from '../support/files.js';

const file = scratchFolder();
const random = new Random(6);
const truth = gaussianProduct(random, 600, 50, 2);
const data = hide(random, corrupt(random, truth, 0.1), 0.1);
const last = (a) => rowRange(a, 20, a.rows - 20);

test('it learns at any scale, through gaps, in a state that does not grow', () => {
  for (const scale of [1e-8, 1, 1e8]) {
    const stream = orPca({ rank: 2 });
    stream.update(scaled(data, scale).row(0));
    const size = JSON.stringify(stream.state, (_, value) =>
      typeof value === 'number' ? 0 : value,
    ).length;
    const { lowRank } = stream.updateMany(scaled(data, scale));
    expect(relativeError(last(lowRank), scaled(last(truth), scale))).toBeLessThan(1e-3);
    expect(
      relativeError(stream.separate(scaled(data, scale)).lowRank, scaled(truth, scale)),
    ).toBeLessThan(1e-3);
    expect(
      JSON.stringify(stream.state, (_, value) => (typeof value === 'number' ? 0 : value)),
    ).toHaveLength(size);
  }
});

test('it finds a new subspace after a jump, and outlasts blank samples', () => {
  const stream = orPca({ rank: 2 });
  stream.updateMany(data);
  stream.updateMany(new Matrix(2000, 50));
  const other = gaussianProduct(random, 900, 50, 2);
  expect(
    relativeError(last(stream.updateMany(corrupt(random, other, 0.1)).lowRank), last(other)),
  ).toBeLessThan(1e-2);
});

test('a restored stream goes on with the same bits, from any point', async () => {
  for (const count of [0, 30]) {
    const stream = orPca({ rank: 2, seed: 4 });
    stream.updateMany(rowRange(data, count));
    await saveStream(file('stream.npz'), stream);
    const copies = [OrPca.restore(stream.state), await loadStream(file('stream.npz'))];
    const expected = stream.updateMany(last(data));
    for (const copy of copies)
      expect([copy.updateMany(last(data)), copy.state]).toEqual([expected, stream.state]);
  }
});

test('a stream in format 1 opens', async () => {
  const stream = await loadStream('test/io/fixtures/stream-format-1.npz');
  const line = [1, 2, 3, 4, 5, 6];
  expect(stream.samples).toBe(300);
  expectClose(stream.update(line.with(2, 50)).lowRank, line, 1e-3);
});

test('bad samples and states are refused, and change nothing', async () => {
  const stream = orPca({ rank: 2 });
  expectError(() => stream.update([1]), 'SHAPE_MISMATCH', 'at least');
  expectError(() => stream.separate([[1, 2]]), 'INVALID_INPUT', 'not learnt');
  stream.update([1, 2, 3]);
  const { state } = stream;
  expectError(() => stream.update([1, 2]), 'SHAPE_MISMATCH', '3 entries');
  expectError(() => stream.update('abc'), 'INVALID_INPUT', 'sample');
  expectError(
    () =>
      stream.updateMany([
        [1, 2, 3],
        [1, Infinity, 3],
      ]),
    'NON_FINITE',
    'row 1',
  );
  expect(stream.state).toEqual(state);

  expectError(() => OrPca.restore({ ...state, basis: [1] }), 'SHAPE_MISMATCH', 'state.basis');
  expectError(() => OrPca.restore({ ...state, version: 2 }), 'INVALID_INPUT', 'version 1');
  await writeArchive(file('bare.npz'), {
    stream_version: vector(Int32Array.of(1)),
    meta: json({ ...state, basis: 0, arrays: [] }),
  });
  await expectRejection(loadStream(file('bare.npz')), 'BAD_FORMAT', 'damaged: state.basis');
  await writeArchive(file('newer.npz'), { stream_version: vector(Int32Array.of(2)) });
  await expectRejection(loadStream(file('newer.npz')), 'BAD_FORMAT', 'upgrade');
  await expectRejection(loadModel(file('bare.npz')), 'BAD_FORMAT', 'not a lowrank model');
});
