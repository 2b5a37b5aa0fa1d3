import type { Matrix } from '../core/matrix.js';
import { type Convergence, extended } from '../method/driver.js';
import { defineFrontDoor } from '../method/front-door.js';
import { magnitudeQuantile } from '../optim/robust-scale.js';
import { dhrPca } from './dhr-pca.js';
import { influenceOutliers } from './influence-outliers.js';
import { l1Outliers } from './l1-outliers.js';
import { mdrPca } from './mdr-pca.js';
import type { OutlierModel } from './model.js';
import { lowLeverageDecomposition, outlierPursuit } from './pursuit.js';
import { randomWalkOutliers } from './random-walk-outliers.js';
import { ransacPca } from './ransac-pca.js';
import { irlsOutlierPca, trimmedPca } from './reweighted-pca.js';
import { robustDistances } from './robust-distances.js';
import { MODEL_RETURNS, samplesInput } from './samples.js';

const METHODS = {
  robustDistances,
  randomWalkOutliers,
  dhrPca,
  mdrPca,
  lowLeverageDecomposition,
  outlierPursuit,
  influenceOutliers,
  trimmedPca,
  irlsOutlierPca,
  ransacPca,
  l1Outliers,
};

export type FoundOutliers = OutlierModel &
  Convergence & { method: string; parameters: Readonly<Record<string, unknown>> };
type Solver = (data: Matrix, options: object) => Omit<FoundOutliers, 'method'> & OutlierModel;

/** The walk needs samples that can represent each other, and costs the cube of their number. */
const [FEWEST_WALKED, MOST_WALKED] = [20, 1000];

/** Under a subspace plus even noise, the inliers are all about as far from it. Real pictures are not. */
function hasEvenNoise({ distances, flags }: OutlierModel, columns: number): boolean {
  const near = distances.from.filter((_, i) => flags[i] === 0);
  const [lower, upper] = [0.25, 0.75].map((share) => magnitudeQuantile(near, share));
  return upper < 1e-2 || upper <= lower * (1.15 + 2 / Math.sqrt(columns));
}

/** Finds the samples that do not belong, and the subspace of the rest, with no tuning. */
export const findOutliers = defineFrontDoor({
  name: 'findOutliers',
  summary: 'Finds the samples that do not belong, and the subspace of the rest, with no tuning.',
  returns: `${MODEL_RETURNS}, with the \`method\` that ran.`,
  inputs: [samplesInput],
  options: {},
  methods: METHODS,
  defaults: {
    among: ['robustDistances'],
    rule: '`robustDistances`; `randomWalkOutliers` for 20 to 1,000 samples with more columns than that, if their noise is uneven',
  },
  solve([data], { named, candidates: [first], forwarded }): FoundOutliers {
    const run = (method: keyof typeof METHODS): FoundOutliers =>
      extended((METHODS[method] as Solver)(data, forwarded), { method });
    const found = run(first);
    const mayWalk =
      !named && data.cols >= data.rows && data.rows >= FEWEST_WALKED && data.rows <= MOST_WALKED;
    return mayWalk && !hasEvenNoise(found, data.cols) ? run('randomWalkOutliers') : found;
  },
});
