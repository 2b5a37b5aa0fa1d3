import {
  clusteringAccuracy,
  greedySubspaceRecovery,
  nearestSubspaceNeighbors,
  nsnSpectral,
} from '../../lib/clustering/index.js';
import { type Labelled, union } from '../problems/unions.js';
import { atMost, exactly, type Experiment, meanOf, reported } from './experiment.js';

function strayShare({ data, labels }: Labelled, neighbors: number, maxDimension: number): number {
  const { rowStart, colIndex } = nearestSubspaceNeighbors(data, { neighbors, maxDimension });
  return (
    labels.filter((label, i) =>
      colIndex.subarray(rowStart[i], rowStart[i + 1]).some((j) => labels[j] !== label),
    ).length / labels.length
  );
}

export const experiments: Experiment[] = [
  [10, 6, 60, 0.5],
  [20, 12, 120, 0.5],
  [30, 6, 60, 0.01],
].map(([columns, dimension, each, bound]) => ({
  name: `nearestSubspaceNeighbors and its clusterings, Figures 2.1 and 2.2: dimension ${dimension} of ${columns}`,
  run(random) {
    const draw = (): Labelled => union(random, columns, 5, dimension, each);
    const { data, labels } = draw();
    const greedy = greedySubspaceRecovery(data, { dimension });
    const spectral = nsnSpectral(data, { neighbors: dimension });
    return [
      atMost(
        'samples with a wrong neighbour, mean of 5',
        meanOf(5, () => strayShare(draw(), dimension, dimension)),
        bound,
      ),
      reported('the same of plain nearest neighbours', strayShare(draw(), dimension, 1)),
      exactly('greedySubspaceRecovery: error', 1 - clusteringAccuracy(greedy.labels, labels), 0),
      exactly('subspaces that it found', greedy.clusters, 5),
      atMost(
        'nsnSpectral: error, not told the count',
        1 - clusteringAccuracy(spectral.labels, labels),
        0.02,
      ),
    ];
  },
}));
