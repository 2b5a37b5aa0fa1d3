// Camera i has a centre t, a rotation R and a calibration K, and takes a point P to K R' (P - t).

import { LowRankError } from '../../core/errors.js';
import { isMatrixLike, Matrix, type MatrixLike, requireShape } from '../../core/matrix.js';
import { Tensor } from '../../core/tensor.js';
import {
  addScaled,
  centreColumns,
  gram,
  maxAbs,
  norm,
  rowRange,
  scaleColumns,
  times,
  timesTranspose,
  transposed,
} from '../../linalg/dense.js';
import { minimumNormSolution } from '../../linalg/solve.js';
import { thinSvd } from '../../linalg/svd.js';
import { defineMethod } from '../../method/define.js';
import { checkDense, checkTensor, dataOption, denseInput, type Input } from '../../method/input.js';
import { SENGUPTA_RANK } from '../../method/sources.js';
import { crossMatrix, determinant } from './vectors.js';

export interface Poses {
  rotations: Matrix[];
  /** A row per camera. */
  centres: Matrix;
}

export const inverseOf = (a: Matrix): Matrix => minimumNormSolution(a, Matrix.identity(3));

export function nearestRotation(a: Matrix): Matrix {
  const { u, v } = thinSvd(a);
  return timesTranspose(scaleColumns(u, Float64Array.of(1, 1, determinant(u) * determinant(v))), v);
}

export const stacked = (blocks: readonly Matrix[]): Tensor =>
  new Tensor([blocks.length, 3, 3], Float64Array.from(blocks.flatMap(({ data }) => [...data])));

function checkBlocks(name: string, value: unknown): Matrix[] {
  const { shape, data } = checkTensor(name, value, ['view', 'row', 'column']);
  if (shape.length !== 3 || shape[1] !== 3 || shape[2] !== 3)
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `${name} must have the shape (view, 3, 3); got (${shape.join(', ')})`,
    );
  return Array.from(
    { length: shape[0] },
    (_, view) => new Matrix(3, 3, data.subarray(9 * view, 9 * view + 9)),
  );
}

export const rotationsInput: Input<Tensor, Matrix[]> = {
  name: 'rotations',
  kind: 'rotations',
  expected: "a Tensor of shape (view, 3, 3); a rotation's columns are its camera's axes",
  parse(value) {
    const rotations = checkBlocks(this.name, value);
    const bad = rotations.findIndex(
      (rotation) => maxAbs(addScaled(1, gram(rotation), -1, Matrix.identity(3)).data) > 1e-3,
    );
    if (bad < 0) return rotations;
    throw new LowRankError(
      'INVALID_INPUT',
      `rotations has a matrix that is not orthogonal, at view ${bad}`,
    );
  },
};

/** One for every view, or one for each. */
function checkCalibrations(name: string, value: unknown): Matrix[] {
  const blocks = isMatrixLike(value) ? [checkDense(name, value)] : checkBlocks(name, value);
  for (const block of blocks) {
    requireShape(name, block, 3, 3);
    if (thinSvd(block).s[2] <= 1e-12 * norm(block.data))
      throw new LowRankError('INVALID_INPUT', `${name} must be invertible`);
  }
  return blocks;
}

export const calibrationOption = dataOption<Matrix[], MatrixLike | Tensor>(
  'The matrix K of the focal length and the principal point.',
  'a 3 x 3 matrix for every view, or a Tensor of shape (view, 3, 3)',
  checkCalibrations,
);

export function perView(calibration: readonly Matrix[] | undefined, views: number): Matrix[] {
  if (calibration && calibration.length !== 1 && calibration.length !== views)
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `calibration must hold one matrix, or one for each of the ${views} views; got ${calibration.length}`,
    );
  return Array.from(
    { length: views },
    (_, view) => calibration?.[view % calibration.length] ?? Matrix.identity(3),
  );
}

/** The A of rank 3 for which A + A' holds every pair's matrix. */
export function halfFundamental(
  { rotations, centres }: Poses,
  calibrations: readonly Matrix[],
): Matrix {
  const [u, v] = [0, 1].map(() => new Matrix(3 * rotations.length, 3));
  const centred = centreColumns(centres);
  rotations.forEach((rotation, view) => {
    const own = transposed(
      times(rotation, inverseOf(calibrations[view])),
      rowRange(v, 3, 3 * view),
    );
    times(own, crossMatrix(centred.row(view)), rowRange(u, 3, 3 * view));
  });
  return timesTranspose(u, v);
}

/** The fundamental matrices of every two cameras. */
export const multiviewFundamental = defineMethod({
  name: 'multiviewFundamental',
  summary:
    "The fundamental matrices of every two cameras, each of which takes a point P to K R' (P - centre).",
  citation: `${SENGUPTA_RANK}, section 2`,
  returns:
    "A symmetric Matrix whose 3 x 3 block (i, j) is F with p_i' F p_j = 0. Its rank is 6, or at most 4 if the centres are in a line.",
  inputs: [rotationsInput, { ...denseInput('centres'), kind: 'centres' }],
  options: { calibration: calibrationOption.auto('the identity, which gives essential matrices') },
  solve([rotations, centres], { calibration }): Matrix {
    requireShape('centres', centres, rotations.length, 3);
    const half = halfFundamental({ rotations, centres }, perView(calibration, rotations.length));
    return addScaled(1, half, 1, transposed(half));
  },
});
