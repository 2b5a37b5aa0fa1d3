// Bundle adjustment: Levenberg-Marquardt on a Cauchy loss of the reprojection errors, with the points eliminated.

import { backend } from '../../backend/index.js';
import type { Bundle } from '../../backend/vision-kernels.js';
import { Matrix } from '../../core/matrix.js';
import { SparseMatrix } from '../../core/sparse-matrix.js';
import {
  addScaled,
  asColumn,
  joinColumns,
  ones,
  shiftDiagonal,
  times,
  timesTranspose,
} from '../../linalg/dense.js';
import { solveIfDefinite } from '../../linalg/solve.js';
import type { Steps } from '../../method/driver.js';
import { magnitudeQuantile } from '../../optim/robust-scale.js';
import { inverseOf, nearestRotation, type Poses } from './cameras.js';
import { cross, crossMatrix, dot, timesVector, unit } from './vectors.js';

export interface Scene extends Poses {
  /** A row per point. */
  points: Matrix;
}

export class Sightings {
  /** A row per point and a column per view. A point that is seen only once has no entries. */
  readonly seen: SparseMatrix;
  /** A row of x and y for each entry of `seen`. */
  private readonly places: Matrix;

  constructor(
    tracks: Matrix,
    private readonly calibrations: readonly Matrix[],
  ) {
    const [rowStart, views, places] = [
      new Int32Array(tracks.cols + 1),
      [] as number[],
      [] as number[],
    ];
    for (let point = 0; point < tracks.cols; point++) {
      for (let view = 0; view < calibrations.length; view++) {
        const at = 2 * view * tracks.cols + point;
        if (Number.isNaN(tracks.data[at] + tracks.data[at + tracks.cols])) continue;
        views.push(view);
        places.push(tracks.data[at], tracks.data[at + tracks.cols]);
      }
      if (views.length === rowStart[point] + 1) places.length = 2 * --views.length;
      rowStart[point + 1] = views.length;
    }
    this.seen = new SparseMatrix(
      tracks.cols,
      calibrations.length,
      rowStart,
      new Int32Array(views),
      new Float64Array(views.length),
    );
    this.places = new Matrix(views.length, 2, new Float64Array(places));
  }

  /** Each point is where its rays come nearest: a ray's direction crossed with the point is that crossed with the centre. */
  triangulate({ rotations, centres }: Poses): Scene {
    const { rows, count, rowStart, colIndex } = this.seen;
    const toRays = rotations.map((rotation, view) =>
      times(rotation, inverseOf(this.calibrations[view])),
    );
    const [factor, values] = [new Matrix(3 * count, 3), new Float64Array(3 * count)];
    colIndex.forEach((view, k) => {
      const ray = unit(
        timesVector(toRays[view], [this.places.data[2 * k], this.places.data[2 * k + 1], 1]),
      );
      factor.data.set(crossMatrix(ray).data, 9 * k);
      values.set(cross(ray, centres.row(view)), 3 * k);
    });
    const lines = {
      rows,
      cols: 3 * count,
      rowStart: rowStart.map((start) => 3 * start),
      colIndex: new Int32Array(3 * count).map((_, k) => k),
      values,
    };
    const points = new Matrix(rows, 3);
    backend().solveRows(lines, { factor, precision: new Matrix(3, 3) }, points);
    return { rotations, centres, points };
  }

  /** The length of each sighting's error, in order of point. */
  errors(scene: Scene): Float64Array {
    const { seen, places, cameras, points } = this.bundleOf(scene);
    const left = joinColumns(points, ones(points.rows));
    const [u, v, w] = [0, 3, 6].map((from) => {
      const right = Matrix.generate(cameras.rows, 4, (view, k) => {
        const camera = cameras.row(view);
        return k < 3 ? camera[from + k] : -dot(camera.subarray(from), camera.subarray(9));
      });
      const image = new Float64Array(places.rows);
      backend().sampledProduct(seen, { left, right }, image);
      return image;
    });
    for (let k = 0; k < w.length; k++) {
      const across = (w[k] && u[k] / w[k]) - places.data[2 * k];
      const down = (w[k] && v[k] / w[k]) - places.data[2 * k + 1];
      w[k] = Math.sqrt(across * across + down * down);
    }
    return w;
  }

  bundleOf({ rotations, centres, points }: Scene): Bundle {
    const cameras = new Matrix(rotations.length, 12);
    rotations.forEach((rotation, view) =>
      cameras
        .row(view)
        .set([...timesTranspose(this.calibrations[view], rotation).data, ...centres.row(view)]),
    );
    return { seen: this.seen, places: this.places, cameras, points };
  }
}

function stepFrom(
  scene: Scene,
  sightings: Sightings,
  scale: number,
  damping: number,
): Scene | undefined {
  const { rows, cols: views, count, rowStart, colIndex } = sightings.seen;
  const [system, pull] = [new Matrix(6 * views, 6 * views), new Float64Array(6 * views)];
  const [shifts, couplings] = [new Matrix(rows, 3), new Matrix(count, 18)];
  backend().reduceBundle(sightings.bundleOf(scene), scale, damping, {
    system,
    pull,
    shifts,
    couplings,
  });
  const moves = solveIfDefinite(system, asColumn(pull))?.data;
  if (!moves) return undefined;
  for (let point = 0; point < rows; point++) {
    for (let k = rowStart[point], p = 18 * k; k < rowStart[point + 1]; k++) {
      for (let axis = 3 * point; axis < 3 * point + 3; axis++)
        for (let a = 0; a < 6; a++)
          shifts.data[axis] -= couplings.data[p++] * moves[6 * colIndex[k] + a];
    }
  }
  return {
    rotations: scene.rotations.map((rotation, view) =>
      nearestRotation(times(shiftDiagonal(crossMatrix(moves.subarray(6 * view)), 1), rotation)),
    ),
    centres: Matrix.generate(
      views,
      3,
      (view, axis) => scene.centres.get(view, axis) + moves[6 * view + 3 + axis],
    ),
    points: addScaled(1, scene.points, 1, shifts),
  };
}

/** `least` is an error that is as good as none. */
export function* adjustBundle(start: Scene, sightings: Sightings, least: number): Steps<Scene> {
  for (let scene = start, damping = 1e-3; ;) {
    const errors = sightings.errors(scene);
    const scale = Math.max(5 * magnitudeQuantile(errors, 0.5), least);
    const costOf = (lengths: Float64Array): number =>
      lengths.reduce((total, length) => total + Math.log1p((length / scale) ** 2), 0);
    const before = costOf(errors);
    let cost = before;
    for (; damping < 1e8 && cost === before; damping *= 5) {
      const trial = stepFrom(scene, sightings, scale, damping);
      const value = trial ? costOf(sightings.errors(trial)) : Infinity;
      if (trial && value < before)
        [scene, cost, damping] = [trial, value, Math.max(damping / 25, 1e-9)];
    }
    if (!(yield { residual: (before - cost) / Math.max(before, 1e-6 * errors.length, 1e-300) }))
      return scene;
  }
}
