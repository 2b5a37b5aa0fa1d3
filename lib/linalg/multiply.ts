import { LowRankError } from '../core/errors.js';
import { formatShape, type Matrix } from '../core/matrix.js';
import { defineMethod } from '../method/define.js';
import { denseInput } from '../method/input.js';
import { boolean } from '../method/option.js';
import { transposed } from './dense.js';
import { operatorInput } from './operator.js';

/** The product `a b`, where `a` may be dense, sparse, low-rank or an operator. */
export const multiply = defineMethod({
  name: 'multiply',
  summary: 'The product of a dense, sparse or low-rank matrix with a dense one.',
  returns: 'The Matrix a b.',
  inputs: [operatorInput('a', { anyScale: true }), denseInput('b', { anyScale: true })],
  options: {
    transposeA: boolean("Use a' in place of a.").default(false),
    transposeB: boolean("Use b' in place of b.").default(false),
  },
  solve([a, b], { transposeA, transposeB }): Matrix {
    const left = transposeA ? a.transpose() : a;
    const right = transposeB ? transposed(b) : b;
    if (left.cols === right.rows) return left.multiply(right);
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `cannot multiply ${formatShape(left)} by ${formatShape(right)}: the inner sizes differ`,
    );
  },
});
