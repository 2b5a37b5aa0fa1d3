// minimise sum over known pairs of |block - scale (A + A')_ij|, where A has rank 3 and A + A' has zero diagonal
// blocks, by reweighted ADMM.

import { LowRankError, unexpected } from '../../core/errors.js';
import { Matrix, requireShape } from '../../core/matrix.js';
import {
  addScaled,
  average,
  filled,
  pickColumns,
  scaleColumns,
  scaled,
  sum,
  takeColumns,
  times,
  timesTranspose,
  transposed,
  transposeTimes,
} from '../../linalg/dense.js';
import { symmetricEigen } from '../../linalg/eigh.js';
import { thinQr } from '../../linalg/qr.js';
import { fixSigns, thinSvd } from '../../linalg/svd.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Steps } from '../../method/driver.js';
import { symmetricInput, vectorOption } from '../../method/input.js';
import { integer, positive, type Resolved } from '../../method/option.js';
import { SENGUPTA_RANK } from '../../method/sources.js';
import { inverseOf } from './cameras.js';
import { blockOf, type Pairs, pairsInput, setPair, unitBlock } from './pairs.js';

export const refineOptions = {
  delta: positive('A block that is off by less than this gets no more weight.').default(1e-3),
  innerSteps: integer('Steps of ADMM between two reweightings.', 1).default(50),
};
export const REFINE_LIMITS = { tolerance: 1e-4, maxIterations: 500 };
/** Of the penalty, in mean weights. At 10 or less it finds a cheaper answer that is wrong. */
const [LEAST_PENALTY, MOST_PENALTY] = [30, 100];

export interface Refined {
  fundamentals: Matrix;
  /** By two views: how far their block is from the answer, from 0 to 1; 0 where none was given. */
  residuals: Matrix;
  objective: number;
}

/** Where the nine entries of each pair's block are, and those opposite. */
function placesOf({ views, pairs }: Pairs, isOpposite: boolean): Int32Array {
  return new Int32Array(9 * pairs.length).map((_, at) => {
    const { i, j } = pairs[Math.floor(at / 9)];
    const [row, col] = [3 * i + Math.floor((at % 9) / 3), 3 * j + (at % 3)];
    return isOpposite ? col * 3 * views + row : row * 3 * views + col;
  });
}

export function* refineBlocks(
  given: Pairs,
  start: Matrix,
  { delta, innerSteps }: Resolved<typeof refineOptions>,
): Steps<Refined> {
  const { views, pairs } = given;
  const [places, opposite] = [placesOf(given, false), placesOf(given, true)];
  const blocks = Float64Array.from(pairs.flatMap(({ block }) => [...block.data]));
  const [scales, misfits, weights] = [0, 0, 1].map((value) => filled(pairs.length, value));
  const whole = addScaled(1, start, 1, transposed(start));
  const size = Math.sqrt(
    places.reduce((total, place) => total + whole.data[place] ** 2, 0) / pairs.length,
  );
  if (size === 0)
    throw new LowRankError(
      'INVALID_INPUT',
      'the start is 0 at every known pair; its cameras need different centres',
    );
  const a = scaled(start, 1 / size);
  const [copy, multiplier, target, flipped] = [0, 1, 2, 3].map(() => new Matrix(a.rows, a.cols));
  const fitScale = (pair: number): void => {
    let along = 0;
    let squares = 0;
    for (let at = 9 * pair; at < 9 * pair + 9; at++) {
      along += blocks[at] * whole.data[places[at]];
      squares += whole.data[places[at]] ** 2;
    }
    scales[pair] = squares > 0 ? along / squares : 0;
    misfits[pair] = Math.sqrt(Math.max(1 - along * scales[pair], 0));
  };
  addScaled(1 / size, whole, 0, whole, whole);
  pairs.forEach((_, pair) => fitScale(pair));
  let axes = takeColumns(thinSvd(a).v, 3);

  for (let objective = sum(misfits); ;) {
    const quarter =
      (Math.min(Math.max(2 * pairs.length, LEAST_PENALTY), MOST_PENALTY) * average(weights)) / 4;
    copy.data.set(a.data);
    multiplier.data.fill(0);
    for (let step = 0; step < innerSteps; step++) {
      addScaled(
        1,
        addScaled(1, copy, 1, multiplier, target),
        1,
        transposed(target, flipped),
        whole,
      );
      for (let pair = 0; pair < pairs.length; pair++) {
        const pull = weights[pair] * scales[pair];
        for (let at = 9 * pair; at < 9 * pair + 9; at++)
          whole.data[places[at]] = whole.data[opposite[at]] =
            (pull * blocks[at] + quarter * whole.data[places[at]]) /
            (pull * scales[pair] + quarter);
        fitScale(pair);
      }
      for (let row = 0; row < a.rows; row++)
        whole.row(row).fill(0, row - (row % 3), row - (row % 3) + 3);
      addScaled(0.5, whole, 0.5, addScaled(1, target, -1, flipped, a), a);

      // One step of subspace iteration keeps up with the slowly moving target.
      const { q } = thinQr(times(addScaled(1, a, -1, multiplier, target), axes));
      axes = transposeTimes(target, q);
      addScaled(
        1,
        addScaled(1, multiplier, 1, timesTranspose(q, axes, copy), multiplier),
        -1,
        a,
        multiplier,
      );
      axes = thinQr(axes).q;
    }
    misfits.forEach((misfit, pair) => (weights[pair] = 1 / Math.max(delta, misfit)));
    const before = objective;
    objective = sum(misfits);
    if (
      yield { residual: Math.abs(before - objective) / (before + delta * pairs.length), objective }
    )
      continue;
    const residuals = new Matrix(views, views);
    pairs.forEach(
      ({ i, j }, pair) =>
        (residuals.data[i * views + j] = residuals.data[j * views + i] = misfits[pair]),
    );
    return { fundamentals: whole, residuals, objective };
  }
}

/** An A of rank 3 for which A + A' is nearest to `whole`: its three highest and three lowest eigenvalues. */
function halfOf(whole: Matrix): Matrix {
  const { values, vectors } = symmetricEigen(whole);
  fixSigns(vectors);
  const [low, high] = [[0, 1, 2], [1, 2, 3].map((k) => values.length - k)].map((order, side) =>
    scaleColumns(
      pickColumns(vectors, order),
      Float64Array.from(order, (k) => Math.sqrt(Math.max(side ? values[k] : -values[k], 0) / 2)),
    ),
  );
  return timesTranspose(addScaled(1, high, -1, low), addScaled(1, high, 1, low));
}

/** change' block change, for every block. */
function inCoordinates(whole: Matrix, change: Matrix): Matrix {
  const out = new Matrix(whole.rows, whole.cols);
  for (let i = 0; i < whole.rows / 3; i++)
    for (let j = 0; j < i; j++)
      setPair(out, i, j, transposeTimes(change, times(blockOf(whole, i, j), change)));
  return out;
}

/** Makes pairwise fundamental or essential matrices consistent and complete. */
export const refineFundamentalMatrices = defineIterativeMethod({
  name: 'refineFundamentalMatrices',
  summary:
    'Turns noisy, partly wrong and partly missing fundamental or essential matrices into one consistent, complete set.',
  citation: `${SENGUPTA_RANK}, Algorithm 1`,
  returns:
    '`{ fundamentals, residuals, objective }`: the blocks of every two views, and by two views how far their given block is from that, from 0 to 1.',
  notes: [
    'The method is local: `start` is `multiviewFundamental` of rough cameras, such as those of `startingCameras`. A block is not forced to rank 2.',
    `The paper's penalty is the sum of the weights, which slows it as the pairs grow; here it is held between ${LEAST_PENALTY} and ${MOST_PENALTY} mean weights.`,
  ],
  inputs: [pairsInput, { ...symmetricInput('start'), kind: 'fundamentals' }],
  options: {
    ...refineOptions,
    imageSize: vectorOption(
      'For blocks in pixels, which it then solves on a square from -1 to 1.',
      'a width and a height',
    ).auto('the blocks are used as they are'),
  },
  limits: REFINE_LIMITS,
  *steps(
    [{ views, pairs }, start],
    { imageSize, ...options },
  ): Steps<Refined & { parameters: object }> {
    requireShape('start', start, 3 * views, 3 * views);
    if (imageSize && (imageSize.length !== 2 || imageSize.some((side) => side <= 0)))
      throw unexpected(
        'imageSize',
        'a width and a height above 0',
        [...imageSize],
        'INVALID_OPTION',
      );
    const [x, y] = imageSize?.map((side) => side / 2) ?? [0, 0];
    const toPixels = Matrix.from([
      [Math.max(x, y) || 1, 0, x],
      [0, Math.max(x, y) || 1, y],
      [0, 0, 1],
    ]);
    const standard = pairs.map((pair) => ({
      ...pair,
      block: unitBlock(transposeTimes(toPixels, times(pair.block, toPixels))),
    }));
    const refined = yield* refineBlocks(
      { views, pairs: standard },
      halfOf(inCoordinates(start, toPixels)),
      options,
    );
    return {
      ...refined,
      fundamentals: inCoordinates(refined.fundamentals, inverseOf(toPixels)),
      parameters: {},
    };
  },
});
