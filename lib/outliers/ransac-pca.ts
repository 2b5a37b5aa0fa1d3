import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { Workspace } from '../core/workspace.js';
import { pickRows, subtractRow, sum, transposed } from '../linalg/dense.js';
import { thinQr } from '../linalg/qr.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { boolean, integer, positive } from '../method/option.js';
import { VIDAL } from '../method/sources.js';
import { magnitudeQuantile, spreadSample } from '../optim/robust-scale.js';
import { settleRank } from './concentration.js';
import { cutoffOf, leastOf, project, resolutionOf } from './distances.js';
import { calibrate } from './gauge.js';
import { type Fitted, modelWith } from './model.js';
import { type Flat, weightedPca } from './pca.js';
import { MODEL_RETURNS, rankOption, samplesInput } from './samples.js';

/** Without a distance, the best trial is the one that brings this share of the samples nearest. */
const LEAST_INLIER_SHARE = 0.25;
const REFITS = 3;
const JUDGED = 1000;

/** The subspace through some random samples. Where they lack rank, it is one of those that hold them. */
function drawFlat(data: Matrix, rank: number, isAffine: boolean, random: Random): Flat {
  const chosen = new Set<number>();
  while (chosen.size < rank + Number(isAffine)) chosen.add(random.index(data.rows));
  const [first, ...others] = chosen;
  const centre = isAffine ? data.row(first) : new Float64Array(data.cols);
  return {
    centre,
    axes: thinQr(transposed(subtractRow(pickRows(data, isAffine ? others : [...chosen]), centre)))
      .q,
  };
}

/** Finds a subspace of low dimension even where most samples are outliers. */
export const ransacPca = defineIterativeMethod({
  name: 'ransacPca',
  summary:
    'Random sample consensus: finds a subspace of low dimension even where most samples are outliers.',
  citation: `${VIDAL}, Algorithm 3.10`,
  returns: `${MODEL_RETURNS}, whose scores are the distances from the subspace.`,
  notes: [
    'A step is a trial. The residual is the chance that every trial so far held an outlier, or with `minInliers` the share of those that is lacking. The trials that it takes grow exponentially with the rank.',
    'Where no trial succeeds, the listing returns the last; this returns the best, and does not converge. Where most samples are outliers, give the `rank`.',
  ],
  inputs: [samplesInput],
  options: {
    rank: rankOption,
    threshold: positive('The largest distance of an inlier from the subspace.')
      .inDataUnits()
      .auto('where the bulk of the distances ends, if a quarter of the samples are inliers'),
    minInliers: integer('Stop at the first trial with this many inliers.', 1).auto('no such stop'),
    centre: boolean('Fit a centre; otherwise the subspace passes through 0.').default(true),
  },
  limits: { tolerance: 1e-3, maxIterations: 30_000 },
  *steps([data], { minInliers, centre: isAffine, ...given }, run): Steps<Fitted> {
    const rank = settleRank(data, given.rank, run);
    const drawn = rank + Number(isAffine);
    const quorum = Math.min(Math.max(LEAST_INLIER_SHARE, (2 * drawn) / data.rows), 1);
    // The trials need only enough samples to rank them, unless their inliers must be counted.
    const jury =
      minInliers === undefined
        ? pickRows(
            data,
            spreadSample(data.rows, (i) => i, JUDGED),
          )
        : data;
    const workspace = new Workspace();
    const judge = (samples: Matrix, flat: Flat) => {
      const projection = project(samples, flat, workspace);
      const { offsets } = projection;
      const threshold =
        given.threshold ??
        cutoffOf(offsets, data.cols - rank, resolutionOf(projection, flat), quorum);
      return { offsets, threshold, inliers: offsets.map((offset) => Number(offset <= threshold)) };
    };
    const trial = (): { flat: Flat; cost: number } => {
      const flat = drawFlat(data, rank, isAffine, run.random);
      const cost =
        given.threshold === undefined
          ? magnitudeQuantile(project(jury, flat, workspace).offsets, quorum)
          : -sum(judge(jury, flat).inliers);
      return { flat, cost };
    };

    let winner = trial();
    for (let trials = 1, count = sum(judge(jury, winner.flat).inliers); ; trials++) {
      // A cutoff that comes from a poor trial lets every sample in, so it says nothing of the chances.
      const share = given.threshold === undefined ? quorum : count / jury.rows;
      const residual =
        minInliers === undefined
          ? (1 - share ** drawn) ** trials
          : Math.max(1 - count / minInliers, 0);
      if (!(yield { residual, provisional: minInliers !== undefined && residual > 0 })) break;
      const next = trial();
      if (next.cost < winner.cost) [winner, count] = [next, sum(judge(jury, next.flat).inliers)];
    }

    let best = judge(data, winner.flat);
    for (let round = 1; ; round++) {
      const inliers = sum(best.inliers) > drawn ? best.inliers : leastOf(best.offsets, drawn + 1);
      const fit = weightedPca(data, inliers, rank, {
        random: run.random,
        centre: isAffine ? undefined : new Float64Array(data.cols),
      });
      const { offsets: scores, threshold } = (best = judge(data, fit));
      if (round === REFITS)
        return modelWith(
          calibrate(data, fit, inliers, quorum),
          { parameters: { rank, threshold } },
          { scores, threshold, scorer: { kind: 'from' } },
        );
    }
  },
});
