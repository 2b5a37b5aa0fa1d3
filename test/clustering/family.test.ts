import { describe, expect, test } from 'vitest';
import { hide, mapEntries } from '../../bench/problems/generators.js';
import { shuffled, union } from '../../bench/problems/unions.js';
import {
  clusteringAccuracy,
  IncrementalLsr,
  incrementalLsr,
  multiEdgeGraph,
  nearestSubspaceNeighbors,
  autoGroupedSparse,
} from '../../lib/clustering/index.js';
import { spectralCut } from '../../lib/clustering/spectral.js';
import { Random } from '../../lib/core/random.js';
import { clusterSubspaces, Matrix } from '../../lib/index.js';
import { loadStream, saveStream } from '../../lib/io/index.js';
import { diagonalOf, pickRows, rowRange, transposed, unitRows } from '../../lib/linalg/dense.js';
import { expectClose, expectError, maxAbs } from '../support/checks.js';
import { scratchFolder } from '../support/files.js';

const file = scratchFolder();
const random = new Random(1);
const { data, labels } = shuffled(random, union(random, 30, 3, 3, 50, 1e-4));
const OWN = {
  greedySubspaceRecovery: { dimension: 3, epsilon: 1e-4 },
  kernelScalableClustering: { kernel: 'polynomial', degree: 2 },
};

describe.each(Object.keys(clusterSubspaces.declaration.methods))('%s', (method) => {
  const solve = (samples, options = {}) =>
    clusterSubspaces(samples, { method, clusters: 3, ...OWN[method], ...options });

  test('labels old and new samples, and counts the clusters', () => {
    const fit = solve(rowRange(data, 120), { clusters: undefined });
    expect([fit.clusters, fit.converged]).toEqual([3, true]);
    expect(
      clusteringAccuracy([...fit.labels, ...fit.predict(rowRange(data, 30, 120))], labels),
    ).toBe(1);
    expectError(() => fit.predict([[1, 2]]), 'SHAPE_MISMATCH', '30 columns');
  });

  test('takes zero rows and copies, and refuses more clusters than samples', () => {
    const rows = [...Array(100).keys(), 0, 0, 1, 2, 7, 8];
    const fit = solve(mapEntries(pickRows(data, rows), (entry, i) => (i < 104 ? entry : 0)));
    expect(
      clusteringAccuracy(
        fit.labels.subarray(0, 104),
        rows.slice(0, 104).map((i) => labels[i]),
      ),
    ).toBe(1);
    expect(new Set(fit.labels)).toEqual(new Set([0, 1, 2]));
    expectError(() => solve(rowRange(data, 2)), 'INVALID_OPTION', 'from 1 to 2');
  });
});

test('the front door takes gaps, many copies, one sample, and too many for a square matrix', () => {
  const gappy = clusterSubspaces(hide(new Random(2), data, 0.15), { clusters: 3 });
  expect([gappy.method, clusteringAccuracy(gappy.labels, labels)]).toEqual(['clustEn', 1]);
  const copies = Array.from({ length: 900 }, (_, i) => i % 60);
  expect(
    clusteringAccuracy(
      clusterSubspaces(pickRows(data, copies), { clusters: 3 }).labels,
      copies.map((i) => labels[i]),
    ),
  ).toBe(1);
  expect([...clusterSubspaces([[1, 2]]).labels]).toEqual([0]);
  const large = union(new Random(3), 20, 4, 3, 25_000, 0.02);
  expect(
    clusteringAccuracy(clusterSubspaces(large.data, { clusters: 4 }).labels, large.labels),
  ).toBeGreaterThan(0.99);
  expectError(
    () => clusterSubspaces(large.data, { method: 'groupSparseClustering' }),
    'OUT_OF_MEMORY',
    'linear',
  );
});

test('a graph in pieces keeps each piece whole, and leaves out the crumbs', () => {
  const pieces = Array.from({ length: 83 }, (_, i) => (i < 80 ? i % 4 : i));
  const graph = Matrix.generate(83, 83, (i, j) => Number(pieces[i] === pieces[j]));
  const [all, fewer] = [undefined, 2].map(
    (clusters) => spectralCut(graph, clusters, new Random(4)).labels,
  );
  expect([...all]).toEqual(pieces.map((piece) => (piece < 4 ? piece : -1)));
  expect(fewer.subarray(0, 80).every((label, i) => label === fewer[i % 4])).toBe(true);
});

test('accuracy takes the best matching, which the greedy one is not', () => {
  expect(
    clusteringAccuracy([0, 0, 0, 0, 0, 1, 1], ['a', 'a', 'a', 'b', 'b', 'a', 'a']),
  ).toBeCloseTo(4 / 7);
  expect(clusteringAccuracy([5, 6, 7, -1], [1, 1, 2, 2])).toBe(0.5);
  expectError(() => clusteringAccuracy([1, 2], [1]), 'SHAPE_MISMATCH', 'truth');
  expectError(
    () => nearestSubspaceNeighbors(data, { maxDimension: 30 }),
    'INVALID_OPTION',
    'at most 29',
  );
});

test('a stream clusters on demand, and goes on after it is saved', async () => {
  const stream = incrementalLsr();
  expectError(() => stream.cluster(), 'INVALID_INPUT', 'no samples');
  stream.updateMany(rowRange(data, 70));
  expectError(() => stream.update([1]), 'SHAPE_MISMATCH', '30 entries');
  await saveStream(file('lsr.npz'), stream);
  const resumed = await loadStream(file('lsr.npz'));
  expect(resumed).toBeInstanceOf(IncrementalLsr);
  for (const each of [stream, resumed]) for (let i = 70; i < 150; i++) each.update(data.row(i));
  expectClose(resumed.coefficients, stream.coefficients);
  expect(clusteringAccuracy(resumed.cluster({ clusters: 3 }).labels, labels)).toBe(1);
});

test('a stream of format 1 opens', async () => {
  const stream = await loadStream('test/io/fixtures/lsr-stream-format-1.npz');
  expectClose(
    stream.coefficients,
    Matrix.from([
      [0.5, 0],
      [0, 0.5],
    ]),
  );
});

test("a sample's edges are its grouped regression on the rest", () => {
  const few = rowRange(data, 12);
  const { graph, edges, features } = multiEdgeGraph(few, {
    clusters: 2,
    classes: labels.subarray(0, 12),
    keep: 5,
  });
  const units = unitRows(few);
  const own = autoGroupedSparse(transposed(rowRange(units, 11, 1)), units.row(0), {
    clusters: 2,
    maxIterations: 200,
  });
  expect(edges[0].groups).toEqual(own.labels);
  expectClose(edges[0].weights.row(1), [0, ...own.models.row(1)]);
  expect([features.length, maxAbs(diagonalOf(graph)), maxAbs(graph.data) > 0]).toEqual([
    5,
    0,
    true,
  ]);
  expect(graph).toEqual(graph.transpose());
});
