import { join } from 'node:path';
import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { readTable } from '../../lib/io/index.js';
import {
  addScaled,
  centreColumns,
  norm,
  rowGram,
  rowNorms,
  scaled,
  shiftDiagonal,
  takeColumns,
  times,
  timesTranspose,
  transposed,
  transposeTimes,
} from '../../lib/linalg/dense.js';
import { choleskyFactor } from '../../lib/linalg/solve.js';
import { median } from '../../lib/optim/robust-scale.js';
import { nearestRotation, type Poses, stacked } from '../../lib/vision/geometry/cameras.js';
import { blockOf, type Pair, pairMatrix, unitBlock } from '../../lib/vision/geometry/pairs.js';
import {
  timesVector,
  cross,
  crossMatrix,
  minus,
  stretched,
  unit,
} from '../../lib/vision/geometry/vectors.js';
import { multiviewFundamental } from '../../lib/vision/index.js';
import { addNoise } from './generators.js';

export const DINOSAUR = 'oxford-dinosaur';

export const wholeOf = ({ rotations, centres }: Poses, calibration?: Matrix[]): Matrix =>
  multiviewFundamental(stacked(rotations), centres, {
    calibration: calibration && stacked(calibration),
  });

export function randomPoses(random: Random, views: number): Poses {
  return {
    rotations: Array.from({ length: views }, () => nearestRotation(random.normalMatrix(3, 3))),
    centres: centreColumns(random.normalMatrix(views, 3)),
  };
}

export function perturbed(random: Random, { rotations, centres }: Poses, size: number): Poses {
  const turn = (): Matrix =>
    nearestRotation(shiftDiagonal(crossMatrix(random.normalMatrix(1, 3, size).data), 1));
  return {
    rotations: rotations.map((rotation) => times(rotation, turn())),
    centres: addNoise(random, centres, size),
  };
}

export const allPairs = (views: number): [number, number][] =>
  Array.from({ length: views }, (_, j) =>
    Array.from({ length: j }, (_, i): [number, number] => [i, j]),
  ).flat();

/** Seven in ten of the blocks, with noise and a random sign; a share of them are wrong. */
export function measurePairs(
  random: Random,
  whole: Matrix,
  noise: number,
  wrong: number,
): { pairs: Pair[]; matrix: Matrix } {
  const views = whole.rows / 3;
  const pairs = allPairs(views)
    .filter(() => random.uniform() > 0.3)
    .map(([i, j]) => {
      const block =
        random.uniform() < wrong
          ? random.normalMatrix(3, 3)
          : addNoise(random, unitBlock(blockOf(whole, i, j)), noise);
      return { i, j, block: scaled(unitBlock(block), Math.sign(random.normal())) };
    });
  return { pairs, matrix: pairMatrix({ views, pairs }) };
}

/** The median distance between blocks of norm 1, at the better sign. */
export function blockError(found: Matrix, truth: Matrix, pairs = allPairs(truth.rows / 3)): number {
  return median(
    Float64Array.from(pairs, ([i, j]) =>
      Math.min(
        ...[1, -1].map((sign) =>
          norm(
            addScaled(1, unitBlock(blockOf(found, i, j)), sign, unitBlock(blockOf(truth, i, j)))
              .data,
          ),
        ),
      ),
    ),
  );
}

/** The median distance after the best shift, turn and scale. */
export function placeError(found: Matrix, truth: Matrix): number {
  const [a, b] = [found, truth].map(centreColumns);
  const turned = times(a, nearestRotation(transposeTimes(a, b)));
  const scale =
    turned.data.reduce((total, entry, p) => total + entry * b.data[p], 0) / norm(a.data) ** 2;
  return median(rowNorms(addScaled(scale, turned, -1, b)));
}

/** Cameras on a wavy ring, which look at points in a cube; each sees about `share` of them. */
export function ringScene(
  random: Random,
  views: number,
  count: number,
  noise: number,
  share = 1,
): Poses & { tracks: Matrix; points: Matrix; calibration: Matrix } {
  const centres = Matrix.generate(
    views,
    3,
    (view, axis) =>
      [4 * Math.cos((6 * view) / views), Math.sin(2 * view), 4 * Math.sin((6 * view) / views)][
        axis
      ],
  );
  const rotations = Array.from({ length: views }, (_, view) => {
    const ahead = unit(stretched(centres.row(view), -1));
    const right = unit(cross([0, 1, 0], ahead));
    return transposed(Matrix.from([right, cross(ahead, right), ahead]));
  });
  const [points, calibration] = [
    Matrix.generate(count, 3, () => 2 * random.uniform() - 1),
    Matrix.from([
      [800, 0, 320],
      [0, 800, 240],
      [0, 0, 1],
    ]),
  ];
  const tracks = new Matrix(2 * views, count);
  rotations.forEach((rotation, view) => {
    for (let point = 0; point < count; point++) {
      const image = timesVector(
        timesTranspose(calibration, rotation),
        minus(points.row(point), centres.row(view)),
      );
      const isSeen = random.uniform() < share;
      for (const axis of [0, 1])
        tracks.set(
          2 * view + axis,
          point,
          isSeen ? image[axis] / image[2] + noise * random.normal() : NaN,
        );
    }
  });
  return { rotations, centres, tracks, points, calibration };
}

/** Every track, and the calibration in the first of the published cameras. */
export async function readDinosaur(
  folder: string,
): Promise<{ tracks: Matrix; calibration: Matrix }> {
  const tracks = transposed(await readTable(join(folder, 'viff.xy'), { missing: -1 }));
  const first = takeColumns(
    new Matrix(3, 4, (await readTable(join(folder, 'cameras.npy'))).row(0)),
    3,
  );
  const reversed = (a: Matrix): Matrix => new Matrix(3, 3, a.data.toReversed());
  const upper = reversed(choleskyFactor(reversed(rowGram(first)), 'a camera'));
  return { tracks, calibration: scaled(upper, 1 / upper.get(2, 2)) };
}
