import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { type Matrix, requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { defineMethod } from '../method/define.js';
import { sparseInput } from '../method/input.js';
import { lowRankInput, toFactors } from './low-rank.js';
import { FactoredOperator, type Operator } from './operator.js';

/** weight * sparse + left right'. The sparse kernel adds onto the low-rank product in place. */
export class SparsePlusLowRank extends FactoredOperator {
  constructor(
    private readonly sparse: SparseMatrix,
    private readonly weight: number,
    factors: Factors,
  ) {
    super(factors);
  }

  override apply(x: Matrix, transposed: boolean, out: Matrix): Matrix {
    super.apply(x, transposed, out);
    backend().sparseProduct(this.weight, this.sparse, transposed, x, 1, out);
    return out;
  }
}

/** The sum of a sparse and a low-rank matrix as an operator, never formed. */
export const sparsePlusLowRank = defineMethod({
  name: 'sparsePlusLowRank',
  summary: 'The sum of a sparse and a low-rank matrix, as an operator that never forms it.',
  returns: 'A LinearOperator for `partialSvd`, `approximateSvt` and `multiply`.',
  inputs: [sparseInput('sparse'), lowRankInput('lowRank')],
  options: {},
  solve([sparse, lowRank]): Operator {
    requireShape('lowRank', lowRank, sparse.rows, sparse.cols);
    return new SparsePlusLowRank(sparse, 1, toFactors(lowRank));
  },
});
