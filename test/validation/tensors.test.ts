import { expect, test } from 'vitest';
import { cpTensor, gaussianCp, mapTensor, observe } from '../../bench/problems/tensors.js';
import { Random } from '../../lib/core/random.js';
import { completeTensor, Matrix } from '../../lib/index.js';
import { CpModel } from '../../lib/tensor/index.js';
import { expectClose } from '../support/checks.js';
import { scoreGaps } from '../support/tables.js';

test('whole series that are missing are filled from the others, with an honest error', () => {
  const random = new Random(1);
  const positive = (rows) => Matrix.generate(rows, 3, () => 1 + random.uniform());
  // Each series has a level of its own, which only its own entries would tell.
  const levels = random.normalMatrix(400, 1, 0.5).data;
  const truth = mapTensor(
    cpTensor([positive(20), positive(20), positive(24)]),
    (x, p) => x + levels[Math.floor(p / 24)] + 0.05 * random.normal(),
  );
  const missing = Array.from(levels, () => random.uniform() < 0.4);
  const gappy = mapTensor(truth, (x, p) => (missing[Math.floor(p / 24)] ? NaN : x));
  const model = completeTensor(gappy);
  const { rmse, coverage, known } = scoreGaps(model, gappy, truth);
  expect(model.validation.gaps[0].shape).toBe('fibres');
  expect([rmse < 0.65, rmse < 0.5 * model.validation.baselineError, known]).toEqual([
    true,
    true,
    1,
  ]);
  expect(Math.abs(Math.log(model.validation.error / rmse))).toBeLessThan(Math.log(1.4));
  expect(Math.abs(coverage - 0.905)).toBeLessThan(0.055);
  const named = completeTensor(gappy, { method: 'bayesianCp' });
  expect(named.validationError).toBeGreaterThan(scoreGaps(named, gappy, truth).rmse / 1.4);
});

test('a long mode is smoothed along', () => {
  const random = new Random(2);
  const levels = new Float64Array(6);
  const truth = mapTensor(
    gaussianCp(random, [700, 2, 3], 1),
    (_, p) => (levels[p % 6] = 0.98 * levels[p % 6] + random.normal()),
  );
  const gappy = observe(random, truth, 0.7);
  expect(
    scoreGaps(completeTensor(gappy, { method: 'tensorNormal' }), gappy, truth).rmse,
  ).toBeLessThan(0.95);
});

test("the factors are in the data's units, whatever those of a slice", () => {
  const random = new Random(3);
  const truth = mapTensor(gaussianCp(random, [14, 12, 6], 2), (x, p) =>
    p % 6 === 0 ? 1e4 * x + 1e6 : x,
  );
  const model = completeTensor(observe(random, truth, 0.7));
  expect(model).toBeInstanceOf(CpModel);
  expectClose(
    cpTensor(model.factors).data.map((x) => x + model.offset),
    model.toDense().data,
  );
  expectClose(
    model.toDense().data.filter((_, p) => p % 6 > 0),
    truth.data.filter((_, p) => p % 6 > 0),
    1e-4,
  );
});
