import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { planeAndCloud } from '../../bench/problems/outliers.js';
import { Random } from '../../lib/core/random.js';
import { writeNpy } from '../../lib/io/index.js';
import { cli, cliJson, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const { data } = planeAndCloud(new Random(1), 3, { rows: 60 });
const linesOf = (name) =>
  readFileSync(file(name), 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => line.split(','));

test('each row gets a score, in order, under its index', async () => {
  await writeNpy(file('a.npy'), data);
  expect(cliJson('outliers', file('a.npy'), '--out', file('a.csv'))).toMatchObject({
    method: 'robustDistances',
    rank: 2,
    outliers: 3,
  });
  const [header, ...lines] = linesOf('a.csv');
  expect(header).toEqual(['row', 'score', 'outlier']);
  expect(lines.map(([row, score, outlier]) => [row, Number(score) > 1, outlier])).toEqual(
    lines.map((_, i) => [String(i), i < 3, i < 3 ? '1' : '0']),
  );
  expect(
    cliJson(
      'outliers',
      file('a.npy'),
      '--out',
      file('a.csv'),
      '--method',
      'ransacPca',
      '--threshold',
      '1',
    ).threshold,
  ).toBe(1);
});

test('labels are kept, and stay text in the file and on the page', () => {
  const labels = ['=1+1', '<img src=x>', ...Array.from({ length: 58 }, (_, i) => `s${i}`)];
  const table = file('b.csv', labels.map((label, i) => [label, ...data.row(i)].join()).join('\n'));
  cliJson('outliers', table, '--out', file('b-scores.csv'), '--report', file('b.html'));
  expect(
    linesOf('b-scores.csv')
      .slice(1, 4)
      .map(([row]) => row),
  ).toEqual(["'=1+1", '<img src=x>', 's0']);
  const page = readFileSync(file('b.html'), 'utf8');
  expect([
    page.includes('<img src=x>'),
    page.match(/class="outlier"/g).length,
    page.match(/class="inlier"/g).length,
  ]).toEqual([false, 3, 57]);
});

test('too few samples, or a gap, is named', () => {
  const run = (text) => cli('outliers', file('c.csv', text), '--out', file('c-scores.csv'));
  expect(run('1.5,2.5\n3.5,4.5\n')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('too few samples'),
  });
  expect(run('1.5,2.5\n3.5,NA\n').stderr).toContain('row 1, column 1');
});
