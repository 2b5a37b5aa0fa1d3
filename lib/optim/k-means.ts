import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { addScaled, pickRows, rowDots, sum, timesTranspose } from '../linalg/dense.js';
import { nearestRow } from './nearest.js';

export interface Partition {
  labels: Int32Array;
  centres: Matrix;
  /** The sum of squared distances to the centres. */
  inertia: number;
}

const [RESTARTS, MOST_ROUNDS] = [10, 100];
/** The restarts run on this many points. */
const MOST_SEARCHED = 5000;

/** Greedy k-means++ (Arthur and Vassilvitskii, 2007): of a few draws, each centre is the one that helps most. */
function seedCentres(points: Matrix, count: number, random: Random): Matrix {
  const squares = rowDots(points, points);
  const nearest = (known: Float64Array | undefined, row: number): Float64Array =>
    timesTranspose(points, pickRows(points, [row])).data.map((product, i) =>
      Math.min(Math.max(squares[i] + squares[row] - 2 * product, 0), known?.[i] ?? Infinity),
    );
  const rows = [random.index(points.rows)];
  for (let distances = nearest(undefined, rows[0]); rows.length < count;) {
    const [known, total] = [distances, sum(distances)];
    const draws = Array.from({ length: 2 + Math.floor(Math.log(count)) }, () => {
      let left = total * random.uniform();
      const row = Math.max(
        known.findIndex((distance) => (left -= distance) < 0),
        0,
      );
      const after = nearest(known, row);
      return { row, after, total: sum(after) };
    });
    const best = draws.reduce((a, b) => (b.total < a.total ? b : a));
    rows.push(best.row);
    distances = best.after;
  }
  return pickRows(points, rows);
}

function lloyd(points: Matrix, centres: Matrix): Partition {
  const { rows, cols, data } = points;
  for (let round = 1, last: Int32Array | undefined; ; round++) {
    const labels = nearestRow(points, centres);
    if (round === MOST_ROUNDS || last?.every((label, i) => label === labels[i])) {
      const gaps = addScaled(1, points, -1, pickRows(centres, labels));
      return { labels, centres, inertia: sum(rowDots(gaps, gaps)) };
    }
    const [totals, sizes] = [new Matrix(centres.rows, cols), new Int32Array(centres.rows)];
    for (let i = 0; i < rows; i++) {
      sizes[labels[i]]++;
      for (let j = 0; j < cols; j++) totals.data[labels[i] * cols + j] += data[i * cols + j];
    }
    sizes.forEach(
      (size, k) => size > 0 && centres.row(k).set(totals.row(k).map((total) => total / size)),
    );
    last = labels;
  }
}

/** The best of several seeded runs. */
export function kMeans(
  points: Matrix,
  count: number,
  random: Random,
  restarts = RESTARTS,
): Partition {
  const most = Math.max(MOST_SEARCHED, 10 * count);
  const searched =
    points.rows > most
      ? pickRows(points, random.permutation(points.rows).subarray(0, most))
      : points;
  const runs = Array.from({ length: restarts }, () =>
    lloyd(searched, seedCentres(searched, count, random)),
  );
  const best = runs.reduce((a, b) => (b.inertia < (1 - 1e-9) * a.inertia ? b : a));
  return searched === points ? best : lloyd(points, best.centres);
}
