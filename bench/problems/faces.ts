import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { Tensor } from '../../lib/core/tensor.js';
import { addScaled, asColumn, norm, sum, times, timesTranspose } from '../../lib/linalg/dense.js';
import { minimumNormSolution } from '../../lib/linalg/solve.js';
import { checkBasis, kronecker } from '../../lib/vision/faces/basis.js';
import { stretched, unit } from '../../lib/vision/geometry/vectors.js';
import { bump, degrees, lightAt, placeOf } from './surfaces.js';

/** Mirror-symmetric bumps with discs of albedo, as a basis. */
export function symmetricObjects(random: Random, objects: number, side = 24): Tensor {
  const within = (least: number, most: number): number => least + (most - least) * random.uniform();
  const entries = Array.from({ length: objects }, () => {
    const bumps = [
      [0, 0, 0.6, 0.3],
      ...Array.from({ length: 4 }, () => [
        within(0, 0.7),
        within(-0.7, 0.7),
        within(0.2, 0.35),
        within(-0.15, 0.15),
      ]),
    ];
    const discs = Array.from({ length: 3 }, () => [
      within(0, 0.7),
      within(-0.7, 0.7),
      within(-0.2, 0.2),
    ]);
    return Array.from({ length: side * side }, (_, pixel) => {
      const [x, y] = placeOf(pixel, side);
      const normal = [0, 0, 1];
      for (const [across, up, width, height] of bumps) {
        for (const middle of [across, -across]) {
          const fall = (height * bump(x, y, middle, up, width)) / width ** 2;
          normal[0] += fall * (x - middle);
          normal[1] += fall * (y - up);
        }
      }
      return stretched(
        unit(normal),
        discs.reduce(
          (albedo, [across, up, step]) =>
            albedo + (Math.hypot(Math.abs(x) - across, y - up) < 0.3 ? step : 0),
          0.6,
        ),
      );
    });
  });
  return new Tensor([objects, side, side, 3], Float64Array.from(entries.flat(2)));
}

export function randomIdentities(random: Random, count: number, objects: number): Matrix {
  return Matrix.from(
    Array.from({ length: count }, () => {
      const weights = new Float64Array(objects).map(() => random.gamma(1));
      return weights.map((weight) => weight / sum(weights));
    }),
  );
}

export function randomLights(random: Random, count: number, mostDegrees: number): Matrix {
  return Matrix.from(
    Array.from({ length: count }, () =>
      lightAt(degrees(10 + (mostDegrees - 10) * random.uniform()), 2 * Math.PI * random.uniform()),
    ),
  );
}

/** With no shadows. */
export function renderFaces(basis: Tensor, identities: Matrix, lights: Matrix): Tensor {
  const weights = Matrix.from(
    lights.toArray().map((light, i) => kronecker(identities.row(i), light)),
  );
  return new Tensor(
    [lights.rows, ...basis.shape.slice(1, 3)],
    timesTranspose(weights, checkBasis('basis', basis).matrix).data,
  );
}

/** Relative, after the best mixing of the objects and the best bas-relief map; that has no tilt across the mirror unless it is `general`. */
export function basisError(found: Tensor, truth: Tensor, general = false): number {
  const [objects] = truth.shape;
  const wanted = truth.asMatrix().transpose();
  const fitted = (design: Matrix, target: Matrix): Matrix =>
    times(design, minimumNormSolution(design, target));
  let current = found.asMatrix().transpose();
  for (let round = 0; round < 30; round++) {
    const { data } = fitted(current, wanted);
    // The columns are a scale of x and y, a tilt in y, a scale of z, and a tilt in x.
    const parts = Matrix.generate(data.length, general ? 4 : 3, (at, k) => {
      const axis = Math.floor(at / objects) % 3;
      const z = data[at + (2 - axis) * objects];
      return [axis < 2 ? data[at] : 0, axis === 1 ? z : 0, axis === 2 ? z : 0, axis === 0 ? z : 0][
        k
      ];
    });
    current = new Matrix(wanted.rows, objects, fitted(parts, asColumn(wanted.data)).data);
  }
  return norm(addScaled(1, current, -1, wanted).data) / norm(wanted.data);
}
