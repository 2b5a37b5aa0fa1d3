// Turns any basis of the normals into the one in which they belong to a surface (Yuille and Snow, 1997).
// What is left is a bas-relief map, which is set by convention.

import { Matrix } from '../../core/matrix.js';
import { average, gram, scaled, times, transposed, unitRows } from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigh.js';
import { median } from '../../optim/robust-scale.js';
import { cross, determinant, dot, minus, stretched } from '../geometry/vectors.js';
import type { Region } from './region.js';

const TYPICAL_SLOPE = 0.5;
const AXES = [
  [1, 0],
  [0, 1],
] as const;

/** By a Gaussian of `width` pixels, within the region. Rows are pixels. */
export function blurred(region: Region, field: Matrix, width: number): Matrix {
  const reach = Math.ceil(3 * width);
  const weights = Float64Array.from({ length: 2 * reach + 1 }, (_, k) =>
    Math.exp(-(((k - reach) / width) ** 2) / 2),
  );
  return AXES.reduce((source, [right, up]) => {
    const out = new Matrix(source.rows, source.cols);
    for (let k = 0; k < region.size; k++) {
      let total = 0;
      for (let offset = -reach; offset <= reach; offset++) {
        const other = region.neighbour(k, offset * right, offset * up);
        if (other < 0) continue;
        total += weights[offset + reach];
        for (let c = 0; c < out.cols; c++)
          out.data[k * out.cols + c] += weights[offset + reach] * source.data[other * out.cols + c];
      }
      for (let c = 0; c < out.cols; c++) out.data[k * out.cols + c] /= total;
    }
    return out;
  }, field);
}

/** The map P for which P e is integrable. `field` has a row e per pixel. With `unknowns`, only those entries of (a, b) may be other than 0. */
export function integrableMap(
  region: Region,
  field: Matrix,
  differences: 'forward' | 'central',
  unknowns = [0, 1, 2, 3, 4, 5],
): Matrix {
  const equations = new Matrix(region.size, unknowns.length);
  for (let k = 0; k < region.size; k++) {
    const ends = AXES.map(([right, up]) => [
      region.neighbour(k, right, up),
      region.neighbour(k, -right, -up),
    ]);
    if (ends.flat().includes(-1)) continue;
    const [alongX, alongY] = ends.map(([ahead, behind]) =>
      cross(
        field.row(k),
        minus(field.row(ahead), field.row(differences === 'forward' ? k : behind)),
      ),
    );
    const all = [...alongY, ...stretched(alongX, -1)];
    equations.row(k).set(unknowns.map((at) => all[at]));
  }
  const found = new Float64Array(6);
  symmetricEigen(gram(equations))
    .vectors.column(0)
    .forEach((entry, at) => (found[unknowns[at]] = entry));
  const [a, b] = [found.subarray(0, 3), found.subarray(3)];
  const k = cross(a, b);
  const map = Matrix.from([
    stretched(cross(a, k), 1 / dot(k, k)),
    stretched(cross(b, k), 1 / dot(k, k)),
    k,
  ]);
  return Math.abs(determinant(map)) > 1e-12 && map.data.every(Number.isFinite)
    ? map
    : Matrix.identity(3);
}

/** The bas-relief map after which the three rows of `normals` face the camera, with a median slope of 0 and a usual size, and bulge towards it. */
export function usualRelief(region: Region, normals: Matrix): Matrix {
  const facing = median(normals.row(2)) < 0 ? -1 : 1;
  const slopes = [0, 1].map((axis) =>
    normals.row(axis).map((entry, k) => entry / normals.data[2 * normals.cols + k] || 0),
  );
  const [x, y] = slopes.map(median);
  const size = median(slopes[0].map((slope, k) => Math.hypot(slope - x, slopes[1][k] - y)));
  const depth = size > 0 && Number.isFinite(size + x + y) ? TYPICAL_SLOPE / size : 0;
  const reliefOf = (scale: number): Matrix =>
    scaled(
      Matrix.from([
        [scale, 0, -scale * x],
        [0, scale, -scale * y],
        [0, 0, 1],
      ]),
      facing,
    );
  if (depth === 0) return scaled(Matrix.identity(3), facing);

  const directions = unitRows(transposed(times(reliefOf(depth), normals)));
  const { pixels, width } = region;
  const places = [
    pixels.map((pixel) => pixel % width),
    pixels.map((pixel) => -Math.floor(pixel / width)),
  ].map((list) => Float64Array.from(list));
  const outward = places.reduce((total, list, axis) => {
    const middle = average(list);
    return list.reduce(
      (part, place, k) => part + (place - middle) * directions.data[3 * k + axis],
      total,
    );
  }, 0);
  return reliefOf(outward < 0 ? -depth : depth);
}
