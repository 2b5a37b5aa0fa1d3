// Videos and frames as inputs.

import { LowRankError, unexpected } from '../core/errors.js';
import { isMatrixLike, type Matrix, type MatrixLike, toMatrix } from '../core/matrix.js';
import { Tensor } from '../core/tensor.js';
import { checkTensor, type EntryRules, type Input } from '../method/input.js';

export interface FrameShape {
  height: number;
  width: number;
  channels: number;
}

export interface Video extends FrameShape {
  /** As it was given. */
  shape: readonly number[];
  /** One row per frame. */
  frames: Matrix;
}

const EXPECTED = 'a Tensor of shape (frame, row, column), or (frame, row, column, channel)';

export function videoInput(name: string, rules: EntryRules = {}): Input<Tensor, Video> {
  const parse = (value: unknown): Video => {
    if (!(value instanceof Tensor)) throw unexpected(name, EXPECTED, value);
    const { shape } = value;
    const [, height, width, channels = 1] = shape;
    if (shape.length < 3 || shape.length > 4 || channels > 4 || shape.includes(0))
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `${name} must be (frame, row, column), and then up to 4 channels; got (${shape.join(', ')})`,
      );
    return {
      shape,
      height,
      width,
      channels,
      frames: checkTensor(name, value, ['frame', 'row', 'column', 'channel'], rules).asMatrix(),
    };
  };
  return { name, kind: 'video', expected: EXPECTED, parse };
}

export function checkFrame(value: Tensor | MatrixLike, shape: readonly number[]): Float64Array {
  const flat = isMatrixLike(value) ? toMatrix('frame', value) : undefined;
  const frame = checkTensor('frame', flat ? new Tensor([flat.rows, flat.cols], flat.data) : value, [
    'row',
    'column',
    'channel',
  ]);
  if (frame.shape.join() === shape.join()) return frame.data;
  throw new LowRankError(
    'SHAPE_MISMATCH',
    `frame must be ${shape.join(' x ')}, as the first ones were; got ${frame.shape.join(' x ')}`,
  );
}
