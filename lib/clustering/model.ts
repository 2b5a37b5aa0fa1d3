import type { Matrix, MatrixLike } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { pickRows, transposed, unitRows } from '../linalg/dense.js';
import { checkSamples } from '../method/input.js';
import { indicesWhere } from '../optim/coverage.js';
import { type Embedding, nearestInEmbedding } from './embedding.js';
import { renumbered, UNLABELLED } from './labels.js';
import { type ClusterSubspace, fitSubspaces, likeliestSubspaces } from './mixture.js';
import { type Affinity, spectralCut } from './spectral.js';

export const MODEL_RETURNS = 'A [ClusterModel](clustering.md#the-result)';

export type Labeller = { subspaces: ClusterSubspace[] } | { embedding: Embedding; forms: Matrix[] };

/** A cluster for each sample, and a way to label new ones. */
export class ClusterModel {
  readonly clusters: number;

  /** @internal */
  constructor(
    /** From 0, one per sample. */
    readonly labels: Int32Array,
    /** @internal */
    readonly columns: number,
    /** @internal */
    readonly labeller: Labeller,
  ) {
    this.clusters = ('forms' in labeller ? labeller.forms : labeller.subspaces).length;
  }

  /** For each cluster, one orthonormal row per dimension. A kernel's clusters have none. */
  get subspaces(): Matrix[] {
    return 'subspaces' in this.labeller
      ? this.labeller.subspaces.map(({ axes }) => transposed(axes))
      : [];
  }

  /** The labels of new samples. */
  predict(samples: MatrixLike): Int32Array {
    const data = checkSamples(samples, this.columns);
    const { labeller } = this;
    return 'forms' in labeller
      ? nearestInEmbedding(labeller.embedding, labeller.forms, data)
      : likeliestSubspaces(labeller.subspaces, unitRows(data));
  }
}

export type Clustered<Extra extends object = object> = ClusterModel &
  Extra & { parameters: { clusters: number } };

export function withFields<Extra extends object>(
  model: ClusterModel,
  extra: Extra,
  parameters: object = {},
): Clustered<Extra> {
  return Object.assign(model, extra, { parameters: { ...parameters, clusters: model.clusters } });
}

/** Samples with no label join the likeliest subspace. */
export function subspaceModel(units: Matrix, given: Int32Array): ClusterModel {
  const { labels, clusters } = renumbered(given);
  const subspaces = fitSubspaces(units, labels, clusters);
  const left = indicesWhere(labels, (label) => label === UNLABELLED);
  likeliestSubspaces(subspaces, pickRows(units, left)).forEach(
    (label, k) => (labels[left[k]] = label),
  );
  return new ClusterModel(labels, units.cols, { subspaces });
}

/** The end of most methods. */
export function clusterGraph<Extra extends object>(
  units: Matrix,
  affinity: Affinity,
  clusters: number | undefined,
  random: Random,
  extra: Extra,
  parameters?: object,
): Clustered<Extra & { eigenvalues: Float64Array }> {
  const { labels, eigenvalues } = spectralCut(affinity, clusters, random);
  return withFields(subspaceModel(units, labels), { ...extra, eigenvalues }, parameters);
}
