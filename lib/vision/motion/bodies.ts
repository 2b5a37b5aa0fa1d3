// Under an affine camera, the tracks of a rigid body lie in an affine space of three dimensions.

import { backend } from '../../backend/index.js';
import { membersOf } from '../../clustering/labels.js';
import { logDensity, relabel } from '../../clustering/mixture.js';
import { Matrix } from '../../core/matrix.js';
import {
  asRow,
  columnMeans,
  mapped,
  pickRows,
  rowArgMax,
  rowDots,
  scaleColumns,
  shiftDiagonal,
  subtractRow,
  sumSquares,
  times,
  timesTranspose,
  transposed,
} from '../../linalg/dense.js';
import { svdByGram } from '../../linalg/eigh.js';
import { choleskyFactor } from '../../linalg/solve.js';

const DIMENSION = 3;
const LEAST_NOISE = 1e-12;

/** Probabilistic PCA. */
export interface Body {
  mean: Float64Array;
  loadings: Matrix;
  noise: number;
}

function fitBody(points: Matrix, dimension = DIMENSION): Body {
  const mean = columnMeans(points);
  const { s, v } = svdByGram(subtractRow(points, mean));
  const kept = Math.min(dimension, s.length, points.cols - 1);
  const noise = Math.max(
    sumSquares(s.subarray(kept)) / (Math.max(points.rows - kept - 1, 1) * (points.cols - kept)),
    LEAST_NOISE,
  );
  return {
    mean,
    noise,
    loadings: scaleColumns(
      v,
      s.slice(0, kept).map((value) => Math.sqrt(Math.max(value ** 2 / points.rows - noise, 0))),
    ),
  };
}

/** Each point's log density on its observed entries, and its expected track. */
function explain(
  { mean, loadings, noise }: Body,
  points: Matrix,
): { densities: Float64Array; expected: Matrix } {
  const size = loadings.cols;
  const observed = mapped(points, (entry) => Number(!Number.isNaN(entry)));
  const centred = mapped(subtractRow(points, mean), (entry) => entry || 0);
  const squares = Matrix.generate(
    points.cols,
    size * size,
    (j, at) => loadings.get(j, Math.floor(at / size)) * loadings.get(j, at % size),
  );
  const [systems, codes, lengths] = [
    times(observed, squares),
    times(centred, loadings),
    rowDots(centred, centred),
  ];
  const densities = rowDots(observed, observed).map((count, i) => {
    const lower = choleskyFactor(
      shiftDiagonal(new Matrix(size, size, systems.row(i)), noise),
      'the system of a track',
    );
    const code = asRow(codes.row(i));
    backend().divideByTriangle(code, lower, true, code);
    const distance = Math.max(lengths[i] - sumSquares(code.data), 0) / noise;
    backend().divideByTriangle(code, lower, false, code);
    let logDeterminant = (count - size) * Math.log(noise);
    for (let k = 0; k < size; k++) logDeterminant += 2 * Math.log(lower.get(k, k));
    return logDensity(distance, logDeterminant, count);
  });
  return {
    densities,
    expected: subtractRow(
      timesTranspose(codes, loadings),
      mean.map((value) => -value),
    ),
  };
}

/** Moves each point to its likeliest body, and refills its gaps in `filled` from that one. */
export function refineBodies(
  points: Matrix,
  filled: Matrix,
  start: Int32Array,
  motions: number,
): Int32Array {
  return relabel(start, motions, (labels) => {
    const groups = membersOf(labels, motions);
    if (groups.some(({ length }) => length <= DIMENSION + 2)) return labels;
    const explained = groups.map((members) => explain(fitBody(pickRows(filled, members)), points));
    const next = rowArgMax(
      transposed(
        Matrix.from(
          explained.map(({ densities }, k) =>
            densities.map((density) => density + Math.log(groups[k].length)),
          ),
        ),
      ),
    );
    points.data.forEach(
      (entry, p) =>
        Number.isNaN(entry) &&
        (filled.data[p] = explained[next[Math.floor(p / points.cols)]].expected.data[p]),
    );
    return next;
  });
}
