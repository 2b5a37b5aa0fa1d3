import { LowRankError, unexpected } from '../core/errors.js';
import { type Matrix, requireShape } from '../core/matrix.js';
import type { SparseMatrix } from '../core/sparse-matrix.js';
import { filled, pickRows, rowNorms, takeColumns, times } from '../linalg/dense.js';
import { svdByGram } from '../linalg/eigh.js';
import { defineIterativeMethod } from '../method/define.js';
import { exactly, type Steps } from '../method/driver.js';
import { checkSparse, dataOption } from '../method/input.js';
import { fraction, integer } from '../method/option.js';
import { PARK } from '../method/sources.js';
import { likeliestSubspaces } from './mixture.js';
import { type Clustered, ClusterModel, MODEL_RETURNS, withFields } from './model.js';
import { findNeighbors, neighborOptions, neighborSizes } from './neighbors.js';
import { clustersOption, NO_STEPS, pairwiseSamples, unionInput } from './samples.js';

function leadingAxes(units: Matrix, rows: ArrayLike<number>, dimension: number): Matrix {
  const { v } = svdByGram(pickRows(units, rows));
  return takeColumns(v, Math.min(dimension, v.cols));
}

/** Takes the candidate that is near the most samples not yet taken, again and again. */
function coverSamples(near: readonly Int32Array[], most: number, leastSize: number): Int32Array[] {
  const isActive = new Uint8Array(near.length).fill(1);
  const chosen: Int32Array[] = [];
  while (chosen.length < most) {
    const counts = near.map((rows, i) =>
      isActive[i] ? rows.reduce((count, j) => count + isActive[j], 0) : -1,
    );
    const best = counts.reduce((at, count, i) => (count > counts[at] ? i : at), 0);
    if (counts[best] < leastSize) break;
    chosen.push(near[best]);
    for (const j of [best, ...near[best]]) isActive[j] = 0;
  }
  return chosen;
}

/** Recovers the subspaces, and their number, from samples with hardly any noise. */
export const greedySubspaceRecovery = defineIterativeMethod({
  name: 'greedySubspaceRecovery',
  summary: 'Recovers the subspaces, and their number, from samples with hardly any noise.',
  citation: `${PARK}, Algorithm 2`,
  returns: `${MODEL_RETURNS}.`,
  notes: [
    'As printed, a candidate is credited only with samples that are not its neighbours, which gives the right ones no credit. Here it counts all that are near it and not yet taken.',
    'On noisy data use `nsnSpectral`.',
  ],
  closedForm: true,
  inputs: [unionInput],
  options: {
    dimension: integer('Of each subspace.', 1),
    clusters: clustersOption.auto('as many as are found'),
    epsilon: fraction(
      'A sample is near a subspace that holds all but this much of its length.',
    ).default(1e-6),
    leastSize: integer('The fewest samples that make a subspace.', 1).auto('twice the dimension'),
    neighbors: neighborOptions.neighbors.auto('`dimension`'),
    graph: dataOption<SparseMatrix, SparseMatrix>(
      "Each sample's neighbours, found some other way.",
      'a square SparseMatrix',
      checkSparse,
    ).auto('`nearestSubspaceNeighbors`'),
  },
  limits: NO_STEPS,
  steps([data], options): Steps<Clustered> {
    const {
      dimension,
      epsilon,
      leastSize = 2 * dimension,
      neighbors = Math.min(dimension, data.rows - 1),
    } = options;
    if (dimension >= data.cols)
      throw unexpected('dimension', `under the ${data.cols} columns`, dimension, 'INVALID_OPTION');
    const units = pairwiseSamples(data, 0.5);
    const graph =
      options.graph ??
      findNeighbors(units, neighborSizes(data, { neighbors, maxDimension: dimension }));
    requireShape('graph', graph, data.rows, data.rows);
    const all = Int32Array.from({ length: data.rows }, (_, i) => i);
    const lengths = rowNorms(units);
    const near = Array.from(all, (i) => {
      const axes = leadingAxes(
        units,
        graph.colIndex.subarray(graph.rowStart[i], graph.rowStart[i + 1]),
        dimension,
      );
      const reach = rowNorms(times(units, axes));
      return all.filter((j) => reach[j] >= (1 - epsilon) * lengths[j]);
    });
    const subspaces = coverSamples(near, options.clusters ?? Infinity, leastSize)
      .map((rows) => leadingAxes(units, rows, dimension))
      .map((axes) => ({ axes, variances: filled(axes.cols, 1), noise: epsilon }));
    if (subspaces.length === 0)
      throw new LowRankError(
        'NUMERICAL_FAILURE',
        `no subspace of dimension ${dimension} is near ${leastSize} samples; raise epsilon, or for noisy data use nsnSpectral`,
      );
    return exactly(
      withFields(
        new ClusterModel(likeliestSubspaces(subspaces, units), data.cols, { subspaces }),
        {},
        { leastSize, neighbors },
      ),
    );
  },
});
