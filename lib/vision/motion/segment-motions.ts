import { renumbered, UNLABELLED } from '../../clustering/labels.js';
import { NO_STEPS } from '../../clustering/samples.js';
import { incompletePpca } from '../../completion/pca/incomplete-ppca.js';
import { LowRankError } from '../../core/errors.js';
import type { Matrix } from '../../core/matrix.js';
import { pickRows } from '../../linalg/dense.js';
import { defineIterativeMethod } from '../../method/define.js';
import { exactly, type Steps } from '../../method/driver.js';
import { integer } from '../../method/option.js';
import { countObserved, indicesWhere } from '../../optim/coverage.js';
import { refineBodies } from './bodies.js';
import { shapeInteraction } from './shape-interaction.js';
import { standardTracks, tracksInput } from './tracks.js';

export interface Motions {
  /** From 0, one per point. */
  labels: Int32Array;
  /** The points that were seen in under two frames; their labels are guesses. */
  undetermined: Int32Array;
  parameters: { motions: number; rank: number };
}

/** The graph has this many points at most, the longest tracks first. */
const MOST_LINKED = 1000;
const MOST_ESTIMATED = 5;

function fillGaps(points: Matrix, rank: number, seed: number): Matrix {
  if (!points.data.some(Number.isNaN)) return points.clone();
  const most = Math.min(rank, points.cols - 1, points.rows - 1);
  const filled = incompletePpca(points, {
    rank: Math.max(most, 1),
    seed,
    tolerance: 1e-5,
    maxIterations: 200,
  }).lowRank.toDense();
  points.data.forEach((entry, p) => Number.isNaN(entry) || (filled.data[p] = entry));
  return filled;
}

/** Groups tracked points by the rigid body that they are on. */
export const segmentMotions = defineIterativeMethod({
  name: 'segmentMotions',
  summary: 'Groups tracked points by the rigid body that they are on, with no tuning.',
  citation: 'after Ji, Salzmann and Li (2015)',
  returns:
    '`{ labels, undetermined }`: a motion from 0 for each point, and the points that were seen in under two frames.',
  notes: [
    'Gaps are filled by `incompletePpca`. After the spectral step, each point moves to the body under which its observed track is likeliest.',
  ],
  closedForm: true,
  inputs: [tracksInput],
  options: {
    motions: integer('How many bodies move, the background included.', 1, 50).auto(
      `from 2 to ${MOST_ESTIMATED}, by the cleanest cut`,
    ),
  },
  limits: NO_STEPS,
  steps([tracks], { motions: given, seed }, { random }): Steps<Motions> {
    const points = standardTracks(tracks);
    const seen = countObserved(points).rows;
    const undetermined = indicesWhere(seen, (count) => count < 4);
    const usable = points.rows - undetermined.length;
    if (usable < (given ?? 2))
      throw new LowRankError(
        'INVALID_INPUT',
        `${given ?? 2} motions need as many points that are seen in two frames, and there are ${usable}`,
      );
    const filled = fillGaps(points, 4 * (given ?? MOST_ESTIMATED), seed);
    const linked = random
      .permutation(points.rows)
      .sort((a, b) => seen[b] - seen[a])
      .subarray(0, Math.min(usable, MOST_LINKED));

    const cut = shapeInteraction(pickRows(filled, linked), random);
    const counts = given
      ? [given]
      : Array.from({ length: Math.min(MOST_ESTIMATED, usable) - 1 }, (_, k) => k + 2);
    const best = counts.map(cut).reduce((a, b) => (b.cost < a.cost ? b : a));
    const start = new Int32Array(points.rows).fill(UNLABELLED);
    linked.forEach((point, k) => (start[point] = best.labels[k]));
    const refined = refineBodies(points, filled, start, renumbered(start).clusters);
    const { labels, clusters: motions } = renumbered(refined.map((label) => Math.max(label, 0)));
    return exactly({ labels, undetermined, parameters: { motions, rank: best.rank } });
  },
});
