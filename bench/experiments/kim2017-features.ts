import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { ksvd, svgDictionary, svgRegression } from '../../lib/features/index.js';
import { svgShrinker } from '../../lib/features/svg-penalty.js';
import {
  addScaled,
  asColumn,
  asRow,
  maxAbs,
  norm,
  rowGram,
  shiftDiagonal,
  times,
  timesTranspose,
  transposed,
  unitRows,
} from '../../lib/linalg/dense.js';
import { solvePositiveDefinite, svd } from '../../lib/linalg/index.js';
import { kernelValues } from '../../lib/linalg/kernel.js';
import { rowQuantiles } from '../../lib/optim/robust-scale.js';
import { factGp, factSpsd } from '../../lib/psd/index.js';
import { addNoise, gaussianProduct } from '../problems/generators.js';
import { meanAbsoluteError, relativeError, rmse } from '../problems/measures.js';
import { atLeast, atMost, exactly, type Experiment, meanOf, reported } from './experiment.js';

function sparseMixtures(random: Random): { atoms: Matrix; clean: Matrix; data: Matrix } {
  const [atoms, codes] = [unitRows(random.normalMatrix(40, 20)), new Matrix(600, 40)];
  for (let i = 0; i < 600; i++)
    for (const atom of random.permutation(40).subarray(0, 3))
      codes.set(i, atom, Math.sign(random.normal()) * (0.5 + random.uniform()));
  return { atoms, clean: times(codes, atoms), data: addNoise(random, times(codes, atoms), 0.02) };
}

const shareFound = (truth: Matrix, found: Matrix): number =>
  rowQuantiles(timesTranspose(truth, unitRows(found)), 1, 'magnitudes').filter(
    (cosine) => cosine > 0.99,
  ).length / truth.rows;

export const experiments: Experiment[] = [
  {
    name: 'svgRegression, Figure 3.4',
    run(random) {
      const probes = Float64Array.of(1.38, 1.4, 2, 3);
      svgShrinker(0.05)(asRow(probes), 1);
      const [design, truth] = [
        random.normalMatrix(500, 500),
        new Float64Array(500).map((_, j) => (j % 2) * random.normal()),
      ];
      const response = addNoise(random, times(design, asColumn(truth)), 0.1).data;
      const error = (options: object): number =>
        norm(
          svgRegression(design, response, options).coefficients.map(
            (weight, j) => weight - truth[j],
          ),
        );
      return [
        atMost(
          'proximal map against its closed form',
          maxAbs(probes.map((x, k) => x - [0, 1.37539053, 1.98796134, 2.99460604][k])),
          1e-7,
        ),
        atMost('error of the coefficients', error({ lambda: 0.05, epsilon: 0.05 }), 0.25),
        reported('with no options', error({})),
      ];
    },
  },
  {
    name: 'svgDictionary and ksvd, 40 atoms in 20 columns',
    run(random) {
      const { atoms, clean, data } = sparseMixtures(random);
      const fit = svgDictionary(data);
      return [
        atLeast('atoms found', shareFound(atoms, fit.atoms), 0.8),
        atMost('mean absolute error', meanAbsoluteError(times(fit.codes, fit.atoms), clean), 0.028),
        reported('atoms that ksvd finds', shareFound(atoms, ksvd(data, { nonzeros: 3 }).atoms)),
      ];
    },
  },
  {
    name: 'ksvd with every atom in use',
    run(random) {
      const data = addNoise(random, gaussianProduct(random, 40, 600, 3), 0.5);
      const { codes, atoms } = ksvd(data, { atoms: 8, nonzeros: 8 });
      return [
        {
          ...atMost(
            'error over that of the SVD',
            norm(addScaled(1, data, -1, times(codes, atoms)).data) / norm(svd(data).s.subarray(8)),
            1.05,
          ),
          atLeast: 1,
        },
      ];
    },
  },
  {
    name: 'factSpsd, a tenth of the entries corrupt',
    run(random) {
      const truth = rowGram(random.normalMatrix(120, 5));
      const errors = Matrix.generate(120, 120, (i, j) =>
        j < i && random.uniform() < 0.1 ? 20 * random.uniform() - 10 : 0,
      );
      const kernel = addScaled(1, truth, 1, addScaled(1, errors, 1, transposed(errors)));
      const loose = factSpsd(kernel, { rank: 10, lambda: Math.sqrt(120) }).lowRank;
      return [
        atMost(
          'error at the rank',
          relativeError(factSpsd(kernel, { rank: 5 }).lowRank, truth),
          1e-5,
        ),
        atMost('at twice the rank', relativeError(loose, truth), 1e-5),
        exactly('rank found', loose.rank, 5),
      ];
    },
  },
  {
    name: 'factGp, after Figure 4.18: RMSE, mean of 3',
    run(random) {
      const [inputs, probes] = [
        Matrix.generate(100, 1, (i) => i / 9.9),
        Matrix.generate(200, 1, (i) => 0.2 + (9.6 * i) / 199),
      ];
      const curve = (x: number): number => Math.sin(x) + 0.5 * Math.sin(2.3 * x);
      const error = (share: number, predict: (targets: Matrix) => Matrix): number =>
        meanOf(3, () =>
          rmse(
            predict(
              asColumn(
                inputs.data.map(
                  (x) =>
                    curve(x) +
                    0.05 * random.normal() +
                    (random.uniform() < share ? 6 * random.uniform() - 3 : 0),
                ),
              ),
            ).data,
            probes.data.map(curve),
          ),
        );
      const kernel = { kind: 'gaussian', sigma: 0.2 } as const;
      const full = error(0.2, (targets) =>
        times(
          kernelValues(kernel, probes, inputs),
          solvePositiveDefinite(shiftDiagonal(kernelValues(kernel, inputs, inputs), 0.01), targets),
        ),
      );
      const fitted = (options: object) => (targets: Matrix) =>
        factGp(inputs, targets, options).predict(probes);
      return [
        atMost(
          'rank 20 with outliers, against the full process',
          error(0.2, fitted({ rank: 20, width: 0.2, noise: 0.01 })),
          full,
        ),
        atMost(
          'rank 40 on clean data',
          error(0, fitted({ rank: 40, width: 0.2, noise: 0.01 })),
          0.05,
        ),
        atMost('with no options', error(0, fitted({})), 0.05),
      ];
    },
  },
];
