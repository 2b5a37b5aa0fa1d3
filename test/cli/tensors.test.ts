import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { gaussianCp, mapTensor, observe } from '../../bench/problems/tensors.js';
import { Random } from '../../lib/core/random.js';
import { readNpy, writeNpy, writeTns } from '../../lib/io/index.js';
import { expectClose } from '../support/checks.js';
import { cli, cliJson, requireData, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const random = new Random(1);
const truth = gaussianCp(random, [20, 18, 16], 2);
const seen = observe(random, truth, 0.4, 0.001);
const observedIn = (tensor) => tensor.data.filter((_, p) => !Number.isNaN(seen.data[p]));

test('it fills an array with gaps, and keeps what was observed', async () => {
  await writeNpy(file('a.npy'), seen);
  const record = cliJson(
    'complete',
    file('a.npy'),
    '--out',
    file('b.npy'),
    '--report',
    file('a.html'),
  );
  expect(record).toMatchObject({ shape: [20, 18, 16], converged: true });
  expect(record.validationError).toBeLessThan(0.01);
  const filled = await readNpy(file('b.npy'));
  expect(observedIn(filled)).toEqual(observedIn(seen));
  expectClose(filled.data, truth.data, 1e-3);
  expect(readFileSync(file('a.html'), 'utf8')).toContain('Filled');
});

test('it takes .tns files, a method and its flags', async () => {
  await writeTns(file('a.tns'), seen);
  await writeTns(file('test.tns'), observe(random, truth, 0.1));
  const record = cliJson(
    'complete',
    file('a.tns'),
    '--test',
    file('test.tns'),
    '--method',
    'nort',
    '--penalty',
    'mcp',
    '--modes',
    '[0,1,2]',
  );
  expect([record.method, record.rank, record.testRmse < 0.01]).toEqual(['nort', 2, true]);
});

test.each([
  ['1 1 1 2\n2 2 2 3\n1 1 1 4\n', [], /repeated/],
  ['1 1 1 2\n0 2 2 3\n', [], /line 2/],
  ['1 1 1 2\n2 2 2 3\n', ['--out', 'x.csv'], /holds a matrix/],
  ['1 1 1 2\n2 2 2 3\n', ['--model', 'x.npz'], /--out/],
  ['1 1 1 2\n90000 90000 90000 3\n', ['--out', 'x.npy'], /memory/],
])('it refuses %j with %j', (text, [flag, name], message) => {
  writeFileSync(file('bad.tns'), text);
  const { status, stderr } = cli('complete', file('bad.tns'), ...(flag ? [flag, file(name)] : []));
  expect([status > 0, existsSync(file(name ?? 'none'))]).toEqual([true, false]);
  expect(stderr).toMatch(message);
});

test('it fills the real gaps of the IL-2 tensor', async (context) => {
  const { stdout } = cli(
    'complete',
    requireData(context, 'tensorly/IL2_Response_Tensor.npy'),
    '--out',
    file('il2.npy'),
  );
  expect(stdout).toMatch(/validation +error 0\.0/);
  expect((await readNpy(file('il2.npy'))).data.every(Number.isFinite)).toBe(true);
});

test.each(['torpca', 'trcpd'])(
  'rpca --method %s splits an array in its own shape',
  async (method) => {
    await writeNpy(
      file('c.npy'),
      mapTensor(truth, (entry, p) => entry + (p % 23 === 0 ? 8 : 0)),
    );
    cliJson(
      'rpca',
      file('c.npy'),
      '--method',
      method,
      '--out',
      file(method),
      '--report',
      file('c.html'),
    );
    const lowRank = await readNpy(file(`${method}/low-rank.npy`));
    expect(lowRank.shape).toEqual(truth.shape);
    expectClose(lowRank.data, truth.data, 1e-4);
  },
);
