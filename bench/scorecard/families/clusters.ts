import { clusteringAccuracy, clusterSubspaces } from '../../../lib/clustering/index.js';
import { readArrays } from '../arrays.js';
import { endingIn, type Family, type Measure, timed } from '../family.js';

const ACCURACY: Measure = { title: 'Accuracy', better: 'higher' };

export const clusters: Family = {
  folder: 'clusters',
  title: 'Clusters',
  about: `\`clusterSubspaces\` groups pictures, and is told only how many groups there are. Labels are scored under their best matching. \`spectral\` is the better of
two nearest-neighbour graphs.`,
  setIn: endingIn('.npz'),
  quick: [],
  async run(set) {
    const [samples, truth] = await readArrays(set.path, 'X', 'y');
    const [{ labels }, seconds] = timed(() =>
      clusterSubspaces(samples.asMatrix(), { clusters: new Set(truth.data).size }),
    );
    const score = clusteringAccuracy(labels, truth.data);
    return [{ name: set.name, measure: ACCURACY, score, seconds, ...set.recorded() }];
  },
};
