import { groupRows } from '../../clustering/auto-grouped-sparse.js';
import { membersOf, renumbered } from '../../clustering/labels.js';
import { LowRankError } from '../../core/errors.js';
import { type Matrix, type MatrixLike, requireShape } from '../../core/matrix.js';
import type { Random } from '../../core/random.js';
import { average, filled, pickRows, takeColumns, timesTranspose } from '../../linalg/dense.js';
import { defineIterativeMethod } from '../../method/define.js';
import type { Steps } from '../../method/driver.js';
import { denseInput, type Input } from '../../method/input.js';
import { choice, integer } from '../../method/option.js';
import { FENG } from '../../method/sources.js';
import {
  conditioner,
  eightPoint,
  epipolarDesign,
  FEWEST_MATCHES,
  homogeneous,
} from '../geometry/epipolar.js';
import { Matches } from './hypotheses.js';

export interface TwoViewMotions {
  labels: Int32Array;
  /** One per motion, of norm 1, with p' F q = 0 for a point p = (x, y, 1) of the first view and its match q. */
  fundamentals: Matrix[];
  parameters: { motions: number };
}

const MOST_MATCHES = 5000;
/** Between near views one matrix fits several motions, so its labels must fit this many times better to win. */
const CLEAR_WIN = 5;

const viewInput = (name: string, kind: string): Input<MatrixLike, Matrix> => ({
  ...denseInput(name),
  kind,
  expected: 'a matrix with a row of x and y for each match',
});

function byHypotheses(p: Matrix, q: Matrix, motions: number, random: Random): Int32Array {
  const matches = new Matches(p, q, random);
  const misfit = (labels: Int32Array): number => {
    const distances = matches.distances(membersOf(labels, motions));
    return average(Float64Array.from(labels, (label, i) => distances.get(label, i)));
  };
  const [epipolar, affine] = [matches.byConsensus(motions), matches.byPreference(motions)];
  return CLEAR_WIN * misfit(epipolar) < misfit(affine) ? epipolar : affine;
}

/** Groups matches between two views by rigid motion, with a fundamental matrix for each. */
export const twoViewMotionSegmentation = defineIterativeMethod({
  name: 'twoViewMotionSegmentation',
  summary: 'Groups matches between two views by rigid motion, with a fundamental matrix for each.',
  citation: `${FENG}, section 6.5.3`,
  returns:
    "`{ labels, fundamentals }`. Each matrix has norm 1, and p' F q = 0 for a point p = (x, y, 1) of the first view and its match q.",
  notes: [
    "The thesis's solver, `grouping`, is hardly better than chance where the bodies' points are mixed. So the default draws small random fits instead: it takes the fundamental matrices that explain most matches, or, unless those fit five times better, groups matches by the local affine maps that they prefer. [Clustering](clustering.md#accuracy) has the figures of both.",
    'With three frames or more, `segmentMotions` is far more accurate.',
  ],
  closedForm: true,
  inputs: [viewInput('first', 'firstView'), viewInput('second', 'secondView')],
  options: {
    motions: integer('How many bodies move, the background included.', 1, 50).default(2),
    solver: choice('Random fits, or `autoGroupedSparse` on the epipolar equations.', [
      'sampling',
      'grouping',
    ]).default('sampling'),
  },
  limits: { tolerance: 1e-4, maxIterations: 20_000 },
  *steps([first, second], { motions: wanted, solver }, { random }): Steps<TwoViewMotions> {
    const count = first.rows;
    requireShape('first', first, count, 2);
    requireShape('second', second, count, 2);
    if (count < FEWEST_MATCHES * wanted || count > MOST_MATCHES)
      throw new LowRankError(
        'INVALID_INPUT',
        `${wanted} motions need from ${FEWEST_MATCHES * wanted} to ${MOST_MATCHES} matches; got ${count}`,
      );
    const change = conditioner(first);
    const [p, q] = [first, second].map((points) => timesTranspose(homogeneous(points), change));
    const grouping = {
      clusters: wanted,
      lambda: 0,
      beta: 1 / count ** 2,
      smoothing: undefined,
      maxModels: 150,
    };
    const found =
      solver === 'sampling'
        ? byHypotheses(p, q, wanted, random)
        : (yield* groupRows(
            takeColumns(epipolarDesign(p, q), 8),
            filled(count, 1),
            grouping,
            random,
          )).labels;
    const { labels, clusters: motions } = renumbered(found);
    const fundamentals = membersOf(labels, motions).map((rows) =>
      eightPoint(pickRows(first, rows), pickRows(second, rows)),
    );
    return { labels, fundamentals, parameters: { motions } };
  },
});
