import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { Tensor } from '../../lib/core/tensor.js';
import { geometricLpPooling } from '../../lib/features/index.js';
import { gridRoughness, PoolingRatio } from '../../lib/features/pooling-ratio.js';
import { unitRows } from '../../lib/linalg/dense.js';
import { countRises } from '../problems/measures.js';
import { atLeast, atMost, exactly, type Experiment } from './experiment.js';

const LABELS = new Int32Array(400).map((_, i) => i % 2);

/** A block of ones, in a place that wavers about its class's. */
function blocks(random: Random): Tensor {
  const corners = Array.from(LABELS, (label) => [0, 1].map(() => 7 * label + random.index(7)));
  const cells = Matrix.generate(400, 400, (i, cell) =>
    Number(
      [Math.floor(cell / 20), cell % 20].every(
        (place, axis) => place >= corners[i][axis] && place < corners[i][axis] + 6,
      ),
    ),
  );
  return new Tensor([400, 20, 20], cells.data);
}

export const experiments: Experiment[] = [
  {
    name: 'geometricLpPooling, after Figure 5.3',
    run(random) {
      const fit = geometricLpPooling(blocks(random), LABELS);
      const word = new PoolingRatio(
        unitRows(Matrix.generate(40, 9, () => random.uniform())),
        LABELS.subarray(0, 40),
        5,
        gridRoughness(3, 3, 0.5),
      );
      const [before, here, after] = [-1e-5, 0, 1e-5].map((move) =>
        word.at(word.weights(1), 1.5 + move),
      );
      return [
        atLeast(
          'accuracy on new samples',
          fit.predict(blocks(random)).filter((label, i) => label === LABELS[i]).length / 400,
          0.97,
        ),
        exactly(
          'falls of the ratio',
          countRises(fit.history.map(({ objective = 0 }) => ({ objective: -objective }))),
          0,
        ),
        atMost(
          'derivative against differences',
          Math.abs((after.ratio - before.ratio) / 2e-5 / here.slope - 1),
          1e-5,
        ),
      ];
    },
  },
];
