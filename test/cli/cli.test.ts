import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { corrupt, gaussianProduct, hide } from '../../bench/problems/generators.js';
import { relativeError } from '../../bench/problems/measures.js';
import { Random } from '../../lib/core/random.js';
import { SparseMatrix, Tensor } from '../../lib/index.js';
import { readMatrix, readNpy, writeNpy } from '../../lib/io/index.js';
import { cli, cliJson as json, requireData, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const random = new Random(3);
const truth = gaussianProduct(random, 60, 80, 2);
const gappy = hide(random, truth, 0.5);

function asText(matrix) {
  const { rowIndex, colIndex, values } = SparseMatrix.fromObserved(matrix).toTriplets();
  return Array.from(values, (value, p) => `user${rowIndex[p]},item${colIndex[p]},${value}\n`).join(
    '',
  );
}
const train = file('train.csv', asText(gappy));

test('info reports the backend, and obeys its flags', () => {
  expect(cli('info').stdout).toMatch(
    /backend +native.*OpenBLAS +0\.\d.* kernels\nself-check +passed/s,
  );
  expect(json('info', '--threads', '3').threads).toBe(3);
  expect(json('info', '--backend', 'js')).toMatchObject({
    backend: 'js',
    selfCheck: { passed: true },
  });
});

test('the demo recovers its matrix', () => {
  const { complete, robustPca } = json('demo');
  expect(complete.error).toBeLessThan(0.05);
  expect(robustPca.error).toBeLessThan(1e-5);
});

test('complete scores a test file, and flags unseen ids', () => {
  const held = file('test.csv', `${asText(truth)}stranger,item0,0\n`);
  const result = json('complete', train, '--test', held);
  expect(result).toMatchObject({ converged: true, backend: 'native', testUnknown: 1 });
  expect(result.testRmse).toBeLessThan(0.02);
});

test("a method's options are flags", () => {
  const { parameters } = json(
    'complete',
    train,
    '--method',
    'softImpute',
    '--lambda',
    '3',
    '--no-refit',
    '--max-rank',
    '2',
  );
  expect(parameters).toMatchObject({ lambda: 3, refit: false, maxRank: 2 });
});

test('predict answers pairs in order from a saved model, and keeps ids as text', () => {
  json('complete', train, '--model', file('model.npz'));
  const pairs = file('pairs.csv', 'row,col\nuser3,item7\n=SUM(A1),item0\nuser3,item7\n"a,b",-5\n');
  const { stderr } = cli('predict', file('model.npz'), pairs, '--out', file('out.csv'));
  const text = readFileSync(file('out.csv'), 'utf8');
  const [header, first, formula, repeat, quoted] = text.split('\n');
  expect([header, repeat]).toEqual(['row,col,prediction,sd,known', first]);
  expect(Number(first.split(',')[2])).toBeCloseTo(truth.get(3, 7), 6);
  expect(formula).toMatch(/^'=SUM\(A1\),item0,-?\d.*,false$/);
  expect(quoted).toMatch(/^"a,b",-5,/);
  expect(stderr).toContain('2 of 4 pairs');
  expect(cli('predict', file('model.npz'), pairs).stdout).toBe(text);
  expect(json('predict', file('model.npz'), pairs)[1]).toMatchObject({
    row: '=SUM(A1)',
    known: false,
  });
});

test('recommend lists the best unseen columns, and flags a stranger', () => {
  json('complete', train, '--model', file('top.npz'));
  const unseen = [...gappy.row(4).keys()].filter((j) => Number.isNaN(gappy.get(4, j)));
  const best = unseen.sort((a, b) => truth.get(4, b) - truth.get(4, a)).slice(0, 3);
  const { recommendations } = json('recommend', file('top.npz'), 'user4', '--top', '3');
  expect(recommendations.map(({ id }) => id)).toEqual(best.map((j) => `item${j}`));
  const stranger = cli('recommend', file('top.npz'), 'nobody');
  expect(stranger.stdout.trim().split('\n')).toHaveLength(10);
  expect(stranger.stderr).toContain('never seen');
});

test('complete fills a table and keeps its observed cells', async () => {
  await writeNpy(file('table.npy'), gappy);
  json('complete', file('table.npy'), '--out', file('filled.npy'));
  const filled = await readMatrix(file('filled.npy'));
  expect(gappy.data.every((entry, p) => Number.isNaN(entry) || entry === filled.data[p])).toBe(
    true,
  );
  expect(relativeError(filled, truth)).toBeLessThan(1e-6);
});

test("rpca writes both parts in the input's shape", async () => {
  await writeNpy(file('video.npy'), new Tensor([60, 8, 10], corrupt(random, truth, 0.03).data));
  expect(json('rpca', file('video.npy'), '--out', file('split/nested')).rank).toBe(2);
  const [lowRank, sparse] = await Promise.all(
    ['low-rank', 'sparse'].map((name) => readNpy(file(`split/nested/${name}.npy`))),
  );
  expect([lowRank.shape, sparse.shape]).toEqual([
    [60, 8, 10],
    [60, 8, 10],
  ]);
  expect(relativeError(lowRank.asMatrix(), truth)).toBeLessThan(1e-5);
});

test('a solve that is cut short warns', async () => {
  await writeNpy(file('short.npy'), corrupt(random, truth, 0.1));
  for (const args of [
    ['complete', train],
    ['rpca', file('short.npy'), '--out', file('short')],
  ]) {
    const { status, stdout, stderr } = cli(...args, '--max-iterations', '2', '--json');
    expect([status, JSON.parse(stdout).converged]).toEqual([0, false]);
    expect(stderr).toContain('did not converge');
  }
});

test('an input is never replaced', async () => {
  await writeNpy(file('sparse.npy'), gappy);
  const before = readFileSync(file('sparse.npy'));
  expect(cli('rpca', file('sparse.npy'), '--out', file('')).stderr).toContain(
    'would replace an input',
  );
  expect(cli('complete', file('sparse.npy'), '--out', file('sparse.npy')).status).toBe(2);
  expect(readFileSync(file('sparse.npy'))).toEqual(before);
});

test.each([
  [[], 'Usage'],
  [['compleet'], 'Did you mean complete'],
  [['complete', 'absent.csv'], 'cannot read absent.csv'],
  [['complete', train, '--lamda', '1'], '--lambda'],
  [['complete', train, '--lambda', 'big'], "got 'big'"],
  [['complete', train, '--threads', '0'], 'threads must be'],
  [['rpca', train], '--out'],
  [['complete', train, '--method', 'als', '--decay', '0.5'], "has no option 'decay'"],
  [['complete', train, '--model', train], 'would replace an input'],
  [['predict', train, train], 'not a .npz file'],
])('%j exits with 2 and no stack trace', (args, message) => {
  const { status, stdout, stderr } = cli(...args);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toContain(message);
  expect(stderr).not.toContain('    at ');
});

test('MovieLens is completed with no tuning', (context) => {
  const [base, held] = ['base', 'test'].map((part) =>
    requireData(context, `movielens-100k/u1.${part}`),
  );
  const result = json('complete', base, '--test', held);
  expect(result.testRmse).toBeLessThan(0.895);
  expect(result.testUnknown).toBe(32);
});
