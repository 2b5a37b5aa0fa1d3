// Samples among which some are outliers. The outliers come first.

import { join } from 'node:path';
import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { readMatrix, readNpy } from '../../lib/io/index.js';
import { scaled, timesTranspose } from '../../lib/linalg/dense.js';
import { addNoise, affine, mapEntries, orthonormalColumns } from './generators.js';

/** A spike of the given strength in noise, with a share of the samples on one other line. */
export function spikeAndLine(
  random: Random,
  { rows = 100, cols = 100, share = 0.2, strength = 5, noise = 1, reach = 50 },
) {
  const [spike, line] = [0, 1].map(() => orthonormalColumns(random, cols, 1));
  const inliers = addNoise(
    random,
    timesTranspose(random.normalMatrix(rows, 1), scaled(spike, strength)),
    noise,
  );
  const places = Array.from(
    { length: Math.round(share * rows) },
    () => reach * (2 * random.uniform() - 1),
  );
  return {
    spike,
    data: mapEntries(inliers, (entry, i, j) =>
      i < places.length ? places[i] * line.data[j] : entry,
    ),
  };
}

/** A noisy affine subspace, with `count` samples replaced by a wide cloud about its mean. */
export function planeAndCloud(
  random: Random,
  count: number,
  { rows = 200, cols = 10, rank = 2, noise = 0.05, spread = 5 } = {},
) {
  const { truth, mean, basis } = affine(random, rows, cols, rank);
  const data = mapEntries(truth, (entry, i, j) =>
    i < count ? mean[j] + spread * random.normal() : entry + noise * random.normal(),
  );
  return { data, basis };
}

/** The chance that one of the first `count` scores is above one of the others. */
export function areaUnderCurve(scores: Float64Array, count: number): number {
  const others = scores.slice(count).sort();
  const below = (score: number): number => {
    let [low, high] = [0, others.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      [low, high] = others[middle] < score ? [middle + 1, high] : [low, middle];
    }
    return low;
  };
  return (
    scores.subarray(0, count).reduce((total, score) => total + below(score), 0) /
    (count * others.length)
  );
}

export const PATCHES = 12;

/** For each subject of Extended Yale B, some patches of the two videos and then the faces. `root` holds the data sets. */
export async function facesAndPatches(random: Random, root: string): Promise<Matrix[]> {
  const file = join(root, 'yale-b/ExtendedYaleB.mat');
  const [faces, labels] = await Promise.all(
    ['EYALEB_DATA', 'EYALEB_LABEL'].map((variable) =>
      readMatrix(file, { variable, absent: 'zero' }),
    ),
  );
  const videos = await Promise.all(
    ['i2r-escalator', 'cdnet-highway'].map((name) => readNpy(join(root, name, 'frames.npy'))),
  );
  const [height, width] = [48, 42];
  return [...new Set(labels.data)].map((subject) => {
    const own = [...labels.data.keys()].filter((k) => labels.data[k] === subject);
    const corners = Array.from({ length: PATCHES }, (_, k) =>
      videos[k % 2].shape.map((size, mode) => random.index(size - [0, height, width][mode])),
    );
    // A face is stored column by column.
    return Matrix.generate(PATCHES + own.length, height * width, (k, p) =>
      k < PATCHES
        ? videos[k % 2].get([
            corners[k][0],
            corners[k][1] + (p % height),
            corners[k][2] + Math.floor(p / height),
          ])
        : faces.get(p, own[k - PATCHES]),
    );
  });
}
