import { norm } from '../../lib/linalg/dense.js';
import type { Tensor } from '../../lib/core/tensor.js';
import { robustPca } from '../../lib/index.js';
import { torpca, trcpd } from '../../lib/tensor/index.js';
import { gaussianCp, mapTensor, unitSized } from '../problems/tensors.js';
import { atMost, type Experiment, reported } from './experiment.js';

export const experiments: Experiment[] = [
  [40, 5],
  [100, 8],
].map(([size, rank]) => ({
  name: `torpca and trcpd, Figure 5.1: size ${size}, rank ${rank}, 20% corrupt`,
  slow: size > 40,
  run(random) {
    const truth = unitSized(gaussianCp(random, [size, size, size], rank));
    const data = mapTensor(
      truth,
      (entry) => entry + (random.uniform() < 0.2 ? 20 * random.uniform() - 10 : 0),
    );
    const error = (estimate: Pick<Tensor, 'data'>): number =>
      norm(estimate.data.map((entry, p) => entry - truth.data[p])) / norm(truth.data);
    return [
      atMost('torpca', error(torpca(data, { rank }).lowRank), 1e-5),
      atMost('torpca at twice the rank', error(torpca(data, { rank: 2 * rank }).lowRank), 1e-5),
      atMost('trcpd', error(trcpd(data, { rank }).lowRank), 1e-5),
      atMost('trcpd at twice the rank', error(trcpd(data, { rank: 2 * rank }).lowRank), 1e-4),
      reported('pcp on the first unfolding', error(robustPca(data.asMatrix()).lowRank.toDense())),
    ];
  },
}));
