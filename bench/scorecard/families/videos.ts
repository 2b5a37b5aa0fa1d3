import { subtractBackground } from '../../../lib/vision/index.js';
import { mapTensor } from '../../problems/tensors.js';
import { changeLabels, fMeasure } from '../../problems/videos.js';
import { readArrays } from '../arrays.js';
import { endingIn, type Family, type Measure, timed } from '../family.js';

const F_MEASURE: Measure = { title: 'F-measure over all frames', better: 'higher' };

/** The label of pixels outside the region of interest, which are not scored. */
const OUTSIDE = 85;

export const videos: Family = {
  folder: 'videos',
  title: 'Videos',
  about: `\`subtractBackground\` marks the moving pixels of reduced grey videos. \`bestOpenCv\` is the best of OpenCV's MOG2 and KNN, with and without shadow detection,
after a 5 x 5 median.`,
  setIn: endingIn('.npz'),
  quick: ['cavignal'],
  mean: {},
  async run(set) {
    const [frames, labels] = await readArrays(set.path, 'frames', 'groundtruth');
    const [{ mask }, seconds] = timed(() => subtractBackground(frames));
    const truth = mapTensor(changeLabels(labels), (moving, p) =>
      labels.data[p] === OUTSIDE ? NaN : moving,
    );
    const score = fMeasure(mask, truth);
    return [{ name: set.name, measure: F_MEASURE, score, seconds, ...set.recorded() }];
  },
};
