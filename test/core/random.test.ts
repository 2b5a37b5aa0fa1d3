import { expect, test } from 'vitest';
import { Random } from '../../lib/core/random.js';

const mean = (values) => values.reduce((sum, x) => sum + x, 0) / values.length;

test('normals have the right moments', () => {
  const { data } = new Random(0).normalMatrix(500, 400);
  expect(mean(data)).toBeCloseTo(0, 1.7);
  expect(mean(data.map((x) => x ** 2))).toBeCloseTo(1, 1.5);
  expect(mean(data.map((x) => x ** 4))).toBeCloseTo(3, 0.7);
});

test('the first draws of successive seeds are spread evenly', () => {
  const firsts = Array.from({ length: 4000 }, (_, seed) => new Random(seed).uniform());
  expect(mean(firsts)).toBeCloseTo(0.5, 1.3);
  expect(mean(firsts.slice(1).map((x, k) => x * firsts[k]))).toBeCloseTo(0.25, 1.3);
});

test('normals have the right tails', () => {
  const { data } = new Random(1).normalMatrix(2000, 1000);
  for (const [beyond, share] of [
    [0.1, 0.460172],
    [1, 0.158655],
    [2, 0.02275],
    [3.6, 1.591e-4],
  ]) {
    for (const sign of [1, -1]) {
      const count = data.filter((x) => sign * x > beyond).length;
      expect(Math.abs(count - share * 2e6)).toBeLessThan(4 * Math.sqrt(share * 2e6));
    }
  }
});

test.each([0.4, 3, 500])('gammas of shape %d have that mean and variance', (shape) => {
  const random = new Random(2);
  const draws = Array.from({ length: 200_000 }, () => random.gamma(shape));
  expect(mean(draws) / shape).toBeCloseTo(1, 1.6);
  expect(mean(draws.map((x) => (x - shape) ** 2)) / shape).toBeCloseTo(1, 1);
});
