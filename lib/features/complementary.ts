// Directions one after another, each for the pairs of means that the earlier ones still confuse.

import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import {
  addScaled,
  applied,
  asColumn,
  asRow,
  centreColumns,
  joinColumns,
  maxAbs,
  norm,
  scaled,
  softened,
  times,
  timesTranspose,
  transposeTimes,
  unitRows,
} from '../linalg/dense.js';
import { squaredDistances } from '../linalg/distance.js';
import { Operator } from '../linalg/operator.js';
import { leadingSvd } from '../linalg/partial-svd.js';
import { fixSigns } from '../linalg/svd.js';
import type { Steps } from '../method/driver.js';

/** The means to tell apart, with a weight for each ordered pair. */
export interface Means {
  points: Matrix;
  weightOf: (i: number, j: number) => number;
}

/** A penalty, or a count of the entries that may be other than 0. */
export type Sparsity = { lambda: number } | { nonzeros: number };

const [MOST_ROUNDS, SETTLED] = [500, 1e-9];

/** E' L E, for the means E outside the earlier directions and the Laplacian L of their pairs' weights. */
class Confusion extends Operator {
  constructor(
    private readonly rest: Matrix,
    private readonly laplacian: Matrix,
  ) {
    super({ rows: rest.cols, cols: rest.cols });
  }

  apply(x: Matrix, _: boolean, out: Matrix): Matrix {
    return transposeTimes(this.rest, times(this.laplacian, times(this.rest, x)), out);
  }
}

/** Each pair's weight is the accuracy that it has yet to gain, over its squared distance outside the directions. */
function pairLaplacian({ weightOf }: Means, whole: Matrix, outside: Matrix): Matrix {
  const size = whole.rows;
  const out = new Matrix(size, size);
  const least = 1e-12 * maxAbs(whole.data);
  const [before, after] = [addScaled(1, whole, -1, outside), whole].map(
    (squares) => applied('normalTail', squares, 1 / 4).data,
  );
  for (let i = 0, p = 0; i < size; i++) {
    let degree = 0;
    for (let j = 0; j < size; j++, p++) {
      const rest = outside.data[p];
      if (rest > least && j !== i)
        degree -= out.data[p] = (2 * weightOf(i, j) * (after[p] - before[p])) / rest;
    }
    out.data[i * size + i] = degree;
  }
  return out;
}

/** If nothing survives, the largest entry does. */
function thinned(pull: Matrix, sparsity: Sparsity, unit: number): Matrix {
  const sizes = pull.data.map(Math.abs).sort().reverse();
  const kept = softened(
    pull,
    'lambda' in sparsity ? sparsity.lambda / (2 * unit) : (sizes.at(sparsity.nonzeros) ?? 0),
  );
  if (maxAbs(kept.data) > 0) return kept;
  const largest = pull.data.findIndex((entry) => Math.abs(entry) === sizes[0]);
  return asColumn(pull.data.map((entry, at) => (at === largest ? entry : 0)));
}

const unitColumn = (column: Matrix): Matrix => asColumn(unitRows(asRow(column.data)).data);

function sparseDirection(
  confusion: Operator,
  start: Matrix,
  sparsity: Sparsity,
  unit: number,
): Matrix {
  for (let round = 1, dense = start; ; round++) {
    const sparse = unitColumn(thinned(confusion.multiply(dense), sparsity, unit));
    const next = unitColumn(confusion.multiply(sparse));
    if (round === MOST_ROUNDS || norm(addScaled(1, next, -1, dense).data) < SETTLED) return sparse;
    dense = next;
  }
}

/** As columns. Each step finds one, and the residual is the share that is left. */
export function* complementaryDirections(
  means: Means,
  count: number,
  sparsity: Sparsity | undefined,
  random: Random,
): Steps<{ directions: Matrix; gains: Float64Array }> {
  const rest = centreColumns(means.points);
  const whole = squaredDistances(rest);
  let [directions, basis] = [new Matrix(rest.cols, 0), new Matrix(rest.cols, 0)];
  const gains: number[] = [];
  for (let goesOn = true; goesOn && directions.cols < count;) {
    const laplacian = pairLaplacian(means, whole, squaredDistances(rest));
    // Classes that are far apart have weights too small to square.
    const unit = maxAbs(laplacian.data);
    if (unit < 1e-300) break;
    const confusion = new Confusion(rest, scaled(laplacian, 1 / unit));
    const { s, v } = leadingSvd(confusion, 1, 1e-11, random);
    const direction = sparsity ? sparseDirection(confusion, v, sparsity, unit) : v;
    fixSigns(direction);
    const fresh = addScaled(1, direction, -1, times(basis, transposeTimes(basis, direction)));
    if (norm(fresh.data) < 1e-8) break;

    const axis = unitColumn(fresh);
    addScaled(1, rest, -1, timesTranspose(times(rest, axis), axis), rest);
    [directions, basis] = [joinColumns(directions, direction), joinColumns(basis, axis)];
    gains.push(unit * s[0]);
    goesOn = yield { residual: 1 - directions.cols / count };
  }
  return { directions, gains: Float64Array.from(gains) };
}
