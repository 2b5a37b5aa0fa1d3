import { expect, test } from 'vitest';
import { expressedVariance } from '../../bench/problems/measures.js';
import { spikeAndLine } from '../../bench/problems/outliers.js';
import { Random } from '../../lib/core/random.js';
import { loadStream, saveStream } from '../../lib/io/index.js';
import { pickRows, rowRange } from '../../lib/linalg/dense.js';
import { OnlineRpca, onlineRpca } from '../../lib/outliers/index.js';
import { expectError } from '../support/checks.js';
import { scratchFolder } from '../support/files.js';

const file = scratchFolder();
const random = new Random(1);
const { spike, data: sorted } = spikeAndLine(random, {
  rows: 2000,
  cols: 30,
  share: 0.3,
  strength: 2,
  noise: 0.05,
  reach: 20,
});
const data = pickRows(sorted, random.permutation(2000));

test('it learns sample by sample, holds two batches at most, and scores new samples', () => {
  const stream = onlineRpca({ rank: 1, batchSize: 150 });
  for (let i = 0; i < data.rows; i++) stream.update(data.row(i));
  const { waiting, last, batches } = stream.state;
  expect([batches, waiting.length / 30, last.length / 30]).toEqual([13, 50, 150]);
  expect(expressedVariance(stream.components, spike)).toBeGreaterThan(0.99);
  const { model } = stream;
  const flagged = (rows) => model.score(rows).filter((score) => score > model.threshold).length;
  expect(flagged(rowRange(sorted, 600))).toBeGreaterThan(550);
  expect(flagged(rowRange(sorted, 1400, 600))).toBeLessThan(10);
});

test('a restored stream goes on with the same bits, from any point', async () => {
  for (const count of [0, 40, 130]) {
    const stream = onlineRpca({ rank: 1, batchSize: 100 });
    stream.updateMany(rowRange(data, count));
    await saveStream(file('stream.npz'), stream);
    const all = [stream, OnlineRpca.restore(stream.state), await loadStream(file('stream.npz'))];
    for (const each of all) each.updateMany(rowRange(data, 250, 500));
    for (const each of all) expect(each.state).toEqual(stream.state);
  }
});

test('a stream in format 1 opens', async () => {
  const stream = await loadStream('test/io/fixtures/online-stream-format-1.npz');
  expect([stream.state.batches, stream.state.waiting.length]).toEqual([2, 15]);
  expect(
    [
      ...stream.model.score([
        [1, 2, 3],
        [3, 2, -1],
      ]),
    ].map((score) => score > 1),
  ).toEqual([false, true]);
});

test('flush ends a batch early, and bad input changes nothing', () => {
  const stream = onlineRpca({ rank: 1 });
  stream.updateMany(rowRange(data, 50));
  const { state } = stream;
  expectError(() => stream.model, 'INVALID_INPUT', 'flush');
  expectError(() => stream.update([1, 2]), 'SHAPE_MISMATCH', '30 entries');
  expectError(() => stream.update(Array(30).fill(NaN)), 'NON_FINITE', 'index 0');
  expect(stream.state).toEqual(state);
  stream.flush();
  expect(stream.model.scores).toHaveLength(50);
  expectError(
    () => OnlineRpca.restore({ ...state, waiting: [1] }),
    'SHAPE_MISMATCH',
    'state.waiting',
  );
  expectError(() => onlineRpca({ rank: 9, batchSize: 6 }), 'INVALID_OPTION', 'batchSize');
  expectError(() => onlineRpca({ rank: 2, start: [[1, 2, 3]] }), 'INVALID_OPTION', 'start');
});
