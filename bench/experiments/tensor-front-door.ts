import { completeTensor } from '../../lib/index.js';
import { readTensor } from '../../lib/io/index.js';
import { asTensor } from '../../lib/io/reshape.js';
import { JASPER, observe, unseenErrors } from '../problems/tensors.js';
import { atMost, type Experiment, reported } from './experiment.js';

const SETS = [
  { data: JASPER, share: 0.1, bound: 0.055, slow: true },
  { data: 'tensorly/IL2_Response_Tensor.npy', share: 0.8 },
  { data: 'tensorly/COVID19_data.npy', share: 0.5, slow: true },
];

export const experiments: Experiment[] = SETS.map(({ data, share, bound, slow }) => ({
  name: `completeTensor, ${100 * share}% of ${data}`,
  data,
  slow,
  async run(random, path) {
    const truth = asTensor(await readTensor(path), {});
    const seen = observe(random, truth, share);
    const model = completeTensor(seen);
    const { relative, rmse } = unseenErrors(model, seen, truth);
    return [
      bound
        ? atMost('relative error on the rest', relative, bound)
        : reported('relative error on the rest', relative),
      atMost('its RMSE over the validation error', rmse / (model.validationError ?? NaN), 1.5),
    ];
  },
}));
