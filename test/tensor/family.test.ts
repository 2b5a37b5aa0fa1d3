import { describe, expect, test } from 'vitest';
import {
  cpTensor,
  gaussianCp,
  gaussianTucker,
  mapTensor,
  observe,
  sparseCp,
  unseenErrors,
} from '../../bench/problems/tensors.js';
import { Random } from '../../lib/core/random.js';
import { completeTensor, Matrix, SparseTensor, Tensor } from '../../lib/index.js';
import { aisImputeTensor, bayesianCp, nort, torpca, trcpd } from '../../lib/tensor/index.js';
import { modeProduct } from '../../lib/tensor/mode-product.js';
import { expectClose, expectError, expectOrthonormal, maxAbs } from '../support/checks.js';

describe.each(Object.keys(completeTensor.declaration.methods))('%s', (method) => {
  test.each([[[16, 14, 12]], [[10, 9, 8, 7]], [[30, 1, 24]]])(
    'completes the shape %j with no options',
    (shape) => {
      const random = new Random(1);
      const truth = gaussianCp(random, shape, 2);
      const seen = observe(random, truth, 0.8, 0.01);
      const model = completeTensor(seen, { method });
      expect([model.method, model.converged]).toEqual([method, true]);
      expect(unseenErrors(model, seen, truth).relative).toBeLessThan(
        { aisImputeTensor: 0.2, tensorNormal: 0.05, lrtcTnn: 0.05 }[method] ?? 0.02,
      );
      const all = SparseTensor.fromObserved(truth);
      expectClose(model.predictMany(all.indices).values, model.toDense().data, 1e-10);
    },
  );

  test('flags an empty slice, and refuses a bad index', () => {
    const random = new Random(2);
    const seen = mapTensor(gaussianCp(random, [8, 7, 6], 1), (entry, p) =>
      p % 6 === 4 ? NaN : entry,
    );
    const model = completeTensor(seen, { method });
    expect(model.undetermined.map((list) => [...list])).toEqual([[], [], [4]]);
    expect([model.predict([0, 0, 4]).known, model.predict([0, 0, 3]).known]).toEqual([false, true]);
    expect(maxAbs(model.toDense().data)).toBeLessThan(Infinity);
    expectError(() => model.predict([0, 7, 0]), 'INVALID_INPUT', 'index[1]');
    expectError(() => model.predictMany([[0], [0, 1], [0]]), 'SHAPE_MISMATCH', 'indices[1]');
  });

  test('takes one entry, and constant data', () => {
    for (const data of [
      new SparseTensor([3, 2, 2], [[1], [0], [1]], [5]),
      mapTensor(new Tensor([4, 3, 3]), (_, p) => (p % 5 ? 2 : NaN)),
    ])
      expect(maxAbs(completeTensor(data, { method }).toDense().data)).toBeLessThan(10);
  });
});

test('a volume past 2^32 works, or is refused with the method that takes it', () => {
  const observed = sparseCp(new Random(3), [70_000, 70_000, 70_000], 1)(300, 0);
  for (const method of [bayesianCp, aisImputeTensor]) {
    const model = method(observed, { maxIterations: 2 });
    expect(maxAbs(model.predictMany(observed.indices).values)).toBeLessThan(Infinity);
    expectError(() => model.toDense(), 'OUT_OF_MEMORY');
  }
  expectError(() => nort(observed), 'OUT_OF_MEMORY', 'bayesianCp');
});

test('bad tensors and modes are named', () => {
  const cube = gaussianCp(new Random(4), [4, 4, 4], 1);
  expectError(() => completeTensor(new Tensor([5])), 'SHAPE_MISMATCH', 'modes');
  expectError(() => completeTensor(mapTensor(cube, () => NaN)), 'INVALID_INPUT', 'no observed');
  expectError(() => nort(cube, { modes: [0, 3] }), 'INVALID_OPTION', 'from 0 to 2');
  expectError(() => nort(cube, { graph: Matrix.identity(3) }), 'SHAPE_MISMATCH', 'graph');
  expectError(() => nort(cube, { loss: 'logistic' }), 'INVALID_INPUT', '(0, 0, 0)');
  expectError(() => torpca(cube, { ranks: [2, 2] }), 'INVALID_OPTION', 'ranks');
});

test('the front door moves to the latent norm where only one mode is low-rank', () => {
  const random = new Random(5);
  const truth = gaussianTucker(random, [30, 60, 60], [3, 60, 60]);
  const seen = observe(random, truth, 0.5, 0.01);
  const model = completeTensor(seen);
  expect([model.method, model.validationError > 0]).toEqual(['aisImputeTensor', true]);
  expect(unseenErrors(model, seen, truth).relative).toBeLessThan(0.05);
});

test('bayesianCp fills an empty slice of an ordered mode from its neighbours', () => {
  const random = new Random(6);
  const smooth = Matrix.generate(60, 2, (i, k) => Math.sin(i / 8 + 2 * k));
  const truth = cpTensor([smooth, random.normalMatrix(10, 2), random.normalMatrix(10, 2)]);
  const seen = mapTensor(truth, (entry, p) =>
    Math.floor(p / 100) % 7 === 3 ? NaN : entry + 0.05 * random.normal(),
  );
  const [ordered, unordered] = [true, false].map(
    (flag) => unseenErrors(bayesianCp(seen, { ordered: flag }), seen, truth).relative,
  );
  expect([ordered < 0.1, unordered > 0.8]).toEqual([true, true]);
});

test('the factors of a robust split rebuild it, beside gaps and vast errors', () => {
  const random = new Random(7);
  const truth = gaussianCp(random, [14, 12, 10, 11], 2);
  const data = mapTensor(observe(random, truth, 0.95), (entry) =>
    random.uniform() < 0.05 ? 1e6 * random.normal() : entry,
  );
  const [tucker, cp] = [torpca(data), trcpd(data)];
  tucker.factors.forEach((factor) => expectOrthonormal(factor));
  expectClose(
    tucker.factors.reduce(
      (part, factor, mode) => modeProduct(part, mode, factor, false),
      tucker.core,
    ).data,
    tucker.lowRank.data,
  );
  expectClose(cpTensor(cp.factors).data, cp.lowRank.data);
  for (const { lowRank, sparse } of [tucker, cp]) {
    expectClose(lowRank.data, truth.data, 1e-3);
    expect(maxAbs(sparse.data.filter((_, p) => Number.isNaN(data.data[p])))).toBe(0);
  }
});
