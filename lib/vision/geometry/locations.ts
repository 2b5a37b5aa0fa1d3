import { backend } from '../../backend/index.js';
import { LowRankError } from '../../core/errors.js';
import { Matrix, requireShape } from '../../core/matrix.js';
import type { Tensor } from '../../core/tensor.js';
import {
  addScaled,
  centreColumns,
  filled,
  norm,
  ratio,
  rowDots,
  scaled,
  scaleRows,
  times,
  timesTranspose,
  transposed,
  transposeTimes,
} from '../../linalg/dense.js';
import { SparseOperator } from '../../linalg/operator.js';
import { choleskyFactor, divideByCholesky } from '../../linalg/solve.js';
import { defineIterativeMethod } from '../../method/define.js';
import { finish, type Steps } from '../../method/driver.js';
import { checkTensor, dataOption, matrixOption } from '../../method/input.js';
import { SENGUPTA_RANK } from '../../method/sources.js';
import { incidence } from '../../optim/graph.js';
import { calibrationOption, halfFundamental, perView, rotationsInput } from './cameras.js';
import { blockOf, type Pair, pairsInput, requireConnected, unitBlock } from './pairs.js';
import { REFINE_LIMITS, refineBlocks, type Refined, refineOptions } from './refine-fundamentals.js';
import { dot, lengthOf, minus, stretched, unit, type Vector } from './vectors.js';

/** Of length 1, from centre j to centre i. */
export interface Direction {
  i: number;
  j: number;
  direction: Vector;
}

const LOCATION_LIMITS = { tolerance: 1e-6, maxIterations: 100 };
const LENGTH_PASSES = 10;

/** minimise sum |t_i - t_j - d_ij direction_ij| over centres t and lengths d from 1 (Ozyesil and Singer, 2015). */
function* leastUnsquaredDeviations(views: number, pairs: readonly Direction[]): Steps<Matrix> {
  const [weights, lengths] = [filled(pairs.length, 1), filled(pairs.length, 1)];
  const directions = Matrix.generate(pairs.length, 3, (k, axis) => pairs[k].direction[axis]);
  const [spans, forces] = [new Matrix(pairs.length, 3), new Float64Array(pairs.length)];
  const ends = new SparseOperator(
    incidence(
      views,
      Int32Array.from(pairs, ({ i }) => i),
      Int32Array.from(pairs, ({ j }) => j),
    ),
  );
  for (let centres = new Matrix(views, 3); ;) {
    const before = centres;
    const system = new Matrix(views, views, filled(views * views, 1));
    pairs.forEach(({ i, j }, k) => {
      system.data[i * views + i] += weights[k];
      system.data[j * views + j] += weights[k];
      system.data[i * views + j] = system.data[j * views + i] = 1 - weights[k];
    });
    const lower = choleskyFactor(system, 'the system of the centres');
    for (let pass = 0; pass < LENGTH_PASSES; pass++) {
      backend().multiplyEntries(weights, lengths, forces);
      const pulls = ends.multiplyTransposed(scaleRows(directions, forces, spans));
      centres = transposed(divideByCholesky(transposed(pulls), lower));
      rowDots(directions, ends.apply(centres, false, spans), lengths);
      for (let k = 0; k < lengths.length; k++) lengths[k] = Math.max(lengths[k], 1);
    }
    const misses = addScaled(1, spans, -1, scaleRows(directions, lengths));
    weights.set(rowDots(misses, misses).map((square) => 1 / Math.sqrt(square + 1e-6)));
    if (
      !(yield { residual: ratio(norm(addScaled(1, centres, -1, before).data), norm(centres.data)) })
    )
      return centres;
  }
}

/** About their mean, and at a root mean square distance of 1 from it. */
export function locate(views: number, pairs: readonly Direction[]): Matrix {
  requireConnected({ views, pairs });
  const centres = centreColumns(finish(leastUnsquaredDeviations(views, pairs), LOCATION_LIMITS));
  return scaled(centres, Math.sqrt(views) / (norm(centres.data) || 1));
}

/** The line between two centres, from their essential matrix, with no sign. */
export function baselineOf({ i, j, block }: Pair, rotations: readonly Matrix[]): number[] {
  const { data: m } = timesTranspose(times(rotations[i], block), rotations[j]);
  return unit([m[7] - m[5], m[2] - m[6], m[3] - m[1]]);
}

function checkDirections(name: string, value: unknown): Tensor {
  return checkTensor(name, value, ['view', 'view', 'axis'], { missing: true });
}

function startFrom(directions: Tensor | undefined, views: number, pairs: readonly Pair[]): Matrix {
  if (!directions)
    throw new LowRankError(
      'INVALID_OPTION',
      'an essential matrix does not show the sign of its baseline, so give the option centres or directions; startingCameras finds both from tracks',
    );
  if (directions.shape.join() !== [views, views, 3].join())
    throw new LowRankError(
      'SHAPE_MISMATCH',
      `directions must have the shape (${views}, ${views}, 3); got (${directions.shape.join(', ')})`,
    );
  const at = (i: number, j: number): Float64Array =>
    directions.data.subarray(3 * (i * views + j), 3 * (i * views + j) + 3);
  const known = pairs.flatMap(({ i, j }) => {
    const direction = [at(i, j), stretched(at(j, i), -1)].find((vector) => lengthOf(vector) > 0);
    return direction ? [{ i, j, direction: unit(direction) }] : [];
  });
  return locate(views, known);
}

/** Camera centres from pairwise essential matrices and known rotations. */
export const recoverCameraLocations = defineIterativeMethod({
  name: 'recoverCameraLocations',
  summary:
    'Camera centres from pairwise essential matrices and known rotations, through `refineFundamentalMatrices`.',
  citation: `${SENGUPTA_RANK}, section 3.3`,
  returns:
    '`{ centres, essentials, residuals }`. The centres have a row each, a mean of 0 and a root mean square length of 1.',
  notes: [
    'The paper gives no formulas for the directions or the centres. Those come from the least unsquared deviations of Ozyesil and Singer (2015).',
  ],
  inputs: [pairsInput, rotationsInput],
  options: {
    ...refineOptions,
    centres: matrixOption('Rough centres.', 'a row of x, y and z per view').auto(
      'from `directions`',
    ),
    directions: dataOption<Tensor, Tensor>(
      'Rough directions from centre j to centre i, at (i, j); NaN or 0 where unknown.',
      'a Tensor of shape (view, view, 3)',
      checkDirections,
    ).auto('none'),
    calibration: calibrationOption.auto('the pairs are essential matrices'),
  },
  limits: REFINE_LIMITS,
  *steps(
    [{ views, pairs: given }, rotations],
    options,
  ): Steps<
    Omit<Refined, 'fundamentals'> & { centres: Matrix; essentials: Matrix; parameters: object }
  > {
    if (rotations.length !== views)
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `pairs has ${views} views, and rotations ${rotations.length}`,
      );
    const calibrations = perView(options.calibration, views);
    const pairs = given.map(({ i, j, block }) => ({
      i,
      j,
      block: unitBlock(transposeTimes(calibrations[i], times(block, calibrations[j]))),
    }));
    const rough = options.centres ?? startFrom(options.directions, views, pairs);
    requireShape('centres', rough, views, 3);
    const spread = norm(centreColumns(rough).data) / Math.sqrt(views) || 1;
    const start = halfFundamental(
      { rotations, centres: scaled(rough, 1 / spread) },
      perView(undefined, views),
    );
    const { fundamentals: essentials, ...rest } = yield* refineBlocks(
      { views, pairs },
      start,
      options,
    );
    const directions = pairs.map(({ i, j }) => {
      const line = baselineOf({ i, j, block: blockOf(essentials, i, j) }, rotations);
      return {
        i,
        j,
        direction: stretched(line, dot(line, minus(rough.row(i), rough.row(j))) < 0 ? -1 : 1),
      };
    });
    return { centres: locate(views, directions), essentials, ...rest, parameters: {} };
  },
});
