import { backend } from '../backend/index.js';
import type { Matrix } from '../core/matrix.js';
import { type Convergence, extended } from '../method/driver.js';
import { defineFrontDoor } from '../method/front-door.js';
import { clustEn } from './clust-en.js';
import { greedySubspaceRecovery } from './greedy-subspace-recovery.js';
import { groupLowRankClustering } from './group-low-rank-clustering.js';
import { groupSparseClustering } from './group-sparse-clustering.js';
import { type ClusterModel, MODEL_RETURNS } from './model.js';
import { nsnSpectral } from './neighbors.js';
import { ridgeClustering } from './ridge-clustering.js';
import { gappyUnionInput } from './samples.js';
import { kernelScalableClustering, scalableLowRankClustering } from './scalable.js';
import { svgSubspaceClustering } from './svg-subspace-clustering.js';

const METHODS = {
  ridgeClustering,
  clustEn,
  nsnSpectral,
  greedySubspaceRecovery,
  groupSparseClustering,
  groupLowRankClustering,
  svgSubspaceClustering,
  scalableLowRankClustering,
  kernelScalableClustering,
};

export type FoundClusters = ClusterModel &
  Convergence & {
    method: string;
    eigenvalues?: Float64Array;
    parameters: Readonly<Record<string, unknown>>;
  };
type Solver = (data: Matrix, options: object) => ClusterModel & Omit<FoundClusters, 'method'>;

/** Clusters samples that lie near a union of subspaces, with no tuning. */
export const clusterSubspaces = defineFrontDoor({
  name: 'clusterSubspaces',
  summary: 'Clusters samples that lie near a union of subspaces, with no tuning.',
  returns: `${MODEL_RETURNS}, with the \`method\` that ran.`,
  inputs: [gappyUnionInput],
  options: {},
  methods: METHODS,
  defaults: {
    among: ['ridgeClustering', 'clustEn'],
    rule: '`ridgeClustering`, or `clustEn` where there are gaps',
  },
  solve([data], { candidates, forwarded }): FoundClusters {
    const hasGaps = backend().summarize(data.data).missing > 0;
    const method = hasGaps && candidates.includes('clustEn') ? 'clustEn' : candidates[0];
    return extended((METHODS[method] as Solver)(data, forwarded), { method });
  },
});
