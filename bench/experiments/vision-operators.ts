import { bilinearVarPro } from '../../lib/completion/index.js';
import { Matrix } from '../../lib/core/matrix.js';
import { Tensor } from '../../lib/core/tensor.js';
import { addScaled, ones, rowRange, times, timesTranspose } from '../../lib/linalg/dense.js';
import { nrsfmOperator, poseOperator, refineCompletion } from '../../lib/vision/index.js';
import {
  addNoise,
  flip,
  gaussianProduct,
  mapEntries,
  orthonormalColumns,
} from '../problems/generators.js';
import { relativeError } from '../problems/measures.js';
import { atMost, exactly, type Experiment, reported } from './experiment.js';

export const operatorExperiments: Experiment[] = [
  {
    name: 'poseOperator, 10 views of 100 points',
    run(random) {
      const points = Matrix.generate(3, 100, () => 2 * random.uniform() - 1);
      const views = Array.from({ length: 10 }, () =>
        times(orthonormalColumns(random, 3, 3), points),
      );
      const hidden = Matrix.generate(10, 100, () => (random.uniform() < 0.3 ? NaN : 0));
      const operator = poseOperator(
        Matrix.generate(
          20,
          100,
          (row, j) =>
            views[row >> 1].get(row % 2, j) / (5 + views[row >> 1].get(2, j)) +
            hidden.get(row >> 1, j),
        ),
      );
      const fit = bilinearVarPro(operator, { rank: 8, lambda: 0.3 });
      return [
        atMost('iterations', fit.iterations, 60),
        atMost('objective', fit.objective, 0.6),
        exactly('rank after the sweep', bilinearVarPro(operator).lowRank.rank, 4),
      ];
    },
  },
  {
    name: 'nrsfmOperator, 15 points in 60 frames',
    run(random) {
      const shapes = gaussianProduct(random, 45, 60, 2);
      const cameras = Array.from({ length: 60 }, () =>
        rowRange(orthonormalColumns(random, 3, 3), 2),
      );
      const tracks = new Matrix(
        120,
        15,
        Matrix.from(
          cameras.map(
            (camera, frame) => times(camera, new Matrix(3, 15, shapes.column(frame))).data,
          ),
        ).data,
      );
      const operator = nrsfmOperator(
        tracks,
        new Tensor([60, 2, 3], Matrix.from(cameras.map(({ data }) => data)).data),
        { shapes: 2 },
      );
      const { lowRank } = bilinearVarPro(operator, { rank: 4, lambda: 8 });
      return [
        exactly('rank', lowRank.rank, 2),
        atMost('error', relativeError(lowRank, shapes), 1e-6),
        atMost('with no options', relativeError(bilinearVarPro(operator).lowRank, shapes), 1e-6),
      ];
    },
  },
];

export const completionExperiments: Experiment[] = [
  {
    name: 'refineCompletion, 40 pictures half hidden, median of 7',
    slow: true,
    run(random) {
      const draws = Array.from({ length: 7 }, () => {
        const truth = addScaled(
          1,
          timesTranspose(
            ones(40),
            Matrix.generate(600, 1, () => random.uniform()),
          ),
          0.1,
          gaussianProduct(random, 40, 600, 2),
        );
        const starts = Array.from({ length: 40 }, () => random.index(600));
        const data = mapEntries(flip(random, truth, 0.05), (entry, i, j) =>
          (j + starts[i]) % 600 < 300 ? NaN : entry,
        );
        const rough = addNoise(random, truth, 0.05);
        return [
          rough,
          ...(['both', 'none'] as const).map(
            (features) => refineCompletion(data, rough, { features }).lowRank,
          ),
        ].map((fill) => relativeError(fill, truth));
      });
      const [rough, featured, plain] = [0, 1, 2].map((k) =>
        draws.map((draw) => draw[k]).sort((a, b) => a - b),
      );
      return [
        reported('error of the rough fill', rough[3]),
        atMost('with features', featured[3], 0.04),
        atMost('without', plain[3], 0.015),
        reported('the worst without', plain[6]),
      ];
    },
  },
];
