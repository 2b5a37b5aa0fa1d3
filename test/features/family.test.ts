import { expect, test } from 'vitest';
import { mapEntries } from '../../bench/problems/generators.js';
import { Random } from '../../lib/core/random.js';
import { matchingPursuit } from '../../lib/features/dictionary.js';
import {
  cda,
  geometricLpPooling,
  ksvd,
  localCda,
  multiLayerSparseSvd,
  sparseCda,
  sparseLocalCda,
  sparsePcaVb,
  sparsePcaVbTwoStage,
  svgRegression,
} from '../../lib/features/index.js';
import { minimiseOnSphere } from '../../lib/features/sphere-step.js';
import { svgShrinker } from '../../lib/features/svg-penalty.js';
import { Wavelet } from '../../lib/features/wavelet.js';
import { Matrix, Tensor } from '../../lib/index.js';
import {
  asRow,
  centreColumns,
  gram,
  rowRange,
  scaled,
  times,
  unitRows,
} from '../../lib/linalg/dense.js';
import { expectClose, expectError, expectOrthonormal, maxAbs } from '../support/checks.js';

const random = new Random(1);
const labels = Array.from({ length: 90 }, (_, i) => ['cat', 'dog', 'eel'][i % 3]);
const draw = () =>
  mapEntries(random.normalMatrix(90, 16), (x, i, j) => (x + (j === i % 3 ? 7 : 0)) * (1 + j));

test.each(Object.entries({ cda, sparseCda, localCda, sparseLocalCda }))(
  '%s predicts labels, and names bad ones',
  (_, method) => {
    const model = method(draw(), labels);
    expect([model.predict(draw()), model.transform(draw()).cols]).toEqual([labels, 2]);
    expectError(() => method(draw(), Array(90).fill('cat')), 'INVALID_INPUT', 'single class');
    expectError(() => method(draw(), labels.slice(1)), 'SHAPE_MISMATCH', 'labels');
    expectError(() => model.predict([[1]]), 'SHAPE_MISMATCH', '16 columns');
  },
);

test('sparse components come alike from samples and from their covariance', () => {
  const data = mapEntries(
    random.normalMatrix(200, 30),
    (x, i, j) => x + (j < 3 ? 4 * Math.sin(i) : 0),
  );
  const fit = sparsePcaVb(data);
  expect([...fit.support]).toEqual([0, 1, 2]);
  expectClose(
    sparsePcaVb(scaled(gram(centreColumns(data)), 1 / 200), { samples: 200 }).components,
    fit.components,
    1e-8,
  );
  expectClose(gram(fit.transform(data)).data, [200 * fit.variances[0]], 1e-8);
  expectError(
    () => sparsePcaVbTwoStage(random.normalMatrix(200, 30)),
    'INVALID_INPUT',
    'stands out',
  );
});

test('the wavelets are orthonormal at any length, and give a parabola no fine detail', () => {
  const wavelet = new Wavelet(70);
  expectOrthonormal(wavelet.forward(Matrix.identity(70)));
  expectClose(wavelet.inverse(wavelet.forward(Matrix.identity(70))), Matrix.identity(70));
  expect(
    maxAbs(
      new Wavelet(64).forward(Matrix.generate(64, 1, (i) => (i / 64) ** 2)).data.subarray(32, 56),
    ),
  ).toBeLessThan(1e-10);
});

test('the step on the sphere is never beaten by a search', () => {
  for (let trial = 0; trial < 60; trial++) {
    const [q, c] = [
      random.normalMatrix(1, 4, 3).data.map(Math.abs),
      random.normalMatrix(1, 4).data,
    ];
    const cost = (x) => x.reduce((total, entry, j) => total + entry * (q[j] * entry - 2 * c[j]), 0);
    const tries = unitRows(
      mapEntries(random.normalMatrix(2000, 4), (x) => (x < -0.7 ? 1e-9 : Math.abs(x))),
    ).toArray();
    expect(cost(minimiseOnSphere(q, c))).toBeLessThanOrEqual(Math.min(...tries.map(cost)) + 1e-9);
  }
});

test.each([0.3, 1, 3])('the penalty of order %d has a proximal map that no grid beats', (order) => {
  const penalty = (x) => 1 - (1 + Math.abs(x) / (0.2 * order)) ** -order;
  for (const z of [-2, -0.7, 0.1, 0.6, 0.9]) {
    const cost = (x) => 0.3 * penalty(x) + (x - z) ** 2 / 2;
    const x = asRow(Float64Array.of(z));
    expect(svgShrinker(0.2, order)(x, 0.3)).toBeCloseTo(penalty(x.data[0]));
    expect(cost(x.data[0])).toBeLessThanOrEqual(
      Math.min(...Array.from({ length: 4001 }, (_, k) => cost(k / 1000 - 2))) + 1e-9,
    );
  }
});

test('fitted models carry over to new samples', () => {
  const [atoms, codes] = [
    unitRows(random.normalMatrix(12, 40)),
    Matrix.generate(30, 12, (i, k) => (k === i % 12 || k === (i + 5) % 12 ? 1 + k : 0)),
  ];
  expectClose(matchingPursuit(times(codes, atoms), atoms, 4), codes, 1e-9);
  expect(
    ksvd(times(codes, atoms), { atoms: 6, nonzeros: 2 }).transform(atoms).data.filter(Boolean),
  ).toHaveLength(24);

  const block = Matrix.generate(
    20,
    12,
    (i, j) => (i < 5 && j > 7 ? 4 : 0) + 0.05 * random.normal(),
  );
  const layers = multiLayerSparseSvd(block);
  expect(layers.biclusters.map(({ rows, cols }) => [[...rows], [...cols]])).toEqual([
    [
      [0, 1, 2, 3, 4],
      [8, 9, 10, 11],
    ],
  ]);
  expectClose(layers.transform([[...block.row(0).subarray(0, 11), NaN]]).data, [8], 0.02);

  const design = random.normalMatrix(80, 30);
  const response = design.column(3).map((x) => 2 * x + 0.01 * random.normal());
  expectClose(
    svgRegression(rowRange(design, 60), response.subarray(0, 60)).predict(rowRange(design, 20, 60)),
    response.subarray(60),
    0.02,
  );
  expectError(
    () => geometricLpPooling(new Tensor([2, 1, 1], Float64Array.of(1, -1)), [0, 1]),
    'INVALID_INPUT',
    'negative',
  );
});
