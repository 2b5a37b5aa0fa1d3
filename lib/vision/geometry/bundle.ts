// Bundle adjustment: Levenberg-Marquardt on a Cauchy loss of the reprojection errors, with the points eliminated.

import { Matrix } from '../../core/matrix.js';
import {
  addScaled,
  asColumn,
  gram,
  joinColumns,
  shiftDiagonal,
  times,
  timesTranspose,
  transposeTimes,
} from '../../linalg/dense.js';
import { minimumNormSolution, solveIfDefinite } from '../../linalg/solve.js';
import type { Steps } from '../../method/driver.js';
import { magnitudeQuantile } from '../../optim/robust-scale.js';
import { inverseOf, nearestRotation, type Poses } from './cameras.js';
import { timesVector, cross, crossMatrix, minus, stretched, unit } from './vectors.js';

export interface Scene extends Poses {
  /** A row per point. */
  points: Matrix;
}

interface Sighting {
  view: number;
  x: number;
  y: number;
}

export class Sightings {
  /** By point; none for one that is seen only once. */
  readonly ofPoint: Sighting[][];

  constructor(
    tracks: Matrix,
    private readonly calibrations: readonly Matrix[],
  ) {
    this.ofPoint = Array.from({ length: tracks.cols }, (_, point) => {
      const seen = calibrations
        .map((_, view) => ({
          view,
          x: tracks.get(2 * view, point),
          y: tracks.get(2 * view + 1, point),
        }))
        .filter(({ x, y }) => !Number.isNaN(x + y));
      return seen.length > 1 ? seen : [];
    });
  }

  /** Each point is where its rays come nearest. */
  triangulate({ rotations, centres }: Poses): Scene {
    const toRays = rotations.map((rotation, view) =>
      times(rotation, inverseOf(this.calibrations[view])),
    );
    const points = new Matrix(this.ofPoint.length, 3);
    this.ofPoint.forEach((seen, point) => {
      const [system, pull] = [new Matrix(3, 3), new Matrix(3, 1)];
      for (const { view, x, y } of seen) {
        const across = gram(crossMatrix(unit(timesVector(toRays[view], [x, y, 1]))));
        addScaled(1, system, 1, across, system);
        addScaled(1, pull, 1, times(across, asColumn(centres.row(view))), pull);
      }
      points.row(point).set(minimumNormSolution(system, pull).data);
    });
    return { rotations, centres, points };
  }

  /** The length of each sighting's error, in order of point. */
  errors(scene: Scene): Float64Array {
    const cameras = this.camerasOf(scene);
    return Float64Array.from(
      this.ofPoint.flatMap((seen, point) =>
        seen.map(({ view, x, y }) => {
          const [u, v, w] = timesVector(
            cameras[view],
            minus(scene.points.row(point), scene.centres.row(view)),
          );
          return w === 0 ? Math.hypot(x, y) : Math.hypot(u / w - x, v / w - y);
        }),
      ),
    );
  }

  /** Each point's weighted errors, and their derivatives: by the point, and by the turn and the move of each of its cameras. */
  linearize(scene: Scene, scale: number): { errors: Matrix; byPoint: Matrix; byCameras: Matrix }[] {
    const cameras = this.camerasOf(scene);
    return this.ofPoint.map((seen, point) => {
      const [errors, byPoint, byCameras] = [1, 3, 6 * seen.length].map(
        (cols) => new Matrix(2 * seen.length, cols),
      );
      seen.forEach(({ view, x, y }, k) => {
        const [camera, offset] = [
          cameras[view],
          minus(scene.points.row(point), scene.centres.row(view)),
        ];
        const image = timesVector(camera, offset);
        if (image[2] === 0) return;
        const place = [image[0] / image[2], image[1] / image[2]];
        const weight = scale / Math.hypot(scale, place[0] - x, place[1] - y);
        [x, y].forEach((wanted, axis) => {
          const slope = stretched(
            minus(camera.row(axis), stretched(camera.row(2), place[axis])),
            weight / image[2],
          );
          errors.data[2 * k + axis] = weight * (wanted - place[axis]);
          byPoint.row(2 * k + axis).set(slope);
          byCameras
            .row(2 * k + axis)
            .set([...cross(slope, offset), ...stretched(slope, -1)], 6 * k);
        });
      });
      return { errors, byPoint, byCameras };
    });
  }

  private camerasOf({ rotations }: Poses): Matrix[] {
    return rotations.map((rotation, view) => timesTranspose(this.calibrations[view], rotation));
  }
}

function damped(system: Matrix, damping: number): Matrix {
  for (let k = 0; k < system.rows; k++)
    system.data[k * (system.cols + 1)] = (1 + damping) * system.data[k * (system.cols + 1)] || 1;
  return system;
}

function stepFrom(
  scene: Scene,
  sightings: Sightings,
  parts: ReturnType<Sightings['linearize']>,
  damping: number,
): Scene | undefined {
  const size = 6 * scene.rotations.length;
  const [system, pull, own] = [new Matrix(size, size), new Matrix(size, 1), new Float64Array(size)];
  const places = sightings.ofPoint.map((seen) =>
    seen.flatMap(({ view }) => [0, 1, 2, 3, 4, 5].map((k) => 6 * view + k)),
  );
  const solved = parts.map(({ errors, byPoint, byCameras }, point) => {
    const both = joinColumns(byCameras, errors);
    const mixed = transposeTimes(byPoint, both);
    const absorbed =
      solveIfDefinite(damped(gram(byPoint), damping), mixed) ?? new Matrix(3, both.cols);
    const products = gram(both);
    const reduced = addScaled(1, products, -1, transposeTimes(mixed, absorbed));
    places[point].forEach((row, a) => {
      own[row] += products.get(a, a);
      pull.data[row] += reduced.get(a, both.cols - 1);
      places[point].forEach(
        (col, b) => (system.data[row * size + col] += reduced.data[a * both.cols + b]),
      );
    });
    return absorbed;
  });
  own.forEach((square, k) => (system.data[k * (size + 1)] += damping * square || 1));
  const moves = solveIfDefinite(system, pull)?.data;
  if (!moves) return undefined;
  return {
    rotations: scene.rotations.map((rotation, view) =>
      nearestRotation(times(shiftDiagonal(crossMatrix(moves.subarray(6 * view)), 1), rotation)),
    ),
    centres: Matrix.generate(
      scene.centres.rows,
      3,
      (view, axis) => scene.centres.get(view, axis) + moves[6 * view + 3 + axis],
    ),
    points: Matrix.generate(scene.points.rows, 3, (point, axis) => {
      const row = solved[point].row(axis);
      return places[point].reduce(
        (total, place, a) => total - row[a] * moves[place],
        scene.points.get(point, axis) + row[row.length - 1],
      );
    }),
  };
}

/** `least` is an error that is as good as none. */
export function* adjustBundle(start: Scene, sightings: Sightings, least: number): Steps<Scene> {
  for (let scene = start, damping = 1e-3; ;) {
    const errors = sightings.errors(scene);
    const scale = Math.max(5 * magnitudeQuantile(errors, 0.5), least);
    const costOf = (lengths: Float64Array): number =>
      lengths.reduce((total, length) => total + Math.log1p((length / scale) ** 2), 0);
    const [parts, before] = [sightings.linearize(scene, scale), costOf(errors)];
    let cost = before;
    for (; damping < 1e8 && cost === before; damping *= 5) {
      const trial = stepFrom(scene, sightings, parts, damping);
      const value = trial ? costOf(sightings.errors(trial)) : Infinity;
      if (trial && value < before)
        [scene, cost, damping] = [trial, value, Math.max(damping / 25, 1e-9)];
    }
    if (!(yield { residual: (before - cost) / Math.max(before, 1e-6 * errors.length, 1e-300) }))
      return scene;
  }
}
