import { clusteringAccuracy, clusterSubspaces } from '../../lib/clustering/index.js';
import { average } from '../../lib/linalg/dense.js';
import { segmentMotions } from '../../lib/vision/index.js';
import { HOPKINS, hopkinsSequences, loseTracks, YALE, yaleFaces } from '../problems/unions.js';
import { atLeast, type Experiment, reported } from './experiment.js';

export const experiments: Experiment[] = [
  {
    name: 'segmentMotions, 12 sequences of Hopkins 155',
    data: HOPKINS,
    async run(random, path) {
      const sequences = await hopkinsSequences(path);
      const accuracy = (lost: number): number =>
        average(
          Float64Array.from(sequences, ({ data, labels }) =>
            clusteringAccuracy(
              segmentMotions(loseTracks(random, data, lost), { motions: new Set(labels).size })
                .labels,
              labels,
            ),
          ),
        );
      return [
        atLeast('mean accuracy', accuracy(0), 0.98),
        reported('with half of the tracks cut short', accuracy(0.5)),
      ];
    },
  },
  {
    name: 'clusterSubspaces, 8 random sets of 10 yale-b subjects',
    data: YALE,
    async run(random, path) {
      const facesOf = await yaleFaces(path);
      const accuracies = new Float64Array(8).map(() => {
        const { data, labels } = facesOf(
          random,
          random
            .permutation(38)
            .subarray(0, 10)
            .map((k) => k + 1),
        );
        return clusteringAccuracy(clusterSubspaces(data, { clusters: 10 }).labels, labels);
      });
      return [
        atLeast('least accuracy', Math.min(...accuracies), 0.9),
        reported('mean accuracy', average(accuracies)),
      ];
    },
  },
];
