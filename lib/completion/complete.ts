import { backend } from '../backend/index.js';
import { Ids } from '../core/ids.js';
import type { MatrixLike } from '../core/matrix.js';
import { Ratings } from '../core/ratings.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { sumSquares } from '../linalg/dense.js';
import { defineFrontDoor } from '../method/front-door.js';
import { type Input, observedInput } from '../method/input.js';
import { boolean } from '../method/option.js';
import { countStored } from '../optim/coverage.js';
import { aisImpute } from './ais-impute.js';
import { CompletionModel } from './model.js';
import { fitOffsets, subtractOffsets, zeroOffsets } from './offsets.js';
import { softImpute } from './soft-impute.js';

const matrixInput = observedInput('data');

const ratingsInput: Input<Ratings | SparseMatrix | MatrixLike, Ratings> = {
  ...matrixInput,
  expected: `Ratings, ${matrixInput.expected}`,
  parse(value) {
    const matrix = matrixInput.parse(value instanceof Ratings ? value.matrix : value);
    if (value instanceof Ratings) return value;
    return new Ratings(matrix, new Ids(matrix.rows), new Ids(matrix.cols));
  },
};

/** Ratings on a scale of a few levels are never predicted outside it. */
function predictionRange(values: Float64Array): [number, number] {
  const levels = new Set<number>();
  const most = Math.min(101, values.length / 20);
  for (let p = 0; p < values.length; p++) {
    if (levels.add(values[p]).size > most) return [-Infinity, Infinity];
  }
  return [Math.min(...levels), Math.max(...levels)];
}

const methods = { aisImpute, softImpute };

/** Fills in a matrix, with no rank and no lambda to give. */
export const complete = defineFrontDoor({
  name: 'complete',
  summary: 'Learns a model that fills in the missing entries of a matrix, with no tuning.',
  returns: 'A CompletionModel.',
  inputs: [ratingsInput],
  options: {
    biases: boolean('Fit a mean, and an offset for each row and column.').default(true),
  },
  methods,
  defaults: { among: ['aisImpute'], rule: '`aisImpute`' },
  solve(
    [{ matrix, rowIds, colIds, warnings }],
    { candidates: [method], own, forwarded },
  ): CompletionModel {
    const square = (forwarded.loss ?? 'square') === 'square';
    const biases = own.biases && square;
    const offsets = biases ? fitOffsets(matrix) : zeroOffsets(matrix);
    const centred = biases ? subtractOffsets(matrix, offsets) : matrix;
    const fit = methods[method](centred, forwarded);
    const misfit = backend().combine(1, centred.values, -1, fit.lowRank.sample(centred), null);
    const variance =
      square && fit.validationLoss !== undefined ? 2 * fit.validationLoss : misfit / matrix.count;
    const spread = sumSquares(centred.values) / matrix.count;
    return new CompletionModel({
      ...fit,
      method,
      parameters: { ...fit.parameters, biases },
      warnings,
      rowIds,
      colIds,
      offsets,
      counts: countStored(matrix),
      sd: { known: Math.sqrt(variance), unknown: Math.sqrt(Math.max(variance, spread)) },
      range: square ? predictionRange(matrix.values) : [-Infinity, Infinity],
    });
  },
});
