// All the components of mdrPca from one relaxation. Component t is lifted to a matrix V_t; the lifts lie
// side by side in `lifted`, whose row j is (V_1[j], ..., V_T[j]).

import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  norm,
  ratio,
  rowGram,
  rowNorms,
  scaleColumns,
  sum,
  sumAbs,
  times,
  timesTranspose,
  transposeTimes,
  unitRows,
} from '../linalg/dense.js';
import { symmetricEigen } from '../linalg/eigh.js';
import { polar } from '../linalg/svd.js';
import type { Steps } from '../method/driver.js';
import { Tensor } from '../core/tensor.js';

const ASCENT_STEPS = 300;
const DYKSTRA_ROUNDS = 20;

/** The nearest tensor whose unfolding along `mode` has no singular value above 1. */
function clipUnfolding(tensor: Tensor, mode: number): Tensor {
  const unfolding = tensor.unfold(mode);
  const { values, vectors } = symmetricEigen(rowGram(unfolding));
  const kept = values.map((squares) => 1 / Math.sqrt(Math.max(squares, 1)));
  return Tensor.fold(
    times(timesTranspose(scaleColumns(vectors, kept), vectors), unfolding),
    mode,
    tensor.shape,
  );
}

/** Onto both bounds, by Dykstra's alternation. */
function makeFeasible(lifted: Matrix, shape: readonly number[]): Matrix {
  const corrections = [0, 1].map(() => new Matrix(lifted.rows, lifted.cols));
  let point = lifted;
  for (let round = 0; round < DYKSTRA_ROUNDS; round++) {
    const before = point;
    corrections.forEach((correction, mode) => {
      const shifted = addScaled(1, point, 1, correction);
      point = clipUnfolding(new Tensor(shape, shifted.data), mode).asMatrix();
      addScaled(1, shifted, -1, point, correction);
    });
    if (norm(addScaled(1, point, -1, before).data) < 1e-9) break;
  }
  return point;
}

export function* jointSteps(
  data: Matrix,
  count: number,
  trials: number,
  random: Random,
): Steps<{ axes: Matrix; relaxed: number }> {
  const { rows, cols } = data;
  const width = Math.ceil(Math.sqrt(2 * rows * count + cols * (cols + 1) + count * (count + 1)));
  const images = (lifted: Matrix): Matrix =>
    new Matrix(rows * count, width, times(data, lifted).data);
  let lifted = random.normalMatrix(cols, count * width, 1 / Math.sqrt(cols * width));
  let step = 0;
  do {
    const slope = transposeTimes(
      data,
      new Matrix(rows, count * width, unitRows(images(lifted)).data),
    );
    const length = ratio(Math.sqrt(count) * Math.sign(norm(slope.data)), norm(slope.data));
    lifted = makeFeasible(addScaled(1, lifted, length, slope), [cols, count, width]);
  } while (yield { residual: 1 - ++step / ASCENT_STEPS });

  const spare = random.normalMatrix(cols, count);
  const candidates = Array.from({ length: trials }, () =>
    polar(
      new Matrix(
        cols,
        count,
        times(new Matrix(cols * count, width, lifted.data), random.normalMatrix(width, 1)).data,
      ),
      spare,
    ),
  );
  const values = candidates.map((axes) => sumAbs(times(data, axes).data));
  return {
    axes: candidates[values.indexOf(Math.max(...values))],
    relaxed: sum(rowNorms(images(lifted))),
  };
}
