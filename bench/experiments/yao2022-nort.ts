import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import type { Tensor } from '../../lib/core/tensor.js';
import { scaleColumns } from '../../lib/linalg/dense.js';
import { type ModeModel, nort, nortRobust } from '../../lib/tensor/index.js';
import {
  cpTensor,
  gaussianCp,
  mapTensor,
  observe,
  unitSized,
  unseenErrors,
} from '../problems/tensors.js';
import { atLeast, atMost, exactly, type Experiment, type Figure, reported } from './experiment.js';

/** The paper's, with no weight so near 0 that its component is lost in the noise. */
function weightedCp(random: Random, size: number): Tensor {
  const weights = new Float64Array(5).map(() => Math.max(Math.abs(random.normal()), 0.3));
  return cpTensor([
    scaleColumns(random.normalMatrix(size, 5), weights),
    random.normalMatrix(size, 5),
    random.normalMatrix(size, 5),
  ]);
}

function paperProblem(random: Random, size: number): { truth: Tensor; seen: Tensor } {
  const truth = weightedCp(random, size);
  return { truth, seen: observe(random, truth, (0.6 * Math.log(size ** 3)) / size, 0.01) };
}

const modesOfRank = (label: string, { ranks }: ModeModel, rank: number): Figure =>
  exactly(`${label}modes of rank ${rank}`, ranks.filter((found) => found === rank).length, 3);

const THETAS = { cappedL1: 1, lsp: 1, tnn: 5, mcp: 2, scad: 3.7 };

export const experiments: Experiment[] = [
  {
    name: 'nort, Table 3: 200 x 200 x 200',
    slow: true,
    run(random) {
      const { truth, seen } = paperProblem(random, 200);
      const fit = nort(seen, { lambda: 0.2, penalty: { kind: 'cappedL1', theta: 1 } });
      return [
        atMost('RMSE', unseenErrors(fit, seen, truth).rmse, 0.0012, 0.001),
        modesOfRank('', fit, 5),
      ];
    },
  },
  {
    name: 'nort, 50 x 50 x 50',
    slow: true,
    run(random) {
      const { truth, seen } = paperProblem(random, 50);
      const rmse = (fit: ModeModel): number => unseenErrors(fit, seen, truth).rmse;
      return [
        ...(['cappedL1', 'lsp', 'tnn', 'mcp', 'scad'] as const).flatMap((kind) => {
          const fit = nort(seen, { lambda: 0.1, penalty: { kind, theta: THETAS[kind] } });
          return [atMost(`${kind}: RMSE`, rmse(fit), 0.003), modesOfRank(`${kind}: `, fit, 5)];
        }),
        reported(
          'nuclear: RMSE',
          rmse(nort(seen, { lambda: 0.03, penalty: 'nuclear', maxRank: 10 })),
        ),
        atMost('with no options: RMSE', rmse(nort(seen)), 0.003),
      ];
    },
  },
  {
    name: 'nort against sNORT',
    run(random) {
      const { seen } = paperProblem(random, 50);
      const [fast, plain] = [true, false].map(
        (momentum) =>
          nort(seen, { lambda: 0.1, maxRank: 5, continuation: false, momentum }).iterations,
      );
      return [atMost('steps with momentum over steps without', fast / plain, 0.5)];
    },
  },
  {
    name: 'nort on signs',
    run(random) {
      const truth = mapTensor(gaussianCp(random, [40, 40, 40], 3), Math.sign);
      const seen = observe(random, truth, 0.2);
      const fit = nort(seen, { loss: 'logistic', lambda: 5, penalty: { kind: 'lsp', theta: 5 } });
      return [
        atLeast('accuracy', unseenErrors(fit, seen, truth).signs, 0.97),
        modesOfRank('', fit, 3),
      ];
    },
  },
  {
    name: 'nort with a graph, two slices in three unseen',
    run(random) {
      const waves = [
        (p: number) => Math.sin(2 * Math.PI * p),
        (p: number) => Math.cos(2 * Math.PI * p),
        (p: number) => 2 * p - 1,
      ];
      const truth = unitSized(
        cpTensor([
          Matrix.generate(60, 3, (i, k) => waves[k](i / 59)),
          random.normalMatrix(40, 3),
          random.normalMatrix(8, 3),
        ]),
      );
      const seen = mapTensor(truth, (entry, p) =>
        Math.floor(p / 320) % 3 === 1 ? entry + 0.01 * random.normal() : NaN,
      );
      const graph = Matrix.generate(60, 60, (i, j) => Number(Math.abs(i - j) === 1));
      const rmse = (graphWeight: number): number =>
        unseenErrors(nort(seen, { lambda: 0.1, graph, graphWeight }), seen, truth).rmse;
      return [atMost('RMSE', rmse(0.05), 0.07), atLeast('without the graph', rmse(0), 0.9)];
    },
  },
  {
    name: 'nortRobust, 1% gross errors',
    slow: true,
    run(random) {
      const truth = weightedCp(random, 40);
      const largest = truth.data.reduce((most, entry) => Math.max(most, entry));
      const seen = mapTensor(
        observe(random, truth, 0.3, 0.01),
        (entry) => entry + (random.uniform() < 0.01 ? 5 * largest * random.uniform() : 0),
      );
      const rmse = (fit: ModeModel): number => unseenErrors(fit, seen, truth).rmse;
      const options = { lambda: 3, penalty: { kind: 'lsp', theta: 1 } } as const;
      return [
        atMost('l1: RMSE', rmse(nortRobust(seen, options)), 0.005),
        atMost(
          'lsp: RMSE',
          rmse(nortRobust(seen, { ...options, loss: 'lsp', lossScale: 1 })),
          0.005,
        ),
        atMost('with no options', rmse(nortRobust(seen)), 0.005),
        reported('nort', rmse(nort(seen))),
      ];
    },
  },
];
