import { requireLength } from '../core/checks.js';
import { LowRankError, unexpected } from '../core/errors.js';
import { SparseTensor } from '../core/sparse-tensor.js';
import { Tensor } from '../core/tensor.js';
import { checkTensor, checkVector, type Input } from '../method/input.js';
import { checkIndices } from './entries.js';

const MOST_MODES = 32;

function requireOrder(name: string, shape: readonly number[]): void {
  if (shape.length >= 2 && shape.length <= MOST_MODES && !shape.includes(0)) return;
  throw new LowRankError(
    'SHAPE_MISMATCH',
    `${name} must have from 2 to ${MOST_MODES} modes, none of size 0; got the shape (${shape.join(', ')})`,
  );
}

function checkObserved(name: string, value: unknown, expected: string): SparseTensor {
  if (value instanceof Tensor)
    return SparseTensor.fromObserved(checkTensor(name, value, [], { missing: true }));
  if (!(value instanceof SparseTensor)) throw unexpected(name, expected, value);
  requireLength(
    `${name}.values`,
    value.values,
    checkIndices(`${name}.indices`, value.indices, value.shape)[0].length,
  );
  checkVector(`${name}.values`, value.values);
  return value;
}

export const observedTensorInput: Input<SparseTensor | Tensor, SparseTensor> = {
  name: 'observed',
  kind: 'observedTensor',
  expected: 'a SparseTensor, or a Tensor with NaN for missing entries',
  parse(value) {
    const observed = checkObserved(this.name, value, this.expected);
    requireOrder(this.name, observed.shape);
    if (observed.count > 0) return observed;
    throw new LowRankError('INVALID_INPUT', `${this.name} has no observed entries`);
  },
};

export const corruptTensorInput: Input<Tensor, Tensor> = {
  name: 'data',
  kind: 'tensorWithGaps',
  expected: 'a Tensor, with NaN for missing entries',
  parse(value) {
    requireOrder(this.name, checkTensor(this.name, value, [], { missing: true }).shape);
    return value;
  },
};
