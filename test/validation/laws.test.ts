// What must hold of both front doors, whatever the data.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { gaussianCp, mapTensor, observe } from '../../bench/problems/tensors.js';
import { Random } from '../../lib/core/random.js';
import { complete, completeTensor, Matrix, Tensor } from '../../lib/index.js';
import { scoreGaps } from '../support/tables.js';

const forAll = (numRuns, ...parts) =>
  fc.assert(fc.property(...parts), { seed: 1, numRuns, endOnFailure: true });
const seeds = fc.nat();

/** A tensor's columns are the slices of its last mode. */
const DOORS = [
  {
    name: 'complete',
    shape: [200, 10],
    wide: [160, 110],
    ranks: [0, 1, 5, 18, 40],
    rivals: (rank) => [{ method: 'als', rank }, { method: 'nnfn', rank }, { method: 'als' }],
    as: ({ shape, data }) => new Matrix(shape[0], shape[1], data),
    solve: complete,
  },
  {
    name: 'completeTensor',
    shape: [18, 14, 8],
    wide: [22, 20, 18],
    ranks: [0, 2, 12, 40],
    rivals: () => [{ method: 'bayesianCp' }],
    as: (tensor) => tensor,
    solve: completeTensor,
  },
];

describe.each(DOORS)('$name', ({ shape, wide, ranks, rivals, as, solve }) => {
  const cols = shape.at(-1);
  const noisy = (random, clean, sd) => mapTensor(clean, (x) => x + sd * random.normal());

  test('a column in other units, or one that repeats others, does the other fills no harm', () =>
    forAll(1, seeds, fc.integer({ min: 2, max: 7 }), (seed, digits) => {
      const random = new Random(seed);
      const truth = noisy(random, gaussianCp(random, shape, 3), 0.2);
      const gappy = observe(random, truth, 0.75);
      const errorOf = (seen, all, width) =>
        scoreGaps(solve(as(seen)), as(seen), as(all), (p) => p % width < cols - 1).rmse;
      const bound = 1.05 * errorOf(gappy, truth, cols);

      for (const change of [
        (x) => x + 10 ** digits,
        (x) => x * 10 ** digits,
        (x) => x / 10 ** digits,
      ]) {
        const changed = (a) => mapTensor(a, (x, p) => (p % cols === cols - 1 ? change(x) : x));
        expect(errorOf(changed(gappy), changed(truth), cols), String(change)).toBeLessThan(bound);
      }
      for (const derive of [() => 2024, (row) => row[0], (row) => row[0] + row[1] + row[2]]) {
        const widened = (a, last) =>
          mapTensor(new Tensor(shape.with(-1, cols + 1)), (_, p) => {
            const [from, j] = [Math.floor(p / (cols + 1)) * cols, p % (cols + 1)];
            return j < cols ? a.data[from + j] : last(derive(truth.data.subarray(from)));
          });
        const seen = widened(gappy, (x) => (random.uniform() < 0.25 ? NaN : x));
        const all = widened(truth, (x) => x);
        expect(errorOf(seen, all, cols + 1), String(derive)).toBeLessThan(bound);
      }
    }));

  test.each(ranks)('noisy data of rank %i gets about that rank, and the best error', (rank) =>
    forAll(1, seeds, (seed) => {
      const random = new Random(seed + rank);
      const clean = rank > 0 ? gaussianCp(random, wide, rank) : new Tensor(wide);
      const truth = noisy(random, clean, 0.05 * Math.sqrt(rank || 1));
      const gappy = as(observe(random, truth, 0.8));
      const model = solve(gappy);
      const { rmse, coverage } = scoreGaps(model, gappy, as(truth));
      expect(Math.abs(model.rank - rank)).toBeLessThanOrEqual(Math.max(1, rank / 10));
      for (const options of rivals(Math.max(rank, 1)))
        expect(rmse).toBeLessThan(1.03 * scoreGaps(solve(gappy, options), gappy, as(truth)).rmse);
      expect(Math.abs(Math.log(model.validation.error / rmse))).toBeLessThan(Math.log(1.4));
      expect(Math.abs(coverage - 0.905)).toBeLessThan(0.055);
      expect(model.warnings.some((text) => text.includes('no better'))).toBe(rank === 0);
    }),
  );

  test('blocks that share nothing are not known, and the rest is', () =>
    forAll(2, seeds, (seed) => {
      for (const sd of [0, 0.1]) {
        const random = new Random(seed);
        const truth = noisy(random, gaussianCp(random, wide, 2), sd);
        const halves = (p) =>
          wide.map(
            (size, mode) =>
              Math.floor(p / wide.slice(mode + 1).reduce((a, b) => a * b, 1)) % size < size / 2,
          );
        const isInBlock = (p) => new Set(halves(p)).size === 1;
        const gappy = as(
          mapTensor(truth, (x, p) => (isInBlock(p) && random.uniform() < 0.8 ? x : NaN)),
        );
        const model = solve(gappy);
        expect(scoreGaps(model, gappy, as(truth), (p) => !isInBlock(p)).known).toBe(0);
        expect(scoreGaps(model, gappy, as(truth), isInBlock).known).toBe(1);
        expect(model.warnings.join()).toMatch('2 groups');
      }
    }));

  test('exact data is recovered to rounding, but not a row with one entry or none', () =>
    forAll(2, seeds, (seed) => {
      const random = new Random(seed);
      const truth = gaussianCp(random, wide, 3);
      const rowOf = (p) => Math.floor((p * wide[0]) / truth.data.length);
      const isSeen = (p) => p === 0 || (rowOf(p) > 1 && random.uniform() < 0.6);
      const gappy = as(mapTensor(truth, (x, p) => (isSeen(p) ? x : NaN)));
      const model = solve(gappy);
      const rest = scoreGaps(model, gappy, as(truth), (p) => rowOf(p) > 1);
      expect([rest.rmse < 1e-6, rest.known]).toEqual([true, 1]);
      expect(scoreGaps(model, gappy, as(truth), (p) => rowOf(p) <= 1).known).toBe(0);
    }));

  test('too few entries to check give a warning', () => {
    const random = new Random(1);
    const model = solve(as(observe(random, noisy(random, new Tensor(shape.map(() => 3)), 1), 0.8)));
    expect(model.validation).toMatchObject({ count: 0, error: NaN, candidates: [] });
    expect(model.warnings.join()).toMatch('nothing could be checked');
  });
});
