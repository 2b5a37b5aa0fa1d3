// Fundamental matrices F with p' F q = 0, for a point p of the first view and its match q.

import { Matrix } from '../../core/matrix.js';
import {
  average,
  columnMeans,
  gram,
  joinColumns,
  norm,
  ones,
  outerRows,
  rowNorms,
  scaleColumns,
  scaled,
  subtractRow,
  times,
  timesTranspose,
  transposeTimes,
} from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigh.js';
import { thinSvd } from '../../linalg/svd.js';

export const FEWEST_MATCHES = 8;

export const homogeneous = (points: Matrix): Matrix => joinColumns(points, ones(points.rows));

/** Takes homogeneous points to mean 0 and a mean length of root 2 (Hartley, 1997). */
export function conditioner(points: Matrix): Matrix {
  const [x, y] = columnMeans(points);
  const scale = Math.SQRT2 / (average(rowNorms(subtractRow(points, Float64Array.of(x, y)))) || 1);
  return Matrix.from([
    [scale, 0, -scale * x],
    [0, scale, -scale * y],
    [0, 0, 1],
  ]);
}

/** Its product with the entries of F, by rows, is p' F q for each match. The points are homogeneous. */
export function epipolarDesign(p: Matrix, q: Matrix): Matrix {
  return outerRows(p, q);
}

function nearestRankTwo(f: Matrix): Matrix {
  const { u, s, v } = thinSvd(f);
  return timesTranspose(scaleColumns(u, s.with(2, 0)), v);
}

/** At norm 1, with its largest entry positive. */
function unitFundamental(f: Matrix): Matrix {
  const peak = f.data.reduce((most, entry) => (Math.abs(entry) > Math.abs(most) ? entry : most), 0);
  return scaled(f, (peak < 0 ? -1 : 1) / (norm(f.data) || 1));
}

/** The least-squares F of rank 2 for rows of the design. */
export function solveEpipolar(design: Matrix): Matrix {
  return nearestRankTwo(new Matrix(3, 3, symmetricEigen(gram(design)).vectors.column(0)));
}

/** The normalised eight-point algorithm, on points as rows of x and y. */
export function eightPoint(first: Matrix, second: Matrix): Matrix {
  const [a, b] = [first, second].map(conditioner);
  const f = solveEpipolar(
    epipolarDesign(timesTranspose(homogeneous(first), a), timesTranspose(homogeneous(second), b)),
  );
  return unitFundamental(transposeTimes(a, times(f, b)));
}

/** About how far each match of homogeneous points must move to fit F. */
export function sampsonDistances(
  { data: f }: Matrix,
  p: Matrix,
  q: Matrix,
  out: Float64Array = new Float64Array(p.rows),
): Float64Array {
  for (let i = 0; i < p.rows; i++) {
    const x = p.data[3 * i];
    const y = p.data[3 * i + 1];
    const u = q.data[3 * i];
    const v = q.data[3 * i + 1];
    const a = f[0] * u + f[1] * v + f[2];
    const b = f[3] * u + f[4] * v + f[5];
    const c = f[6] * u + f[7] * v + f[8];
    const d = f[0] * x + f[3] * y + f[6];
    const e = f[1] * x + f[4] * y + f[7];
    out[i] = Math.abs(a * x + b * y + c) / (Math.sqrt(a * a + b * b + d * d + e * e) || 1);
  }
  return out;
}
