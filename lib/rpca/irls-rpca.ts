// Minimise a robust loss of data - 1 mean' - Y V', by reweighted least squares on each side in turn.

import type { Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import { Workspace } from '../core/workspace.js';
import {
  addScaled,
  asColumn,
  joinColumns,
  ones,
  scaleColumns,
  takeColumns,
  timesTranspose,
  transposed,
} from '../linalg/dense.js';
import { relativeDistance } from '../linalg/distance.js';
import { thinQr } from '../linalg/qr.js';
import { describeSubspace, type Subspace } from '../linalg/subspace.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { boolean, choice, positive } from '../method/option.js';
import { VIDAL } from '../method/sources.js';
import { fitDeviation, rowQuantiles, typicalEntry } from '../optim/robust-scale.js';
import { startSplit } from '../optim/split-problem.js';
import { rankOption, startingSvd, Tall } from './factored.js';
import { corruptInput, splitByFit, type SplitOutcome } from './split.js';

/** Cauchy's loss at this many standard deviations is 95% efficient on normal noise. */
const SCALE_PER_DEVIATION = 2.385;
/** In units of a typical entry. */
const LEAST_SCALE = 1e-7;
/** The absolute error is Huber's loss with so narrow a middle. */
const L1_WIDTH = 1e-3;

/** PCA of a known dimension that discounts corrupt entries. */
export const irlsRpca = defineIterativeMethod({
  name: 'irlsRpca',
  summary:
    'PCA, with a mean, that discounts corrupt entries by iteratively reweighted least squares.',
  citation: `${VIDAL}, Algorithm 3.7`,
  returns:
    '`{ mean, components, scores, lowRank, sparse, undetermined }`. `lowRank` is mean + scores components. The scores have mean 0, even without `centre`.',
  notes: [
    "The printed weight descends Cauchy's loss, not Geman and McClure's as the chapter says. Here each loss has the weight that descends it.",
    'The listing leaves the mean in the errors. The start is the PCA of the data about its medians, with large entries clipped.',
  ],
  inputs: [corruptInput],
  options: {
    rank: rankOption,
    centre: boolean('Fit a mean, beside the `rank` components.').default(true),
    loss: choice('What an error costs.', ['cauchy', 'gemanMcClure', 'huber', 'l1']).default(
      'cauchy',
    ),
    scale: positive('The error at which the loss starts to flatten.')
      .inDataUnits()
      .auto('it falls with the median error'),
  },
  limits: { tolerance: 1e-8, maxIterations: 1000 },
  *steps([data], options, { random }): Steps<SplitOutcome & Subspace> {
    const problem = startSplit(data);
    const [byColumn, centred, workspace] = [transposed(data), problem.sparse, new Workspace()];
    let mean = options.centre ? rowQuantiles(byColumn, 0.5, 'values') : new Float64Array(data.cols);
    const centre = (): Matrix =>
      !options.centre
        ? data
        : addScaled(1, data, -1, timesTranspose(ones(data.rows), asColumn(mean), centred), centred);
    const { u, s, v } = startingSvd(startSplit(centre()), options.rank, random);
    let { left: scores, right: basis } = new Tall(data).factors(scaleColumns(u, s), v);
    const rank = s.length;
    const whole = (): Factors =>
      !options.centre
        ? { left: scores.clone(), right: basis }
        : {
            left: joinColumns(scores, ones(data.rows)),
            right: joinColumns(basis, asColumn(mean)),
          };
    const least = LEAST_SCALE * (typicalEntry(data) || 1);
    const [loss, width] =
      options.loss === 'l1' ? (['huber', L1_WIDTH] as const) : [options.loss, 1];

    for (let before = whole(), scale = Infinity; ;) {
      scale =
        options.scale ??
        Math.min(scale, Math.max(SCALE_PER_DEVIATION * fitDeviation(data, before), least));
      const refit = (samples: Matrix, factor: Matrix, x: Matrix): number =>
        backend().reweightRows(
          samples,
          {
            basis: transposed(factor),
            precision: new Matrix(x.cols, x.cols),
            loss,
            scale: width * scale,
          },
          x,
        );
      const loadings = before.right.clone();
      const total = refit(byColumn, before.left, loadings);
      const { q, r } = thinQr(takeColumns(loadings, rank));
      [basis, scores] = [q, timesTranspose(scores, r)];
      if (options.centre) mean = loadings.column(rank);
      refit(centre(), basis, scores);

      const after = whole();
      const objective = options.scale === undefined ? undefined : total;
      if (!(yield { residual: relativeDistance(after, before, workspace), objective }))
        return {
          ...describeSubspace(mean, basis, scores),
          ...splitByFit(problem, after),
          parameters: { rank, scale },
        };
      before = after;
    }
  },
});
