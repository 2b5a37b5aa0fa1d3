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
