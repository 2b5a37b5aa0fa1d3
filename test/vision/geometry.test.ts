import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { blockError, placeError, ringScene, wholeOf } from '../../bench/problems/cameras.js';
import { mapEntries } from '../../bench/problems/generators.js';
import { Random } from '../../lib/core/random.js';
import { writeNpy } from '../../lib/io/index.js';
import { stacked } from '../../lib/vision/geometry/cameras.js';
import {
  estimateFundamentals,
  multiviewFundamental,
  reconstructScene,
  recoverCameraLocations,
  refineFundamentalMatrices,
  startingCameras,
} from '../../lib/vision/index.js';
import { expectError } from '../support/checks.js';
import { node, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const scene = ringScene(new Random(1), 10, 120, 0.3, 0.5);
const { tracks, calibration } = scene;

test('tracks in pixels give pairs, rough cameras, consistent pairs and centres', () => {
  const pairs = estimateFundamentals(tracks, { leastMatches: 28 });
  expect(pairs.data.some(Number.isNaN)).toBe(true);
  const { rotations, centres, directions } = startingCameras(tracks, { calibration });
  expect(placeError(centres, scene.centres)).toBeLessThan(0.05);
  const { fundamentals } = refineFundamentalMatrices(
    pairs,
    multiviewFundamental(rotations, centres, { calibration }),
    { imageSize: [640, 480] },
  );
  expect(blockError(fundamentals, wholeOf(scene, [calibration]))).toBeLessThan(1e-3);
  expect(
    placeError(
      recoverCameraLocations(estimateFundamentals(tracks), rotations, { directions, calibration })
        .centres,
      scene.centres,
    ),
  ).toBeLessThan(0.05);
  expectError(() => recoverCameraLocations(pairs, rotations), 'INVALID_OPTION', 'sign');
});

test('the scene is recovered, despite wrong sightings and a track that is seen once', () => {
  const spoilt = mapEntries(tracks, (x, row, point) =>
    point === 0 && row > 1 ? NaN : x + (row === 6 && point % 40 === 7 ? 25 : 0),
  );
  const fit = reconstructScene(spoilt, { calibration });
  expect([fit.converged, fit.undetermined[0], fit.reprojectionError < 0.4]).toEqual([
    true,
    0,
    true,
  ]);
  expect(placeError(fit.centres, scene.centres)).toBeLessThan(0.01);
});

test('a disconnected view graph is named', () => {
  const apart = mapEntries(tracks, (x, row, point) => (row < 14 === point < 60 ? x : NaN));
  expectError(
    () => reconstructScene(apart, { leastMatches: 8 }),
    'INVALID_INPUT',
    /disconnected.*7, 8, 9/,
  );
  expectError(
    () => recoverCameraLocations(estimateFundamentals(apart), stacked(scene.rotations)),
    'INVALID_INPUT',
    'disconnected',
  );
});

test('the example goes from tracks to a PLY', async () => {
  await writeNpy(file('tracks.npy'), tracks);
  await writeNpy(file('k.npy'), calibration);
  const { stdout } = node([
    'examples/reconstruct.js',
    file('tracks.npy'),
    file('scene.ply'),
    file('k.npy'),
  ]);
  const [, points, error] = /10 cameras, (\d+) points, .* ([\d.]+)$/m.exec(stdout).map(Number);
  expect(error).toBeLessThan(0.4);
  expect(readFileSync(file('scene.ply'), 'latin1')).toContain(`element vertex ${10 + points}\n`);
});
