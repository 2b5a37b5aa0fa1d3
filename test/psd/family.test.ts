import { expect, test } from 'vitest';
import { Random } from '../../lib/core/random.js';
import { Matrix, SparseMatrix, Tensor } from '../../lib/index.js';
import { rowGram } from '../../lib/linalg/dense.js';
import {
  denseMeasurements,
  distanceMeasurements,
  entryMeasurements,
  sparseMeasurements,
} from '../../lib/psd/measurements.js';
import {
  factGp,
  factSpsd,
  robustCmvu,
  robustKernelLearning,
  robustPsdCompletion,
  robustSdp,
  sdpSparsePca,
  trajectoryWindows,
} from '../../lib/psd/index.js';
import { expectClose, expectError } from '../support/checks.js';

const random = new Random(1);
const sparse = () =>
  SparseMatrix.fromObserved(
    Matrix.generate(6, 6, () => (random.uniform() < 0.4 ? random.normal() : NaN)),
  );
const dot = (a, b) => a.reduce((total, x, p) => total + x * b[p], 0);

test.each(
  Object.entries({
    entries: entryMeasurements(sparse()),
    distances: distanceMeasurements(sparse()),
    sparse: sparseMeasurements([sparse(), sparse(), sparse()], new Float64Array(3)),
    dense: denseMeasurements(random.normalMatrix(24, 6), new Float64Array(4)),
  }),
)('%s have an adjoint, and a bound on their curvature', (_, measurements) => {
  const count = measurements.targets.length;
  const [x, step, weights] = [
    random.normalMatrix(6, 2),
    random.normalMatrix(6, 2),
    random.normalMatrix(1, count).data.map(Math.abs),
  ];
  const back = new Matrix(6, 2);
  measurements.at(x).addAdjoint(1, weights, back);
  expect(dot(back.data, step.data)).toBeCloseTo(
    dot(measurements.at(x).apply(step, new Float64Array(count)), weights),
    10,
  );
  const bound = measurements.bound(weights);
  const most = dot(
    rowGram(step).data,
    bound instanceof Matrix
      ? bound.data
      : Matrix.generate(6, 6, (i, j) => (i === j ? bound[i] : 0)).data,
  );
  expect(
    dot(measurements.at(step).apply(step, new Float64Array(count)).map(Math.abs), weights),
  ).toBeLessThanOrEqual(most);
});

test('an asymmetric kernel is refused, while entries and links may disagree', () => {
  const lopsided = [
    [2, 1, 1],
    [0, 2, 1],
    [1, 1, 2],
  ];
  for (const method of [factSpsd, sdpSparsePca])
    expectError(() => method(lopsided, { rank: 1 }), 'INVALID_INPUT', 'symmetric');
  expect(robustPsdCompletion(lopsided, { rank: 2, lambda: 0.01 }).lowRank.get(2, 2)).toBeCloseTo(
    2,
    1,
  );
  expect(
    robustKernelLearning(random.normalMatrix(3, 2), [
      [1, 1, NaN],
      [0, 1, 0],
      [NaN, 0, 1],
    ]).converged,
  ).toBe(true);
  expectError(() => robustPsdCompletion([[1, 2, 3]], { rank: 1 }), 'SHAPE_MISMATCH', 'observed');
});

test('a start of zeros, a problem with no minimum and labels of the wrong length are named', () => {
  const constraints = new Tensor([2, 2, 2], Float64Array.of(1, 0, 0, 0, 0, 0, 0, 1));
  expectError(
    () => robustSdp(constraints, [1, 1], { rank: 1, start: [[0], [0]] }),
    'INVALID_OPTION',
    'zeros',
  );
  expectError(
    () =>
      robustSdp(constraints, [1, 1], {
        rank: 1,
        quadratic: [
          [-50, 0],
          [0, -50],
        ],
      }),
    'NUMERICAL_FAILURE',
    'no minimum',
  );
  expectError(() => robustSdp(constraints, [1], { rank: 1 }), 'SHAPE_MISMATCH', 'targets');
  expectError(
    () => robustCmvu(random.normalMatrix(9, 2), { labels: [1, 2] }),
    'SHAPE_MISMATCH',
    'labels',
  );
});

test('a process on windows forecasts the next move of a circle', () => {
  const at = (step) => [Math.cos(step / 5), Math.sin(step / 5)];
  const { inputs, targets, latest } = trajectoryWindows(
    Array.from({ length: 80 }, (_, step) => at(step)),
  );
  expectClose(
    factGp(inputs, targets).predict(latest).data,
    at(80).map((x, axis) => x - at(79)[axis]),
    0.01,
  );
});
