// Each sample's neighbours, found by growing a subspace from it one nearest sample at a time.

import { backend } from '../backend/index.js';
import { unexpected } from '../core/errors.js';
import { Matrix } from '../core/matrix.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import {
  addScaled,
  filled,
  pickRows,
  rowArgMax,
  rowDots,
  rowNorms,
  rowRange,
  scaleColumns,
  scaleRows,
  timesTranspose,
  unitRows,
} from '../linalg/dense.js';
import { svdByGram } from '../linalg/eigh.js';
import { defineIterativeMethod, defineMethod } from '../method/define.js';
import { exactly, type Steps } from '../method/driver.js';
import { integer, type Resolved } from '../method/option.js';
import { PARK } from '../method/sources.js';
import { undirected } from '../optim/graph.js';
import { type Clustered, clusterGraph, MODEL_RETURNS } from './model.js';
import { clustersOption, NO_STEPS, unionInput } from './samples.js';

const BLOCK = 128;
const [IN_SPAN, LEAST_REMAINDER] = [1 - 1e-10, 1e-8];
const USUAL_NEIGHBORS = 8;

export const neighborOptions = {
  neighbors: integer(
    'How many neighbours to find: the dimension of the subspaces on clean data, and about twice it on real data.',
    1,
  ).auto(`${USUAL_NEIGHBORS}, or what the data allows`),
  maxDimension: integer('The subspace stops growing at this dimension.', 1).auto(
    '`neighbors`, and under the number of columns',
  ),
};

interface Sizes {
  neighbors: number;
  maxDimension: number;
}

export function neighborSizes(
  { rows, cols }: Matrix,
  given: Resolved<typeof neighborOptions>,
): Sizes {
  const most = { neighbors: rows - 1, maxDimension: Math.max(cols - 1, 1) };
  for (const name of ['neighbors', 'maxDimension'] as const)
    if ((given[name] ?? 0) > most[name])
      throw unexpected(name, `at most ${most[name]} for this data`, given[name], 'INVALID_OPTION');
  const neighbors = given.neighbors ?? Math.min(USUAL_NEIGHBORS, most.neighbors);
  return {
    neighbors,
    maxDimension: given.maxDimension ?? Math.max(Math.min(neighbors, most.maxDimension), 1),
  };
}

/** Each row of `next` without its parts along that row of the `axes`, at length 1; or 0 if nothing is left. */
function nextAxes(next: Matrix, axes: readonly Matrix[]): Matrix {
  for (const axis of [...axes, ...axes])
    addScaled(1, next, -1, scaleRows(axis, rowDots(axis, next)), next);
  return scaleRows(
    next,
    rowNorms(next).map((size) => (size > LEAST_REMAINDER ? 1 / size : 0)),
  );
}

/** The squared projection of every sample on each row's span, with -Infinity at its neighbours. */
function growSpans(
  units: Matrix,
  from: number,
  count: number,
  { neighbors, maxDimension }: Sizes,
): Matrix {
  const [reach, products] = [new Matrix(count, units.rows), new Matrix(count, units.rows)];
  const axes = [rowRange(units, count, from)];
  for (let i = 0; i < count; i++) reach.row(i)[from + i] = -Infinity;
  for (let step = 1; step <= neighbors; step++) {
    if (step <= maxDimension) {
      backend().multiplyEntries(
        timesTranspose(axes[step - 1], units, products).data,
        products.data,
        products.data,
      );
      addScaled(1, reach, 1, products, reach);
    }
    const nearest = rowArgMax(reach);
    nearest.forEach((j, i) => (reach.data[i * reach.cols + j] = -Infinity));
    if (step < maxDimension) axes.push(nextAxes(pickRows(units, nearest), axes));
  }
  return reach;
}

export function findNeighbors(samples: Matrix, sizes: Sizes): SparseMatrix {
  const { rows } = samples;
  const spanned = samples.cols > 2 * rows ? svdByGram(samples) : undefined;
  const units = spanned ? scaleColumns(spanned.u, spanned.s) : samples;
  const lengths = rowNorms(samples);
  const [rowIndex, colIndex]: number[][] = [[], []];
  for (let from = 0; from < rows; from += BLOCK) {
    const { data } = growSpans(units, from, Math.min(BLOCK, rows - from), sizes);
    for (let p = 0; p < data.length; p++) {
      if (data[p] < IN_SPAN && data[p] > -Infinity) continue;
      const [i, j] = [from + Math.floor(p / rows), p % rows];
      if (i !== j && lengths[i] * lengths[j] === 0) continue;
      rowIndex.push(i);
      colIndex.push(j);
    }
  }
  return SparseMatrix.fromTriplets(rows, rows, rowIndex, colIndex, filled(rowIndex.length, 1));
}

/** For each sample, others that lie in the same subspace. */
export const nearestSubspaceNeighbors = defineMethod({
  name: 'nearestSubspaceNeighbors',
  summary: 'For each sample, finds others that lie in the same subspace.',
  citation: `${PARK}, Algorithm 3`,
  returns:
    "A SparseMatrix with a 1 for each of a row's neighbours, itself and every sample in its span included.",
  notes: [
    'A neighbour that is already in the span adds no axis. A row of zeros has no neighbours.',
  ],
  inputs: [unionInput],
  options: neighborOptions,
  solve: ([data], options): SparseMatrix =>
    findNeighbors(unitRows(data), neighborSizes(data, options)),
});

/** Spectral clustering of the nearest subspace neighbours. */
export const nsnSpectral = defineIterativeMethod({
  name: 'nsnSpectral',
  summary: 'Clusters samples by subspace, from the graph of their nearest subspace neighbours.',
  citation: `${PARK}, section 2.3`,
  returns: `${MODEL_RETURNS} with the \`neighbors\`.`,
  closedForm: true,
  inputs: [unionInput],
  options: { clusters: clustersOption, ...neighborOptions },
  limits: NO_STEPS,
  steps([data], options, { random }): Steps<Clustered<{ neighbors: SparseMatrix }>> {
    const [units, sizes] = [unitRows(data), neighborSizes(data, options)];
    const neighbors = findNeighbors(units, sizes);
    return exactly(
      clusterGraph(units, undirected(neighbors), options.clusters, random, { neighbors }, sizes),
    );
  },
});
