// A random walk on the graph in which each sample points to those that represent it. Inliers use only
// inliers, while outliers use anything, so the walk drains out of the outliers.

import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import {
  addScaled,
  asRow,
  filled,
  pickColumns,
  pickRows,
  ratio,
  rowDots,
  rowGram,
  rowRange,
  shiftDiagonal,
  sumAbs,
  times,
  timesTranspose,
  unitRows,
} from '../linalg/dense.js';
import { choleskyFactor, divideByCholesky } from '../linalg/solve.js';
import type { Steps } from '../method/driver.js';
import { rowQuantiles } from '../optim/robust-scale.js';

/** Of the penalty on a representation, the share that is a ridge; the rest is the l1 norm. */
const RIDGE = 0.05;
/** Samples that are nearer than this in angle are copies, which must not vouch for each other. */
const COPY_COSINE = 1 - 1e-6;
/** The chance at each step that the walk starts afresh. */
const RESTART = 1e-3;
/** A sample with this share of the even number of visits has a score of 1. */
const RARE = 0.05;
/** A sample that is this many cutoffs away is an outlier however often it is visited. */
const GROSS = 2;

export interface Walk {
  /** The samples, at length 1. */
  atoms: Matrix;
  /** Row i represents sample i. */
  codes: Matrix;
  /** The weight of each sample's fit. */
  fits: Float64Array;
  /** Their mean is 1. */
  visits: Float64Array;
}

/** For each row, minimises fit |x - c X|^2 / 2 + (1 - RIDGE) |c|_1 + RIDGE |c|^2 / 2. The residual is the share of them still to come. */
export function* representSteps(data: Matrix, density: number): Steps<Omit<Walk, 'visits'>> {
  const atoms = unitRows(data);
  const gram = rowGram(atoms);
  const [codes, fits] = [new Matrix(gram.rows, gram.rows), filled(gram.rows, density)];
  const batch = Math.min(Math.ceil(gram.rows / 16), 64);
  const allowed = new Matrix(batch, gram.rows);
  let done = 0;
  do {
    const count = Math.min(batch, gram.rows - done);
    const { data } = rowRange(gram, count, done);
    for (let p = 0; p < data.length; p++)
      allowed.data[p] = Math.abs(data[p]) < COPY_COSINE ? data[p] : NaN;
    const given = rowRange(allowed, count);
    const nearest = rowQuantiles(given, 1, 'magnitudes').map((cosine) => Math.max(cosine, 1e-3));
    // At a density of 1, a sample is just about to use its nearest neighbour.
    const own = nearest.map((cosine) => (density * (1 - RIDGE)) / cosine);
    fits.set(own, done);
    backend().elasticNets(
      { gram, correlations: given },
      nearest.map((cosine) => cosine / density),
      own.map((fit) => RIDGE / fit),
      rowRange(codes, count, done),
    );
    done += count;
  } while (yield { residual: 1 - done / gram.rows });
  return { atoms, codes, fits };
}

/** The long-run visits, by repeated squaring of the step. */
export function countVisits(codes: Matrix): Float64Array {
  const { rows: n } = codes;
  const totals = new Float64Array(n).map((_, i) => sumAbs(codes.row(i)));
  let step = Matrix.generate(
    n,
    n,
    (i, j) => (1 - RESTART) * (totals[i] > 0 ? Math.abs(codes.data[i * n + j]) / totals[i] : 1 / n),
  );
  let visits = asRow(filled(n, RESTART));
  for (let length = 1; length * RESTART < 20; length *= 2)
    [visits, step] = [addScaled(1, visits, 1, times(visits, step)), times(step, step)];
  return visits.data;
}

export function walkScores(visits: Float64Array, distanceScores: Float64Array): Float64Array {
  return visits.map((share, i) => {
    const rarity = Math.log1p(1 / share) / Math.log1p(1 / RARE);
    return distanceScores[i] > GROSS ? Math.max(rarity, distanceScores[i] / GROSS) : rarity;
  });
}

/** The visits that each new sample would draw, if every old one gave it the weight of one Newton step. */
export function scoresOfJoining(
  { atoms, codes, fits, visits }: Walk,
  samples: Matrix,
  distanceScores: Float64Array,
): Float64Array {
  const cosines = timesTranspose(unitRows(samples), atoms);
  const gains = addScaled(1, cosines, -1, timesTranspose(cosines, codes));
  const drawn = filled(samples.rows, RESTART);
  for (let i = 0; i < atoms.rows; i++) {
    const excess = gains
      .column(i)
      .map((gain, k) =>
        Math.abs(cosines.get(k, i)) >= COPY_COSINE ? 0 : Math.abs(gain) - (1 - RIDGE) / fits[i],
      );
    if (!excess.some((value) => value > 0)) continue;
    const active = [...codes.row(i).keys()].filter((j) => codes.get(i, j) !== 0);
    const overlaps = pickColumns(cosines, active);
    const solved = divideByCholesky(
      overlaps,
      choleskyFactor(shiftDiagonal(rowGram(pickRows(atoms, active)), RIDGE / fits[i]), 'the atoms'),
    );
    const explained = rowDots(overlaps, solved);
    excess.forEach((value, k) => {
      const weight = Math.max(value, 0) / (1 + RIDGE / fits[i] - explained[k]);
      drawn[k] += visits[i] * ratio(weight, Math.max(sumAbs(codes.row(i)), weight));
    });
  }
  return walkScores(drawn, distanceScores);
}
