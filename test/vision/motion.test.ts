import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { mapEntries } from '../../bench/problems/generators.js';
import { loseTracks, tumblingBodies, twoViews, union } from '../../bench/problems/unions.js';
import { clusteringAccuracy } from '../../lib/clustering/index.js';
import { Random } from '../../lib/core/random.js';
import { readNpy, writeNpy } from '../../lib/io/index.js';
import { rowRange } from '../../lib/linalg/dense.js';
import { homogeneous, sampsonDistances } from '../../lib/vision/geometry/epipolar.js';
import { segmentMotions, twoViewMotionSegmentation } from '../../lib/vision/index.js';
import { expectError } from '../support/checks.js';
import { cli, cliJson, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const { data, labels } = tumblingBodies(new Random(1), 3, 40, 20, 0.002);

test('pixels and normalised coordinates give the same labels, and the count is found', () => {
  const fit = segmentMotions(data);
  expect([fit.parameters.motions, clusteringAccuracy(fit.labels, labels)]).toEqual([3, 1]);
  expect(
    segmentMotions(mapEntries(data, (x, row) => 300 * x + (row % 2 ? 240 : 320))).labels,
  ).toEqual(fit.labels);
});

test('lost points are labelled, and unseen ones are named', () => {
  const tracks = mapEntries(loseTracks(new Random(2), data, 0.5), (x, _, point) =>
    point === 0 ? NaN : x,
  );
  const fit = segmentMotions(tracks, { motions: 3 });
  expect([
    [...fit.undetermined],
    clusteringAccuracy(fit.labels.subarray(1), labels.subarray(1)),
  ]).toEqual([[0], 1]);
  expectError(() => segmentMotions(rowRange(data, 5)), 'SHAPE_MISMATCH', 'two rows');
  expectError(
    () => segmentMotions([[1], [2], [3], [4]], { motions: 2 }),
    'INVALID_INPUT',
    '2 motions',
  );
});

test('more points than the graph holds are labelled too', () => {
  const many = tumblingBodies(new Random(3), 2, 1500, 10, 0.002);
  expect(
    clusteringAccuracy(segmentMotions(many.data, { motions: 2 }).labels, many.labels),
  ).toBeGreaterThan(0.995);
});

test('each match of two views fits the matrix of its motion', () => {
  const { first, second } = twoViews(new Random(4), 2, 30);
  const fit = twoViewMotionSegmentation(first, second);
  const distances = fit.fundamentals.map((f) =>
    sampsonDistances(f, homogeneous(first), homogeneous(second)),
  );
  expect(Math.max(...Array.from(fit.labels, (label, i) => distances[label][i]))).toBeLessThan(1e-8);
  expectError(
    () => twoViewMotionSegmentation(first, second, { motions: 8 }),
    'INVALID_INPUT',
    'from 64',
  );
});

test('lowrank motion writes labels and draws the tracks', async () => {
  await writeNpy(file('tracks.npy'), loseTracks(new Random(5), data, 0.2));
  expect(
    cliJson(
      'motion',
      file('tracks.npy'),
      '--motions',
      '3',
      '--out',
      file('m.npy'),
      '--report',
      file('m.html'),
    ).sizes,
  ).toEqual([40, 40, 40]);
  expect(clusteringAccuracy((await readNpy(file('m.npy'))).data, labels)).toBe(1);
  const picture = readFileSync(file('m.svg'), 'utf8');
  expect([new Set(picture.match(/stroke="#\w+"/g)).size, picture.includes('NaN')]).toEqual([
    3,
    false,
  ]);
});

test('lowrank cluster keeps row labels as text', () => {
  const rows = union(new Random(6), 12, 2, 2, 20, 0.001).data.toArray();
  const header = ['name', ...rows[0].map((_, j) => `c${j}`)];
  writeFileSync(file('a.csv'), [header, ...rows.map((row, i) => [`=r${i}`, ...row])].join('\n'));
  expect(
    cliJson('cluster', file('a.csv'), '--out', file('b.csv'), '--report', file('c.html')),
  ).toMatchObject({ clusters: 2, sizes: [20, 20], dimensions: [2, 2] });
  expect(readFileSync(file('b.csv'), 'utf8')).toMatch(/^row,label\n'=r0,0\n/);
  expect(cli('cluster', file('a.csv'), '--clusters', '41', '--out', file('c.npy'))).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('from 1 to 40'),
  });
});
