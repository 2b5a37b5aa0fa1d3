// Link each sample to the few that matter most in its ridge regression on the rest.

import type { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { SparseMatrix } from '../core/sparse-matrix.js';
import {
  clearDiagonal,
  pickRows,
  rowGram,
  scaleColumns,
  times,
  unitRows,
} from '../linalg/dense.js';
import { svdByGram } from '../linalg/eigh.js';
import { defineIterativeMethod } from '../method/define.js';
import { exactly, type Steps } from '../method/driver.js';
import { boolean, integer, positive } from '../method/option.js';
import { undirected } from '../optim/graph.js';
import { rowQuantiles } from '../optim/robust-scale.js';
import { renumbered, UNLABELLED } from './labels.js';
import { mergeAlike, refineLabels } from './mixture.js';
import { type Clustered, MODEL_RETURNS, subspaceModel, withFields } from './model.js';
import { findNeighbors, neighborSizes } from './neighbors.js';
import { clustersOption, NO_STEPS, unionInput } from './samples.js';
import { withoutSpare } from './spare-cluster.js';
import { spectralCut } from './spectral.js';

/** No one ridge suits all data, and the links that several agree on are the sound ones. */
const RIDGES = [0.1, 0.3, 1, 3];
/** In the mean log density. */
const LEAST_GAIN = 0.1;
/** A cut is in doubt unless the next one would cost this many times more. */
const CLEAR_STEP = 1.5;
const [LEAST_SAMPLED, SAMPLED_PER_CLUSTER] = [2000, 70];

/** For each row, the first that has its direction; UNLABELLED for zeros. Copies would link only to each other. */
function firstOfDirection(units: Matrix, random: Random): Int32Array {
  const marks = times(units, random.normalMatrix(units.cols, 2));
  const firsts = new Map<string, number>();
  return Int32Array.from({ length: units.rows }, (_, i) => {
    const [a, b] = marks.row(i);
    if (a === 0 && b === 0) return UNLABELLED;
    const key = `${Math.round(1e7 * Math.abs(a))} ${Math.round(1e7 * Math.sign(a) * b)}`;
    if (!firsts.has(key)) firsts.set(key, i);
    return firsts.get(key) ?? i;
  });
}

function ridgeGraph(units: Matrix, ridges: readonly number[], links: number): SparseMatrix {
  const { u, s } = svdByGram(units);
  const size = units.rows;
  const [rowIndex, colIndex, weights]: number[][] = [[], [], []];
  for (const ridge of ridges) {
    const coefficients = clearDiagonal(
      rowGram(
        scaleColumns(
          u,
          s.map((value) => value / Math.sqrt(value * value + ridge)),
        ),
      ),
    );
    rowQuantiles(coefficients, Math.max(1 - (links - 0.5) / size, 0), 'magnitudes').forEach(
      (least, i) => {
        const [row, first] = [coefficients.row(i), weights.length];
        let total = 0;
        for (let j = 0; j < size && weights.length < first + 2 * links; j++) {
          const weight = Math.abs(row[j]);
          if (weight < least || weight < 1e-12) continue;
          rowIndex.push(i);
          colIndex.push(j);
          weights.push(weight);
          total += weight;
        }
        for (let p = first; p < weights.length; p++) weights[p] /= total;
      },
    );
  }
  return undirected(
    SparseMatrix.fromTriplets(size, size, rowIndex, colIndex, weights, { duplicates: 'sum' }),
  );
}

/** Where samples crowd few dimensions, ridge links follow mere nearness, so subspace neighbours get a try too. */
function bestRefined(
  units: Matrix,
  labels: Int32Array,
  clusters: number,
  random: Random,
): Int32Array {
  const neighbors = findNeighbors(
    units,
    neighborSizes(units, { neighbors: undefined, maxDimension: undefined }),
  );
  const [own, rival] = [labels, spectralCut(undirected(neighbors), clusters, random).labels].map(
    (start) => refineLabels(units, start),
  );
  return rival.fit > own.fit + LEAST_GAIN && renumbered(rival.labels).clusters === clusters
    ? rival.labels
    : own.labels;
}

/** Clusters samples by subspace, at any size, with nothing to tune. */
export const ridgeClustering = defineIterativeMethod({
  name: 'ridgeClustering',
  summary:
    'Clusters samples by subspace, from the largest coefficients of ridge regressions on each other. Past a few thousand samples its time is linear in them.',
  citation: 'after Peng, Yi and Tang (2015)',
  returns: `${MODEL_RETURNS}.`,
  notes: [
    'It clusters a random subset without copies and zeros, fits a subspace to each cluster, and gives the other samples the likeliest.',
  ],
  closedForm: true,
  inputs: [unionInput],
  options: {
    clusters: clustersOption,
    lambda: positive('The ridge, for samples of length 1.').auto(
      `the graphs of ${RIDGES.join(', ')}, summed`,
    ),
    neighbors: integer('The coefficients that each sample keeps.', 1).default(5),
    sampleSize: integer('The most samples in the graph.', 2, 20_000).auto(
      `${SAMPLED_PER_CLUSTER} for each cluster, and at least ${LEAST_SAMPLED}`,
    ),
    refine: boolean(
      'Move samples to the likeliest subspace until none moves, also from the labels of `nsnSpectral`, and keep the likelier.',
    ).auto('where a cluster has more samples than there are columns'),
  },
  limits: NO_STEPS,
  steps([data], options, { random }): Steps<Clustered<{ eigenvalues: Float64Array }>> {
    const { clusters: wanted = 1, lambda, neighbors } = options;
    const { sampleSize = Math.max(LEAST_SAMPLED, Math.min(SAMPLED_PER_CLUSTER * wanted, 10_000)) } =
      options;
    const units = unitRows(data);
    const firsts = firstOfDirection(units, random);
    const distinct = random.permutation(data.rows).filter((i) => firsts[i] === i);
    const rows =
      distinct.length > 0
        ? distinct.subarray(0, Math.max(sampleSize, wanted)).sort()
        : Int32Array.of(0);
    const sample = pickRows(units, rows);
    const graph = ridgeGraph(sample, lambda === undefined ? RIDGES : [lambda], neighbors);
    const cut = spectralCut(graph, options.clusters && Math.min(wanted, rows.length), random);
    const first = options.clusters === undefined ? mergeAlike(sample, cut.labels) : cut.labels;
    const { clusters } = renumbered(first);
    const { refine = rows.length >= clusters * data.cols } = options;
    const [last, next] = cut.eigenvalues.subarray(-2);
    const isInDoubt =
      clusters > 1 && options.clusters === clusters && 1 - next < CLEAR_STEP * (1 - last);
    const found = refine
      ? bestRefined(sample, first, clusters, random)
      : isInDoubt
        ? withoutSpare(pickRows(data, rows), first, spectralCut(graph, clusters + 1, random).labels)
        : first;

    const labels = new Int32Array(data.rows).fill(UNLABELLED);
    rows.forEach((row, k) => (labels[row] = found[k]));
    const model = subspaceModel(
      units,
      labels.map((label, i) => (firsts[i] === UNLABELLED ? label : labels[firsts[i]])),
    );
    return exactly(
      withFields(model, { eigenvalues: cut.eigenvalues }, { sampleSize: rows.length, refine }),
    );
  },
});
