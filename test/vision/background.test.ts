import { expect, test } from 'vitest';
import { fMeasure, passingBoxes, recordVideo } from '../../bench/problems/videos.js';
import { Morphology } from '../../lib/backend/js/morphology.js';
import { Random } from '../../lib/core/random.js';
import { Tensor } from '../../lib/index.js';
import { backgroundStream, subtractBackground } from '../../lib/vision/index.js';
import { expectClose, expectError, maxAbs } from '../support/checks.js';

const SIZE = { height: 48, width: 64 };

test.each([
  ['no noise', { noise: 0 }],
  ['much noise', { noise: 10 }],
  ['faint things', { difference: 12, noise: 1 }],
  ['a black scene', { light: () => 0, noise: 0 }],
  ['a swinging exposure', { light: (level, k) => level * (1 + 0.3 * Math.sin(k / 9)) }],
  [
    'a lamp on half the scene',
    { light: (level, k, across) => level + (k > 50 && across > 0.5 ? 40 : 0) },
  ],
  [
    'a change of light after the opening',
    { light: (level, k) => (k > 320 ? 0.6 * level + 10 : level) },
    400,
  ],
  ['an uneven dusk', { light: (level, k, across) => level - (k * across) / 20 }, 700],
])('the masks hold under %s', (_, scenario, count = 100) => {
  const { video, truth } = recordVideo(new Random(1), count, { ...SIZE, ...scenario });
  expect(fMeasure(subtractBackground(video).mask, truth)).toBeGreaterThan(0.97);
});

test('a method of robustPca can find the background instead, and masks can be raw', () => {
  const { video, truth } = recordVideo(new Random(2), 60, SIZE);
  const fit = subtractBackground(video, {
    method: 'romf',
    rank: 1,
    smoothing: 0,
    minDifference: 30,
    tolerance: 1e-4,
  });
  expect([fit.method, fit.background.shape]).toEqual(['romf', video.shape]);
  expect(fMeasure(fit.mask, truth)).toBeGreaterThan(0.995);
});

test('in colour, a thing that differs in one channel is found', () => {
  const { video, truth } = recordVideo(new Random(3), 60, SIZE);
  const still = recordVideo(new Random(4), 60, { ...SIZE, difference: 0 }).video;
  const colour = new Tensor(
    [...video.shape, 3],
    new Float64Array(3 * video.data.length).map(
      (_, p) => (p % 3 === 1 ? video : still).data[Math.floor(p / 3)],
    ),
  );
  const { background, mask } = subtractBackground(colour);
  expect([background.shape, mask.shape]).toEqual([colour.shape, video.shape]);
  expect(fMeasure(mask, truth)).toBeGreaterThan(0.97);
});

test.each([1, 2, 30])('%i identical frames have rank 1 and nothing moving', (count) => {
  const { frame } = passingBoxes(new Random(5), SIZE).next().value;
  const video = new Tensor(
    [count, ...frame.shape],
    new Float64Array(count * frame.data.length).map((_, p) => frame.data[p % frame.data.length]),
  );
  const { background, mask, rank } = subtractBackground(video);
  expect([rank, maxAbs(mask.data)]).toEqual([1, 0]);
  expectClose(background, video, 1e-6);
});

test('a stream matches the whole video, and takes in what stays put', () => {
  const { video } = recordVideo(new Random(6), 40, { ...SIZE, difference: 0 });
  const stream = backgroundStream(video, { absorbAfter: 10 });
  const frameAt = (k) =>
    new Tensor(
      video.shape.slice(1),
      video
        .asMatrix()
        .row(k % 40)
        .slice(),
    );
  const backgrounds = subtractBackground(video).background.asMatrix();
  for (let k = 0; k < 40; k++)
    expect(stream.update(frameAt(k)).background.data).toEqual(backgrounds.row(k));

  const moving = Array.from({ length: 14 }, (_, k) => {
    const frame = frameAt(k);
    frame.data.fill(255, 0, 10 * SIZE.width);
    return maxAbs(stream.update(frame).mask.data);
  });
  expect(moving.join('')).toBe('11111111111000');
  expectError(() => stream.update([[1, 2]]), 'SHAPE_MISMATCH', 'frame must be 48 x 64');
});

test('what is not a video is named', () => {
  expectError(
    () => subtractBackground(new Tensor([5, 5])),
    'SHAPE_MISMATCH',
    '(frame, row, column)',
  );
  expectError(() => subtractBackground(new Tensor([0, 5, 5])), 'SHAPE_MISMATCH', 'got (0, 5, 5)');
  expect(subtractBackground(new Tensor([3, 1, 1], Float64Array.of(1, 2, 3))).mask.shape).toEqual([
    3, 1, 1,
  ]);
});

test('holes are filled, and regions without a seed go', () => {
  const parse = (text) => Uint8Array.from(text.replace(/\s/g, ''), Number);
  const mask = parse('1110101 1010101 1110111 0001000');
  const morphology = new Morphology(4, 7);
  morphology.fillHoles(mask);
  expect(mask).toEqual(parse('1110101 1110101 1110111 0001000'));
  morphology.keepSeeded(mask, parse('0000001 0000000 0001000 0000000'));
  expect(mask).toEqual(parse('0000101 0000101 0000111 0000000'));
});
