import { join } from 'node:path';
import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { Tensor } from '../../lib/core/tensor.js';
import { readTensor } from '../../lib/io/index.js';
import { asTensor } from '../../lib/io/reshape.js';
import {
  addScaled,
  asColumn,
  average,
  centreColumns,
  norm,
  pickRows,
  times,
  unitRows,
} from '../../lib/linalg/dense.js';
import { minimumNormSolution } from '../../lib/linalg/solve.js';
import { dot, lengthOf, minus, unit } from '../../lib/vision/geometry/vectors.js';
import { Gradient } from '../../lib/vision/shape/gradient.js';
import { Region } from '../../lib/vision/shape/region.js';

export interface Scene {
  images: Tensor;
  lights: Matrix;
  normals: Tensor;
  mask: Tensor;
}

export const lightAt = (polar: number, azimuth: number): number[] => [
  Math.sin(polar) * Math.cos(azimuth),
  Math.sin(polar) * Math.sin(azimuth),
  Math.cos(polar),
];
export const degrees = (angle: number): number => (angle * Math.PI) / 180;

/** x and y of a pixel of a square picture, from -1 to 1. */
export const placeOf = (pixel: number, side: number): [number, number] => [
  (2 * (pixel % side)) / (side - 1) - 1,
  1 - (2 * Math.floor(pixel / side)) / (side - 1),
];

const asRows = ({ data }: Tensor): Matrix => new Matrix(data.length / 3, 3, data);

function render(
  normals: Tensor,
  lights: Matrix,
  shade: (normal: Float64Array, light: Float64Array, pixel: number) => number,
): Tensor {
  const rows = asRows(normals);
  return new Tensor(
    [lights.rows, ...normals.shape.slice(0, 2)],
    Matrix.generate(lights.rows, rows.rows, (k, pixel) =>
      shade(rows.row(pixel), lights.row(k), pixel),
    ).data,
  );
}

/** A shiny ball. Its shadows are `shadow`, which may be NaN. */
export function shinyBall(random: Random, count: number, shadow: number, side = 24): Scene {
  const places = Array.from({ length: side * side }, (_, pixel) => placeOf(pixel, side));
  const mask = new Tensor(
    [side, side],
    Float64Array.from(places, ([x, y]) => Number(x * x + y * y < 0.9)),
  );
  const normals = new Tensor(
    [side, side, 3],
    Float64Array.from(
      places.flatMap(([x, y], pixel) =>
        mask.data[pixel] ? [x, y, Math.sqrt(1 - x * x - y * y)] : [0, 0, 0],
      ),
    ),
  );
  const lights = Matrix.from(
    Array.from({ length: count }, () =>
      lightAt(Math.acos(random.uniform()), 2 * Math.PI * random.uniform()),
    ),
  );
  const images = render(normals, lights, (normal, light) => {
    const highlight = Math.max(dot(normal, unit([light[0], light[1], light[2] + 1])), 0) ** 100;
    return dot(normal, light) > 0
      ? 0.8 * dot(normal, light) + (highlight < 0.01 ? 0 : highlight)
      : shadow;
  });
  return { images, lights, normals, mask };
}

export const bump = (x: number, y: number, a: number, b: number, width: number): number =>
  Math.exp(-((x - a) ** 2 + (y - b) ** 2) / (2 * width ** 2));

/** Hills of varying albedo that fill the picture. */
export function hills(
  random: Random,
  count: number,
  noise: number,
  shine = 0,
  side = 32,
): Scene & { depth: Tensor } {
  const depth = new Float64Array(side * side).map((_, pixel) => {
    const [x, y] = placeOf(pixel, side);
    return (
      (side / 2) *
      (0.7 * bump(x, y, 0, 0, 0.55) +
        0.25 * bump(x, y, 0.4, -0.3, 0.2) +
        0.2 * bump(x, y, -0.4, 0.35, 0.25) -
        0.15 * bump(x, y, -0.3, -0.4, 0.2))
    );
  });
  const slopes = new Gradient(Region.of(side, side, undefined)).of(depth);
  const normals = new Tensor(
    [side, side, 3],
    unitRows(Matrix.generate(side * side, 3, (k, axis) => (axis < 2 ? -slopes.get(axis, k) : 1)))
      .data,
  );
  const lights = Matrix.from(
    Array.from({ length: count }, (_, k) =>
      lightAt(degrees(15 + 30 * random.uniform()), (2 * Math.PI * (k + random.uniform())) / count),
    ),
  );
  const images = render(normals, lights, (normal, light, pixel) => {
    const [[x, y], lit] = [placeOf(pixel, side), dot(normal, light)];
    return lit > 0
      ? (0.7 + 0.2 * Math.sin(3 * x) * Math.cos(2 * y)) * lit +
          shine * Math.max(2 * lit * normal[2] - light[2], 0) ** 10
      : 0;
  });
  const most = images.data.reduce((a, b) => Math.max(a, b));
  images.data.set(images.data.map((value) => value / most + noise * random.normal()));
  return {
    images,
    lights,
    normals,
    mask: new Tensor(
      [side, side],
      depth.map(() => 1),
    ),
    depth: new Tensor([side, side], depth),
  };
}

export async function readScene(folder: string): Promise<Scene> {
  const [images, lights, normals, mask] = await Promise.all(
    ['images', 'lights', 'normals', 'mask'].map(async (name) =>
      asTensor(await readTensor(join(folder, `${name}.npy`)), {}),
    ),
  );
  return { images, lights: lights.asMatrix(), normals, mask };
}

export function someImages(scene: Scene, chosen: ArrayLike<number>): Scene {
  const { images, lights } = scene;
  return {
    ...scene,
    images: new Tensor(
      images.shape.with(0, chosen.length),
      pickRows(images.asMatrix(), chosen).data,
    ),
    lights: pickRows(lights, chosen),
  };
}

const inside = (normals: Tensor, { data }: Tensor): Matrix =>
  unitRows(
    pickRows(
      asRows(normals),
      [...data.keys()].filter((pixel) => data[pixel] !== 0),
    ),
  );

/** Between rows of length 1, in degrees. */
export function meanAngle(a: Matrix, b: Matrix): number {
  return (
    average(
      new Float64Array(a.rows).map(
        (_, k) => 2 * Math.asin(Math.min(lengthOf(minus(a.row(k), b.row(k))) / 2, 1)),
      ),
    ) / degrees(1)
  );
}

export const normalError = (normals: Tensor, scene: Scene): number =>
  meanAngle(inside(normals, scene.mask), inside(scene.normals, scene.mask));

/** The same after the best bas-relief map, (x, y, z) to (a x + b z, a y + c z, z), by a pattern search. */
export function reliefError(normals: Tensor, scene: Scene): number {
  const [found, truth] = [inside(normals, scene.mask), inside(scene.normals, scene.mask)];
  const errorOf = ([a, b, c]: number[]): number =>
    meanAngle(
      unitRows(
        times(
          found,
          Matrix.from([
            [a, 0, 0],
            [0, a, 0],
            [b, c, 1],
          ]),
        ),
      ),
      truth,
    );
  let best = [
    [1, 0, 0],
    [-1, 0, 0],
  ].reduce((a, b) => (errorOf(b) < errorOf(a) ? b : a));
  let error = errorOf(best);
  for (let step = 0.4; step > 0.005;) {
    const before = error;
    for (const [axis, move] of [0, 1, 2].flatMap((k) => [
      [k, step],
      [k, -step],
    ])) {
      const trial = best.with(axis, best[axis] + move);
      const value = errorOf(trial);
      if (value < error) [best, error] = [trial, value];
    }
    if (error === before) step /= 2;
  }
  return error;
}

/** In per cent of the truth's spread, after the best bas-relief map and offset. */
export function depthError({ shape: [, width], data }: Tensor, truth: Tensor): number {
  const design = centreColumns(
    Matrix.generate(
      data.length,
      3,
      (pixel, k) => [data[pixel], pixel % width, Math.floor(pixel / width)][k],
    ),
  );
  const wanted = centreColumns(asColumn(truth.data));
  return (
    (100 *
      norm(addScaled(1, wanted, -1, times(design, minimumNormSolution(design, wanted))).data)) /
    norm(wanted.data)
  );
}
