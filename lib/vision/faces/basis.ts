// An image of one of a class of objects is sum_j identity_j T_j light, where T_j holds basis object j's
// normals times its albedo. A basis matrix has a row per pixel, and the three columns of each T_j in turn.

import { LowRankError, unexpected } from '../../core/errors.js';
import { isMatrixLike, Matrix, type MatrixLike } from '../../core/matrix.js';
import { Tensor } from '../../core/tensor.js';
import { checkDense, checkTensor, type Input } from '../../method/input.js';
import { permuted } from '../../tensor/mode-product.js';

export interface Pictures {
  height: number;
  width: number;
  /** A row per picture. */
  values: Matrix;
}

export interface Basis {
  height: number;
  width: number;
  objects: number;
  matrix: Matrix;
}

export function checkBasis(name: string, value: unknown): Basis {
  const tensor = checkTensor(name, value, ['object', 'row', 'column', 'axis']);
  const [objects, height, width, axes] = tensor.shape;
  if (tensor.order !== 4 || axes !== 3 || tensor.data.length === 0)
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `${name} must have the shape (object, row, column, 3); got (${tensor.shape.join(', ')})`,
    );
  return {
    height,
    width,
    objects,
    matrix: new Matrix(height * width, 3 * objects, permuted(tensor, [1, 2, 0, 3]).data),
  };
}

export const basisInput: Input<Tensor, Basis> = {
  name: 'basis',
  kind: 'basis',
  expected:
    "a Tensor of shape (object, row, column, 3), with each object's normals times its albedo",
  parse: (value) => checkBasis('basis', value),
};

export function basisTensor({ height, width, objects, matrix }: Basis): Tensor {
  return permuted(new Tensor([height, width, objects, 3], matrix.data), [2, 0, 1, 3]);
}

export function picturesInput(
  name: string,
  kind: 'picture' | 'pictures',
): Input<Tensor | MatrixLike, Pictures> {
  const expected =
    kind === 'picture'
      ? 'a grey picture, as a Matrix or a Tensor'
      : 'a Tensor of shape (picture, row, column)';
  const parse = (value: unknown): Pictures => {
    const flat = kind === 'picture' && isMatrixLike(value) ? checkDense(name, value) : undefined;
    const { shape, data } = flat
      ? new Tensor([flat.rows, flat.cols], flat.data)
      : checkTensor(name, value, ['picture', 'row', 'column'].slice(Number(kind === 'picture')));
    if (shape.length !== (kind === 'picture' ? 2 : 3) || data.length === 0)
      throw unexpected(name, expected, shape, 'SHAPE_MISMATCH');
    const [height, width] = shape.slice(-2);
    return {
      height,
      width,
      values: new Matrix(data.length / (height * width), height * width, data),
    };
  };
  return { name, kind, expected, parse };
}

export function requireSameSize(name: string, { height, width }: Pictures, basis: Basis): void {
  if (height === basis.height && width === basis.width) return;
  throw new LowRankError(
    'SHAPE_MISMATCH',
    `${name} is ${height} x ${width}, but the basis is ${basis.height} x ${basis.width}`,
  );
}

/** The weights of the basis matrix's columns. */
export function kronecker(identity: ArrayLike<number>, light: ArrayLike<number>): Float64Array {
  return new Float64Array(3 * identity.length).map(
    (_, k) => identity[Math.floor(k / 3)] * light[k % 3],
  );
}
