import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import {
  rowNorms,
  sum,
  takeColumns,
  timesTranspose,
  transposed,
  transposeTimes,
} from '../../lib/linalg/dense.js';
import { lowLeverageDecomposition, mdrPca, type OutlierModel } from '../../lib/outliers/index.js';
import { addNoise, mapEntries, orthonormalColumns } from '../problems/generators.js';
import { subspaceAngle } from '../problems/measures.js';
import { areaUnderCurve } from '../problems/outliers.js';
import { atLeast, atMost, exactly, type Experiment, medianOf } from './experiment.js';

/** Samples whose deviations halve from axis to axis, each replaced by white noise with the chance `share`. */
function mixture(random: Random, share: number): { data: Matrix; leading: Matrix } {
  const basis = orthonormalColumns(random, 20, 20);
  const isNoise = Array.from({ length: 100 }, () => random.uniform() < share);
  const coordinates = Matrix.generate(
    100,
    20,
    (i, j) => random.normal() * (isNoise[i] ? 1 : 2 ** -j),
  );
  return { data: timesTranspose(coordinates, basis), leading: takeColumns(basis, 2) };
}

function mixtureAngle(random: Random, share: number, fit: (data: Matrix) => OutlierModel): number {
  return medianOf(15, () => {
    const { data, leading } = mixture(random, share);
    return subspaceAngle(transposed(fit(data).components), leading);
  });
}

function bestOverSigns(data: Matrix): number {
  const signs = Matrix.generate(data.rows, 2 ** data.rows, (i, k) => ((k >> i) & 1 ? 1 : -1));
  return Math.max(...rowNorms(transposeTimes(signs, data)));
}

export const experiments: Experiment[] = [
  {
    name: 'mdrPca, 12 x 5 against every sign, worst of 20',
    run(random) {
      const draws = Array.from({ length: 20 }, () => {
        const data = random.normalMatrix(12, 5);
        const [{ achieved, bound }, best] = [
          mdrPca(data, { rank: 1, centre: false }).certificate,
          bestOverSigns(data),
        ];
        return [achieved[0] / best, bound[0] / best];
      });
      const [shares, bounds] = [0, 1].map((k) => draws.map((draw) => draw[k]));
      return [
        atLeast('share of the optimum', Math.min(...shares), 0.99),
        atLeast('least bound over the optimum', Math.min(...bounds), 1 - 1e-6),
        atMost('largest bound over the optimum', Math.max(...bounds), Math.sqrt(Math.PI / 2)),
      ];
    },
  },
  {
    name: 'mdrPca and lowLeverageDecomposition, Figure 1, median of 15',
    run: (random) => [
      {
        label: 'mdrPca: degrees at 30% outliers',
        value: mixtureAngle(random, 0.3, (data) => mdrPca(data, { rank: 3 })),
        atLeast: 20,
        atMost: 42,
      },
      atMost(
        'lowLeverageDecomposition: degrees at 70%',
        mixtureAngle(random, 0.7, (data) =>
          lowLeverageDecomposition(data, { rank: 3, maxIterations: 500 }),
        ),
        8,
      ),
    ],
  },
  {
    name: 'mdrPca, all components at once',
    run(random) {
      const { data } = mixture(random, 0.3);
      const [greedy, joint] = (['greedy', 'joint'] as const).map(
        (strategy) => mdrPca(data, { rank: 3, strategy }).certificate,
      );
      const { relaxed = NaN, certificate } = mdrPca(data, { rank: 1, strategy: 'joint' });
      return [
        atLeast("objective over greedy's", sum(joint.achieved) / sum(greedy.achieved), 0.97),
        atMost(
          'distance of the two relaxations at rank 1',
          Math.abs(relaxed / certificate.bound[0] - 1),
          1e-3,
        ),
      ];
    },
  },
  {
    name: 'lowLeverageDecomposition, 20 outliers of 200',
    run(random) {
      const basis = orthonormalColumns(random, 20, 3);
      const data = mapEntries(timesTranspose(random.normalMatrix(200, 3), basis), (entry, i) =>
        i < 20 ? random.normal() : entry,
      );
      const exact = lowLeverageDecomposition(data, { gamma: 0.35 });
      const noisy = lowLeverageDecomposition(addNoise(random, data, 0.01), {
        gamma: 0.35,
        noise: 0.01,
      });
      const spread = lowLeverageDecomposition(mixture(random, 0.3).data, {
        gamma: 0.35,
        maxIterations: 500,
      });
      return [
        exactly('rank', exact.lowRank.rank, 3),
        atMost('degrees', subspaceAngle(transposed(exact.components), basis), 1e-3),
        exactly(
          'rows of the outlying part that are wrong',
          rowNorms(exact.outlying).filter((size, i) => size > 0 !== i < 20).length,
          0,
        ),
        atMost('with noise: duality gap', noisy.gap, 1e-4),
        atMost('with noise: rank', noisy.lowRank.rank, 12),
        exactly('with noise: AUC', areaUnderCurve(noisy.scores, 20), 1),
        atMost(
          'Theorem 3.1: largest leverage over gamma^2',
          Math.max(...spread.leverages) / 0.35 ** 2,
          1.01,
        ),
      ];
    },
  },
];
