// A start for the basis of mirror-symmetric objects. In each, the x column is odd across the middle, and y and z are even.

import { backend } from '../../backend/index.js';
import { Matrix } from '../../core/matrix.js';
import {
  addScaled,
  asRow,
  columnMeans,
  gram,
  joinColumns,
  norm,
  ones,
  pickColumns,
  pickRows,
  rowArgMax,
  rowDots,
  rowNorms,
  rowRange,
  scaleRows,
  takeColumns,
  times,
  timesTranspose,
  transposed,
  unitRows,
} from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigh.js';
import { minimumNormSolution } from '../../linalg/solve.js';
import { thinSvd } from '../../linalg/svd.js';
import { integrableMap, usualRelief } from '../shape/integrable.js';
import type { Region } from '../shape/region.js';

export interface Start {
  /** A row per picture, each. */
  identities: Matrix;
  lights: Matrix;
}

export function mirrorOrder({ size, width }: Region): number[] {
  return Array.from({ length: size }, (_, pixel) => pixel + width - 1 - 2 * (pixel % width));
}

/** The two maps G for which G v is parallel to u in every picture, one above the other. */
function parallelMaps(u: Matrix, v: Matrix): Matrix {
  const objects = u.cols;
  const products = new Matrix(objects * v.cols, objects * v.cols);
  for (let i = 0; i < u.rows; i++) {
    const [odd, even] = [u.row(i), v.row(i)];
    const size = norm(odd) || 1;
    const equations = Matrix.generate(objects, products.cols, (a, at) => {
      const b = Math.floor(at / v.cols);
      return (Number(a === b) * size - (odd[a] * odd[b]) / size) * even[at % v.cols];
    });
    addScaled(1, products, 1, gram(equations), products);
  }
  return new Matrix(
    2 * objects,
    v.cols,
    transposed(takeColumns(symmetricEigen(products).vectors, 2)).data,
  );
}

/** Rows that are far from dependent, chosen greedily. */
function spanningRows(a: Matrix): number[] {
  const rest = a.clone();
  return Array.from({ length: a.cols }, () => {
    const [row] = rowArgMax(asRow(rowDots(rest, rest)));
    const axis = unitRows(rowRange(rest, 1, row));
    addScaled(1, rest, -1, times(timesTranspose(rest, axis), axis), rest);
    return row;
  });
}

/** For two objects or more, and `pictures` with a row each and no gaps. */
export function symmetricStart(pictures: Matrix, region: Region, objects: number): Start {
  const mirrored = pickColumns(pictures, mirrorOrder(region));
  const [odd, even] = [-1, 1].map((sign, k) =>
    takeColumns(thinSvd(addScaled(1, pictures, sign, mirrored)).v, (k + 1) * objects),
  );
  const [u, v] = [times(pictures, odd), times(pictures, even)];
  const maps = parallelMaps(u, v);
  const weights = joinColumns(u, timesTranspose(v, maps));
  const columns = joinColumns(
    odd,
    times(even, minimumNormSolution(maps, Matrix.identity(2 * objects))),
  );

  const [identities, lights] = [new Matrix(pictures.rows, objects), new Matrix(pictures.rows, 3)];
  const objectOf = (identity: Float64Array): Matrix =>
    times(
      columns,
      Matrix.generate(3 * objects, 3, (k, axis) =>
        Math.floor(k / objects) === axis ? identity[k % objects] : 0,
      ),
    );
  for (let i = 0; i < pictures.rows; i++) {
    const { u: light, s, v: identity } = thinSvd(new Matrix(3, objects, weights.row(i)));
    identities.row(i).set(identity.column(0));
    const sign =
      backend().dot(objectOf(identities.row(i)).data, objectOf(identities.row(0)).data) < 0
        ? -1
        : 1;
    identities.row(i).set(identity.column(0).map((entry) => sign * entry));
    lights.row(i).set(light.column(0).map((entry) => sign * s[0] * entry));
  }

  const mean = unitRows(objectOf(columnMeans(identities)));
  const integrable = integrableMap(region, mean, 'central', [1, 2, 3]);
  const map = times(usualRelief(region, timesTranspose(integrable, mean)), integrable);
  const trueLights = times(lights, minimumNormSolution(map, Matrix.identity(3)));
  const strong = scaleRows(identities, rowNorms(trueLights));
  const inBasis = times(
    strong,
    minimumNormSolution(pickRows(strong, spanningRows(strong)), Matrix.identity(objects)),
  );
  const totals = times(inBasis, ones(objects)).data.map((total) => total || 1);
  return {
    identities: scaleRows(
      inBasis,
      totals.map((total) => 1 / total),
    ),
    lights: scaleRows(unitRows(trueLights), totals),
  };
}
