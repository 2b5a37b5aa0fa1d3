import { expect, test } from 'vitest';
import { mapTensor } from '../../bench/problems/tensors.js';
import { Random } from '../../lib/core/random.js';
import { SparseTensor, Tensor } from '../../lib/index.js';
import { hideLikeGaps } from '../../lib/validation/folds.js';
import { GAP_SHAPES, GapBoxes } from '../../lib/validation/gaps.js';

const random = new Random(1);
const chances = (count, share) => Array.from({ length: count }, () => random.uniform() < share);

/** The hidden boxes of the commonest shape, each as its entries' indices by mode. */
function hiddenBoxes(shape, isGap) {
  const entries = SparseTensor.fromObserved(
    mapTensor(new Tensor(shape), (_, p) => (isGap(p) ? NaN : 1)),
  );
  const layout = {
    entries,
    gaps: new GapBoxes(entries),
    columnMode: shape.length === 2 ? 1 : undefined,
  };
  const { train, held, boxes, shapes, commonest } = hideLikeGaps(layout, random).next().value;
  expect(new Set([...train, ...held]).size).toBe(entries.count);
  expect(train.length + held.length).toBe(entries.count);
  const numbers = new Set(boxes.filter((_, k) => shapes[k] === commonest));
  const spans = [...numbers].map((box) =>
    entries.indices.map(
      (list) => new Set(held.filter((_, k) => boxes[k] === box).map((p) => list[p])),
    ),
  );
  const typical = shape.map(
    (_, mode) => spans.map((span) => span[mode].size).sort((a, b) => a - b)[spans.length >> 1],
  );
  return { shape: GAP_SHAPES[commonest], typical, spans };
}

test('scattered gaps are copied as single cells', () => {
  expect(hiddenBoxes([500, 10], () => random.uniform() < 0.3)).toMatchObject({
    shape: 'scattered',
    typical: [1, 1],
  });
});

test('runs keep their length', () => {
  const starts = chances(1000, 0.08);
  const isGap = (p) => starts[Math.floor(p / 120) * 10 + (p % 10)];
  expect(hiddenBoxes([1200, 10], isGap)).toMatchObject({ shape: 'runs', typical: [12, 1] });
});

test('blank rows are copied whole, in their runs', () => {
  const blank = chances(300, 0.08);
  expect(hiddenBoxes([900, 6], (p) => blank[Math.floor(p / 18)])).toMatchObject({
    shape: 'slices',
    typical: [3, 6],
  });
});

test('columns that go missing together are hidden together, wherever they stand', () => {
  const skipped = chances(600, 0.3);
  const { spans } = hiddenBoxes([600, 9], (p) => p % 3 === 0 && skipped[Math.floor(p / 9)]);
  for (const [, columns] of spans) expect([...columns]).toEqual([0, 3, 6]);
});

test('fibres are copied whole, along their own mode', () => {
  const missing = chances(400, 0.3);
  expect(
    hiddenBoxes([20, 15, 20], (p) => missing[Math.floor(p / 300) * 20 + (p % 20)]),
  ).toMatchObject({
    shape: 'fibres',
    typical: [1, 15, 1],
  });
});
