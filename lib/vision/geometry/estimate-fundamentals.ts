import type { Matrix, MatrixLike } from '../../core/matrix.js';
import { pickColumns, pickRows, rowRange, transposed } from '../../linalg/dense.js';
import { defineMethod } from '../../method/define.js';
import type { Input } from '../../method/input.js';
import { integer } from '../../method/option.js';
import { magnitudeQuantile } from '../../optim/robust-scale.js';
import { tracksInput } from '../motion/tracks.js';
import { eightPoint, FEWEST_MATCHES, homogeneous, sampsonDistances } from './epipolar.js';
import { type Pair, pairMatrix } from './pairs.js';

export const sceneInput: Input<MatrixLike, Matrix> = { ...tracksInput, kind: 'sceneWithGaps' };
export const leastMatchesOption = integer(
  'The fewest points that two views must share.',
  FEWEST_MATCHES,
).default(12);
const TRIMS = 2;

export interface MatchedPair extends Pair {
  /** A row of x and y for each shared point. */
  first: Matrix;
  second: Matrix;
}

/** The points that two views share. */
export function sharedPoints(tracks: Matrix, i: number, j: number): [Matrix, Matrix] {
  const [a, b] = [rowRange(tracks, 2, 2 * i), rowRange(tracks, 2, 2 * j)];
  const points: number[] = [];
  for (let p = 0; p < tracks.cols; p++)
    if (!Number.isNaN(a.data[p] + a.data[a.cols + p] + b.data[p] + b.data[b.cols + p]))
      points.push(p);
  return [transposed(pickColumns(a, points)), transposed(pickColumns(b, points))];
}

/** Eight-point estimates, refitted without the matches that are far off. */
export function matchPairs(tracks: Matrix, leastMatches: number): MatchedPair[] {
  const pairs: MatchedPair[] = [];
  for (let i = 0; i < tracks.rows / 2; i++) {
    for (let j = i + 1; j < tracks.rows / 2; j++) {
      const [first, second] = sharedPoints(tracks, i, j);
      if (first.rows < leastMatches) continue;
      let block = eightPoint(first, second);
      for (let trim = 0; trim < TRIMS; trim++) {
        const distances = sampsonDistances(block, homogeneous(first), homogeneous(second));
        const bar = 5 * magnitudeQuantile(distances, 0.5);
        const kept = [...distances.keys()].filter((k) => distances[k] <= bar);
        if (kept.length >= leastMatches)
          block = eightPoint(pickRows(first, kept), pickRows(second, kept));
      }
      pairs.push({ i, j, block, first, second });
    }
  }
  return pairs;
}

/** The fundamental matrix of every two views that share enough points. */
export const estimateFundamentals = defineMethod({
  name: 'estimateFundamentals',
  summary:
    'The fundamental matrix of every two views that share enough points, by the normalised eight-point algorithm.',
  citation: 'Hartley (1997)',
  returns: "A Matrix whose 3 x 3 block (i, j) is F with p_i' F p_j = 0, or NaN.",
  notes: [
    'It refits without the matches that are over five times as far off as the median one. That bears a few wrong matches, not many.',
  ],
  inputs: [sceneInput],
  options: { leastMatches: leastMatchesOption },
  solve: ([tracks], { leastMatches }): Matrix =>
    pairMatrix({ views: tracks.rows / 2, pairs: matchPairs(tracks, leastMatches) }),
});
