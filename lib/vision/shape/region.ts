import { LowRankError } from '../../core/errors.js';
import { isMatrixLike, Matrix, type MatrixLike } from '../../core/matrix.js';
import { Tensor } from '../../core/tensor.js';
import { checkDense, checkTensor, dataOption } from '../../method/input.js';
import { indicesWhere } from '../../optim/coverage.js';

/** A picture of one channel. Of several, it takes the first. */
export function checkPlane(name: string, value: unknown): Matrix {
  if (isMatrixLike(value)) return checkDense(name, value);
  const { shape, data } = checkTensor(name, value, ['row', 'column']);
  const [height, width, channels = 1] = shape;
  if (shape.length !== 2 && shape.length !== 3)
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `${name} must be a picture; got the shape (${shape.join(', ')})`,
    );
  return Matrix.generate(height, width, (i, j) => data[(i * width + j) * channels]);
}

export const maskOption = dataOption<Matrix, MatrixLike | Tensor>(
  'Not 0 on the object.',
  'a Matrix or a Tensor of the size of a picture',
  checkPlane,
);

/** The pixels of an object. Axes: x to the right, y up. */
export class Region {
  /** Where each is in the picture. */
  readonly pixels: Int32Array;
  private readonly slots: Int32Array;

  constructor(
    readonly height: number,
    readonly width: number,
    isInside: (pixel: number) => boolean,
  ) {
    this.slots = new Int32Array(height * width).fill(-1);
    this.pixels = indicesWhere(
      this.slots.map((_, pixel) => Number(isInside(pixel))),
      Boolean,
    );
    this.pixels.forEach((pixel, k) => (this.slots[pixel] = k));
  }

  static of(height: number, width: number, mask: Matrix | undefined): Region {
    if (mask && (mask.rows !== height || mask.cols !== width))
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `mask is ${mask.rows} x ${mask.cols}, but the pictures are ${height} x ${width}`,
      );
    const region = new Region(height, width, (pixel) => !mask || mask.data[pixel] !== 0);
    if (region.size > 0) return region;
    throw new LowRankError('INVALID_INPUT', 'mask is 0 everywhere, so there is no object');
  }

  get size(): number {
    return this.pixels.length;
  }

  /** Of pixel k, or -1. */
  neighbour(k: number, right: number, up: number): number {
    const [row, col] = [
      Math.floor(this.pixels[k] / this.width) - up,
      (this.pixels[k] % this.width) + right,
    ];
    return row >= 0 && row < this.height && col >= 0 && col < this.width
      ? this.slots[row * this.width + col]
      : -1;
  }

  /** A picture with a channel for each row, and 0 outside. */
  paint({ rows: channels, cols, data }: Matrix): Tensor {
    const picture = new Tensor(
      channels === 1 ? [this.height, this.width] : [this.height, this.width, channels],
    );
    for (let c = 0; c < channels; c++)
      this.pixels.forEach((pixel, k) => (picture.data[pixel * channels + c] = data[c * cols + k]));
    return picture;
  }

  /** The inverse of `paint`. */
  gather({ data }: Tensor): Matrix {
    const channels = data.length / this.slots.length;
    return Matrix.generate(channels, this.size, (c, k) => data[this.pixels[k] * channels + c]);
  }
}
