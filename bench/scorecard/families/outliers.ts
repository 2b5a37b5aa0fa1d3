import { findOutliers } from '../../../lib/index.js';
import { readArrays } from '../arrays.js';
import { endingIn, type Family, type Measure, timed } from '../family.js';
import { rocAuc } from '../rankings.js';

const AUC: Measure = { title: 'ROC AUC', better: 'higher' };

export const outliers: Family = {
  folder: 'outliers',
  title: 'Outliers',
  about:
    '`findOutliers` scores the rows of tables whose outliers are labelled. Each has at most 2,000 rows.',
  setIn: endingIn('.npz'),
  quick: ['glass', 'wine'],
  mean: {},
  async run(set) {
    const [samples, labels] = await readArrays(set.path, 'X', 'y');
    const [{ scores }, seconds] = timed(() => findOutliers(samples.asMatrix()));
    const score = rocAuc(scores, labels.data);
    return [{ name: set.name, measure: AUC, score, seconds, ...set.recorded() }];
  },
};
