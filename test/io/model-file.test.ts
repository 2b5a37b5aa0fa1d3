import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { complete, Matrix, Ratings } from '../../lib/index.js';
import { loadModel, saveModel } from '../../lib/io/index.js';
import { Archive, writeArchive } from '../../lib/io/arrays/npz.js';
import { withSource } from '../../lib/io/source.js';
import { expectRejection } from '../support/checks.js';
import { python, ROOT, scratchFolder } from '../support/files.js';
import { starRatings } from '../support/ratings.js';
import { clusteredTable, invoices } from '../support/tables.js';

const file = scratchFolder();
const { train } = starRatings(60, 40);

async function saved(name, model = complete(train, { method: 'als', rank: 2, lambda: 3 })) {
  await saveModel(file(name), model);
  return file(name);
}

/** A copy of a saved model with some arrays replaced. */
async function altered(changes, model?) {
  const names = [
    ...new Set(
      readFileSync(await saved('plain.npz', model), 'latin1').match(/[a-z][\w.]*(?=\.npy)/g),
    ),
  ];
  const arrays = await withSource(file('plain.npz'), {}, async (source) => {
    const archive = await Archive.open(source);
    return Object.fromEntries(
      await Promise.all(names.map(async (name) => [name, await archive.readStored(name)])),
    );
  });
  for (const [name, change] of Object.entries(changes))
    arrays[name] = { ...arrays[name], data: change(arrays[name].data) };
  await writeArchive(file('altered.npz'), arrays);
  return file('altered.npz');
}

test.each([
  ['ratings', () => complete(train).foldIn(Ratings.from(['\ud800 odd\0', '=1'], [0, 1], [5, 1]))],
  [
    'a table',
    () =>
      complete([
        [1, 200, NaN],
        [2, 410, 0.3],
        [NaN, NaN, NaN],
        [4, 790, 0.7],
      ]),
  ],
  ['a series with a total', () => complete(invoices(200).gappy).foldIn([[1, NaN, 3, NaN, NaN]])],
  ['clusters', () => complete(clusteredTable(1, 150).gappy)],
  [
    'an exact matrix with a thin row',
    () => complete(Matrix.generate(30, 20, (i, j) => (i === 0 && j > 0 ? NaN : Math.sin(i + j)))),
  ],
  [
    'rank 0',
    () => complete(train, { method: 'aisImpute', lambda: 1e6, biases: false, timeLimit: Infinity }),
  ],
])('a model of %s comes back whole', async (_, fit) => {
  const model = fit();
  const loaded = await loadModel(await saved('whole.npz', model));
  expect(loaded.state).toEqual(model.state);
  expect(loaded.recommend(model.rowIds.at(0))).toEqual(model.recommend(model.rowIds.at(0)));
});

test('a file of format 1 opens', async () => {
  const model = await loadModel(join(ROOT, 'test/io/fixtures/model-format-1.npz'));
  expect(model.predict('ann', 'up')).toEqual({
    value: expect.closeTo(6, 9),
    sd: expect.closeTo(0, 3),
    known: true,
  });
  expect(model.recommend('ann').map(({ id }) => id)).toEqual(['up']);
  expect(
    model.foldIn(Ratings.from(['dee'], ['dune'], [5])).predict('dee', 'heat').value,
  ).toBeCloseTo(10, 6);
});

test('a file of format 2 opens, with its fills, relations and check', async () => {
  const model = await loadModel(join(ROOT, 'test/io/fixtures/model-format-2.npz'));
  expect([model.method, model.validation.count]).toEqual(['timeSeries', 144]);
  expect(model.predict(3, 0)).toEqual({
    value: expect.closeTo(4.5165315543, 9),
    sd: expect.closeTo(0.5211391987, 9),
    known: true,
  });
  model.foldIn([[1, NaN, 3, NaN, NaN]]);
  expect([model.predict(80, 1).value, model.predict(80, 4).value]).toEqual([
    expect.closeTo(2, 9),
    2024,
  ]);
});

test('NumPy opens it, and predicts as the manual says', async (context) => {
  const model = complete(train, { method: 'als', rank: 2, lambda: 3 });
  const printed = python(
    context,
    `
import json
z = np.load('${await saved('numpy.npz', model)}')
i = z['row_slots'][json.loads(bytes(z['row_ids'])).index('u3')]
j = z['col_slots'][json.loads(bytes(z['col_ids'])).index('5')]
print(np.clip(z['col_centre'][j] + z['col_scale'][j] * z['row_factors'][i] @ z['col_factors'][j], 1, 5))`,
  );
  expect(Number(printed)).toBeCloseTo(model.predict('u3', 5).value, 10);
});

test('its size does not follow the number of draws', async () => {
  const size = async (maxIterations) =>
    statSync(
      await saved('size.npz', complete(starRatings().train, { tolerance: 0, maxIterations })),
    ).size;
  expect(await size(400)).toBeLessThan(1.6 * (await size(100)));
});

test('a newer file says to upgrade', async () => {
  await expectRejection(
    loadModel(await altered({ format_version: () => Int32Array.of(3) })),
    'BAD_FORMAT',
    'newer',
  );
});

test.each([
  ['row_slots', (data) => data.with(0, 1e6)],
  ['col_factors', (data) => data.with(3, NaN)],
  ['row_noise', (data) => data.with(1, -1)],
  ['seen_indptr', (data) => data.with(-1, 1e9)],
  ['col_ids', (data) => data.with(0, 0)],
  ['meta', (data) => data.with(3, 120)],
])('a bad %s is named', async (name, change) => {
  await expectRejection(loadModel(await altered({ [name]: change })), 'BAD_FORMAT', name);
});

test.each([
  ['table.fills.colIndex', (data) => data.with(0, 99)],
  ['table.filler.relations.weights', (data) => data.with(0, NaN)],
  ['table', (data) => data.with(3, 120)],
  ['validation', (data) => data.with(3, 120)],
])('a bad %s of a table is named', async (name, change) => {
  const path = await altered({ [name]: change }, complete(invoices(80).gappy));
  await expectRejection(loadModel(path), 'BAD_FORMAT', name.split('.')[0]);
});

test('a file that is cut or has a flipped byte is refused, or reads the same', async () => {
  const bytes = readFileSync(await saved('good.npz'));
  const { state } = await loadModel(file('good.npz'));
  for (let at = 0; at < bytes.length; at += 97) {
    await expectRejection(loadModel(file('cut.npz', bytes.subarray(0, at))), 'BAD_FORMAT');
    const outcome = await loadModel(file('flipped.npz', bytes.with(at, bytes[at] ^ 0x40))).catch(
      (error) => error,
    );
    if (outcome instanceof Error) expect(outcome.code).toBe('BAD_FORMAT');
    else expect(outcome.state).toEqual(state);
  }
});

test('other files and other values are refused', async () => {
  await writeArchive(file('other.npz'), { a: { shape: [1], data: Float64Array.of(1) } });
  await expectRejection(loadModel(file('other.npz')), 'BAD_FORMAT', 'not a lowrank model');
  await expectRejection(loadModel(file('absent.npz')), 'FILE_ERROR');
  await expectRejection(saveModel(file('x.npz'), {}), 'INVALID_INPUT', 'model');
});
