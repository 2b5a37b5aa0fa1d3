import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { readTable } from '../../lib/io/index.js';
import {
  pickRows,
  shiftDiagonal,
  subtractRow,
  timesTranspose,
  transposed,
} from '../../lib/linalg/dense.js';
import { polar } from '../../lib/linalg/svd.js';
import { addNoise, mapEntries, orthonormalColumns } from './generators.js';

export interface Labelled {
  data: Matrix;
  labels: Int32Array;
}

export const [HOPKINS, YALE] = ['hopkins155', 'yale-b/ExtendedYaleB.mat'];

export function shuffled(random: Random, { data, labels }: Labelled): Labelled {
  const order = random.permutation(data.rows);
  return { data: pickRows(data, order), labels: order.map((i) => labels[i]) };
}

/** `each` Gaussian samples on each of some random subspaces, in order. */
export function union(
  random: Random,
  columns: number,
  clusters: number,
  dimension: number,
  each: number,
  noise = 0,
): Labelled {
  const data = new Matrix(clusters * each, columns);
  for (let k = 0; k < clusters; k++)
    data.data.set(
      timesTranspose(
        random.normalMatrix(each, dimension),
        orthonormalColumns(random, columns, dimension),
      ).data,
      k * each * columns,
    );
  return {
    data: addNoise(random, data, noise),
    labels: new Int32Array(data.rows).map((_, i) => Math.floor(i / each)),
  };
}

/** The `data` of each sequence is its tracks, with a column per point. */
export async function hopkinsSequences(folder: string): Promise<Labelled[]> {
  const names = (await readdir(folder)).filter((name) => name.endsWith('_tracks.npy')).sort();
  return Promise.all(
    names.map(async (name) => ({
      data: await readTable(join(folder, name)),
      labels: Int32Array.from(
        (await readTable(join(folder, name.replace('tracks', 'labels')))).data,
      ),
    })),
  );
}

/** Gives the shuffled faces of any subjects, counted from 1. */
export async function yaleFaces(
  path: string,
): Promise<(random: Random, subjects: ArrayLike<number>) => Labelled> {
  const faces = transposed(await readTable(path, { variable: 'EYALEB_DATA' }));
  const all = Int32Array.from((await readTable(path, { variable: 'EYALEB_LABEL' })).data);
  return (random, subjects) => {
    const rows = Int32Array.from(all.keys()).filter((i) => Array.from(subjects).includes(all[i]));
    return shuffled(random, { data: pickRows(faces, rows), labels: rows.map((i) => all[i]) });
  };
}

/** A share of the points are lost early or found late, for up to half of the frames. */
export function loseTracks(random: Random, tracks: Matrix, share: number): Matrix {
  const frames = tracks.rows / 2;
  const cuts = Array.from({ length: tracks.cols }, () =>
    random.uniform() < share ? (random.uniform() - 0.5) * frames : 0,
  );
  return mapEntries(tracks, (entry, row, point) =>
    row >> 1 < cuts[point] - 1 || row >> 1 >= frames + cuts[point] ? NaN : entry,
  );
}

/** Rigid bodies that tumble before an affine camera. */
export function tumblingBodies(
  random: Random,
  bodies: number,
  each: number,
  frames: number,
  noise: number,
): Labelled {
  const data = new Matrix(2 * frames, bodies * each);
  for (let body = 0; body < bodies; body++) {
    const [shape, camera] = [
      random.normalMatrix(each, 3),
      Matrix.generate(2, 4, (i, j) => Number(i === j)),
    ];
    for (let row = 0; row < data.rows; row++) {
      const view = camera.row(row % 2);
      view.set(view.map((value) => value + 0.05 * random.normal()));
      for (let i = 0; i < each; i++)
        data.set(
          row,
          body * each + i,
          shape.row(i).reduce((total, x, k) => total + x * view[k], view[3]),
        );
    }
  }
  return {
    data: addNoise(random, data, noise),
    labels: new Int32Array(data.cols).map((_, i) => Math.floor(i / each)),
  };
}

/** Mixed points in a cube at depth 4, seen before and after each body's own rigid motion. */
export function twoViews(
  random: Random,
  bodies: number,
  each: number,
  noise = 0,
): { first: Matrix; second: Matrix; labels: Int32Array } {
  const labels = new Int32Array(bodies * each).map((_, i) => i % bodies);
  const points = Matrix.generate(labels.length, 3, () => 2 * random.uniform() - 1);
  const moved = Array.from({ length: bodies }, () =>
    subtractRow(
      timesTranspose(
        points,
        polar(shiftDiagonal(random.normalMatrix(3, 3, 0.2), 1), Matrix.identity(3)),
      ),
      random.normalMatrix(1, 3, 0.3).data,
    ),
  );
  const view = (at: (point: number) => Float64Array): Matrix =>
    addNoise(
      random,
      Matrix.generate(labels.length, 2, (i, axis) => at(i)[axis] / (4 + at(i)[2])),
      noise,
    );
  return {
    first: view((i) => points.row(i)),
    second: view((i) => moved[labels[i]].row(i)),
    labels,
  };
}
