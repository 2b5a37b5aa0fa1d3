import type { Matrix } from '../../core/matrix.js';
import type { Tensor } from '../../core/tensor.js';
import {
  columnMeans,
  norm,
  scaled,
  subtractRow,
  times,
  transposeTimes,
} from '../../linalg/dense.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Steps } from '../../method/driver.js';
import { boolean } from '../../method/option.js';
import { countStored, indicesWhere } from '../../optim/coverage.js';
import { magnitudeQuantile } from '../../optim/robust-scale.js';
import { adjustBundle, Sightings } from './bundle.js';
import { perView, stacked } from './cameras.js';
import { sceneInput } from './estimate-fundamentals.js';
import { recoverCameraLocations } from './locations.js';
import { guessCalibration, roughCameras, sceneOptions } from './starting-cameras.js';

export interface Reconstruction {
  rotations: Tensor;
  centres: Matrix;
  calibration: Tensor;
  /** A row per track. */
  points: Matrix;
  /** The tracks that are in under two views; their points mean nothing. */
  undetermined: Int32Array;
  /** The median, in the units of the tracks. */
  reprojectionError: number;
  parameters: object;
}

/** Cameras and points from tracks. */
export const reconstructScene = defineIterativeMethod({
  name: 'reconstructScene',
  summary:
    'Cameras and points from tracks: `startingCameras`, `recoverCameraLocations`, triangulation and a bundle adjustment.',
  returns:
    '`{ rotations, centres, calibration, points, undetermined, reprojectionError }`. The first rotation is the identity; the centres have a mean of 0 and a root mean square length of 1. The error is the median, and `undetermined` lists the tracks that are in under two views.',
  notes: [
    'The calibration is not refined, and a guessed one bends the scene. The steps are those of the adjustment, whose system is dense in the cameras: it suits up to a few hundred.',
  ],
  inputs: [sceneInput],
  options: { ...sceneOptions, adjust: boolean('End with a bundle adjustment.').default(true) },
  limits: { tolerance: 1e-4, maxIterations: 200 },
  *steps(
    [tracks],
    { calibration = [guessCalibration(tracks)], leastMatches, adjust, signal },
  ): Steps<Reconstruction> {
    const calibrations = perView(calibration, tracks.rows / 2);
    const { rotations, centres: rough, pairs } = roughCameras(tracks, calibrations, leastMatches);
    const { centres } = recoverCameraLocations(pairs, stacked(rotations), {
      centres: rough,
      calibration: stacked(calibrations),
      tolerance: 1e-3,
      signal,
    });
    const sightings = new Sightings(tracks, calibrations);
    const start = sightings.triangulate({ rotations, centres });
    const scene = adjust
      ? yield* adjustBundle(start, sightings, 1e-9 * magnitudeQuantile(tracks.data, 0.9) || 1)
      : start;

    const [middle, [first]] = [columnMeans(scene.centres), scene.rotations];
    const spread = norm(subtractRow(scene.centres, middle).data) / Math.sqrt(rotations.length) || 1;
    const standard = (places: Matrix): Matrix =>
      times(scaled(subtractRow(places, middle), 1 / spread), first);
    return {
      rotations: stacked(scene.rotations.map((rotation) => transposeTimes(first, rotation))),
      centres: standard(scene.centres),
      calibration: stacked(calibrations),
      points: standard(scene.points),
      undetermined: indicesWhere(countStored(sightings.seen).rows, (count) => count === 0),
      reprojectionError: magnitudeQuantile(sightings.errors(scene), 0.5),
      parameters: {},
    };
  },
});
