import { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import {
  cda,
  type Discriminant,
  localCda,
  multiLayerSparseSvd,
  type Projection,
  sparseCda,
  sparseLocalCda,
  sparsePcaVb,
  sparsePcaVbTwoStage,
  sparseRankOneMissing,
  waveletSparsePcaVb,
} from '../../lib/features/index.js';
import { halfStep, weighted } from '../../lib/features/sparse-rank-one-missing.js';
import {
  addScaled,
  asColumn,
  average,
  filled,
  joinColumns,
  maxAbs,
  scaleColumns,
  scaled,
  takeColumns,
  timesTranspose,
  transposed,
  unitRows,
} from '../../lib/linalg/dense.js';
import { qr, svd } from '../../lib/linalg/index.js';
import { median } from '../../lib/optim/robust-scale.js';
import { addNoise, mapEntries } from '../problems/generators.js';
import { relativeError, subspaceAngle } from '../problems/measures.js';
import { peakError, threePeaks } from '../problems/spikes.js';
import {
  atLeast,
  atMost,
  exactly,
  type Experiment,
  type Figure,
  medianOf,
  reported,
} from './experiment.js';

const padded = (row: number[], size: number): number[] => [
  ...row,
  ...Array<number>(size - row.length).fill(0),
];
const gap = (found: Float64Array, wanted: number[]): number =>
  maxAbs(found.map((entry, j) => Math.abs(entry) - (wanted.at(j) ?? 0)));
const outer = (strength: number, u: number[], v: number[]): Matrix =>
  Matrix.generate(10, 10, (i, j) => strength * padded(u, 10)[i] * padded(v, 10)[j]);

const LAYERS = [
  outer(4, [0, 2, 1.5, 3, 2.5], [0, 0, 2.5, 2.5, 1.5, 2]),
  outer(3, [0, 0, 0, 0, 2.5, 2.5, 1.5, 2], [0, 0, 0, 0, 2, 1.5, 3, 2.5]),
];
const PRINTED = Matrix.from(
  `-1.11 -0.05 0.45 -0.41 2.71 0.20 -1.19 1.18 2.15 1.99
   -0.39 1.0 18.85 20.55 12.52 14.57 -0.13 -2.72 -0.74 -1.64
   -1.22 -0.35 14.89 14.86 11.01 11.37 0.48 -0.98 -0.69 0.06
   0.46 0.03 29.56 32.22 17.04 25.09 0.43 -0.18 0.86 -0.43
   -0.65 -0.31 25.12 25.25 13.98 19.80 -1.32 -0.33 0.23 -1.06
   0.23 -0.36 0.00 -0.70 0.59 1.05 -0.39 -0.07 1.81 0.87
   -1.26 0.10 -1.01 -0.23 0.55 1.36 -1.06 -0.03 0.19 1.31
   0.36 -1.37 0.50 -1.99 -1.37 -0.12 -0.76 0.37 0.84 -1.89
   -1.60 0.24 0.06 1.36 1.62 1.94 -2.27 0.20 1.02 0.77
   2.17 -0.25 -0.90 -0.80 0.01 0.99 -0.01 -0.80 0.45 1.10`
    .split('\n')
    .map((line) => line.trim().split(' ').map(Number)),
);
/** As 10 row + column, from 0. */
const DELETED = [42, 23, 12, 43, 13, 22];
const TABLE = [
  [0.623, 0.665, 0.149, 0.383],
  [0.608, 0.682, 0.147, 0.379],
  [0.637, 0.661, 0.144, 0.37],
  [0.517, 0.763, 0.141, 0.361],
  [0.326, 0.873, 0.131, 0.337],
  [0, 0.932, 0.131, 0.337],
];
const without = (a: Matrix, count: number): Matrix =>
  mapEntries(a, (x, i, j) => (DELETED.slice(0, count).includes(10 * i + j) ? NaN : x));

/** The median angle and the share of true zeros found, for two sparse leading vectors. */
function recovery(
  random: Random,
  leading: number[][],
  variances: number[],
  samples: number,
  draws: number,
  method: (data: Matrix) => Projection,
): { angle: number; zeros: number }[] {
  const size = variances.length;
  const truth = transposed(unitRows(Matrix.from(leading.map((row) => padded(row, size)))));
  const fits = Array.from({ length: draws }, () => {
    const { q } = qr(
      joinColumns(
        truth,
        Matrix.generate(size, size - 2, () => random.uniform()),
      ),
    );
    return method(
      timesTranspose(
        random.normalMatrix(samples, size),
        scaleColumns(q, Float64Array.from(variances, Math.sqrt)),
      ),
    ).components;
  });
  return [0, 1].map((k) => ({
    angle: median(
      Float64Array.from(fits, (fit) =>
        subspaceAngle(asColumn(fit.row(k)), takeColumns(truth, 1, k)),
      ),
    ),
    zeros: average(
      Float64Array.from(fits, (fit) =>
        average(
          fit
            .row(k)
            .map((loading) => Number(loading === 0))
            .filter((_, j) => truth.get(j, k) === 0),
        ),
      ),
    ),
  }));
}

const recoveryFigures = (found: { angle: number; zeros: number }[], bounds: number[][]): Figure[] =>
  found.flatMap(({ angle, zeros }, k) => [
    atMost(`component ${k + 1}: median angle`, angle, bounds[k][0], bounds[k][2]),
    atLeast('zeros found', zeros, bounds[k][1], bounds[k][3]),
  ]);

export const experiments: Experiment[] = [
  {
    name: 'cda and sparseCda, Figure 1.2',
    run() {
      const [means, labels] = [
        [[-1], [1], [0, 5, 5], [0, 0, 10]].map((row) => padded(row, 6)),
        [0, 1, 2, 3],
      ];
      const { components, gains } = cda(means, labels, { whiten: 'none' });
      const [single, penalised] = [{ nonzeros: 1 }, { lambda: 0.01 }].map(
        (options) => sparseCda(means, labels, { whiten: 'none', ...options }).components,
      );
      return [
        atMost('first direction', gap(components.row(0), [0, 0.224, 0.975]), 2e-3),
        atMost('second', gap(components.row(1), [1]), 2e-3),
        atMost('their eigenvalues', gap(gains.subarray(0, 2), [0.223, 0.043]), 2e-3),
        atMost('with one nonzero', gap(single.row(0), [0, 0, 1]) + gap(single.row(1), [1]), 1e-12),
        atMost('at lambda 0.01', gap(penalised.row(0), [0, 0.204, 0.979]), 2e-3),
      ];
    },
  },
  {
    name: 'localCda and sparseLocalCda, classes of two clusters each',
    run(random) {
      const labels = Array.from({ length: 300 }, (_, i) => i % 3);
      const [train, test] = [0, 1].map(() =>
        mapEntries(
          random.normalMatrix(300, 6),
          (x, i, j) =>
            x + 8 * ([Math.cos((i * Math.PI) / 3), 0, Math.sin((i * Math.PI) / 3)].at(j) ?? 0),
        ),
      );
      const error = (model: Discriminant): number =>
        model.predict(test).filter((label, i) => label !== labels[i]).length / 300;
      const sparse = sparseLocalCda(train, labels, { lambda: 0.01 });
      return [
        reported('error of cda', error(cda(train, labels))),
        atMost('of localCda', error(localCda(train, labels)), 0.02),
        atMost('of sparseLocalCda', error(sparse), 0.02),
        exactly(
          'wrong columns that it uses',
          sparse.support.filter((j) => j !== 0 && j !== 2).length,
          0,
        ),
      ];
    },
  },
  {
    name: 'multiLayerSparseSvd, section 2.5.1, 30 draws',
    run(random) {
      const draws = Array.from({ length: 30 }, () =>
        addNoise(random, addScaled(1, LAYERS[0], 1, LAYERS[1]), 1),
      );
      const errors = Float64Array.from(draws, (data) => {
        const { u, s, v } = multiLayerSparseSvd(data, { rank: 2 });
        return Math.max(
          ...LAYERS.map((layer, k) =>
            relativeError(
              scaled(timesTranspose(takeColumns(u, 1, k), takeColumns(v, 1, k)), s[k]),
              layer,
            ),
          ),
        );
      });
      return [
        reported('median error of the worse layer', median(errors)),
        atLeast('share under 0.12', errors.filter((error) => error < 0.12).length / 30, 0.9),
        reported(
          'share in which it chooses two layers',
          draws.filter((data) => multiLayerSparseSvd(data).s.length === 2).length / 30,
        ),
      ];
    },
  },
  {
    name: 'sparseRankOneMissing, Table 3.1',
    run(random) {
      const { u, s } = svd(PRINTED);
      const gaps = TABLE.map((row, k) => {
        const observed = SparseMatrix.fromObserved(without(PRINTED, k + 1));
        return gap(
          halfStep(weighted(observed, filled(observed.count, 1)), 'cols', u.column(0), s[0], 3500),
          [0, 0, ...row],
        );
      });
      const error = (options: object): number =>
        medianOf(20, () =>
          relativeError(
            sparseRankOneMissing(without(addNoise(random, LAYERS[0], 1), 4), options).toDense(),
            LAYERS[0],
          ),
        );
      return [
        atMost('largest gap from the table', Math.max(...gaps), 0.005),
        atMost('median error of the layer', error({ lambda: 400 }), 0.1),
        atMost('with no options', error({}), 0.1),
      ];
    },
  },
  {
    name: 'sparsePcaVb, Table 4.2: 300 samples of 10, 300 draws',
    run(random) {
      const leading = [
        [1, 1, 1, 1, 0, 0, 0, 0, 0.9, 0.9],
        [0, 0, 0, 0, 1, 1, 1, 1, -0.3, 0.3],
      ];
      return recoveryFigures(
        recovery(random, leading, [200, 100, 50, 50, 6, 5, 4, 3, 2, 1], 300, 300, (data) =>
          sparsePcaVb(data, { rank: 2 }),
        ),
        [
          [3.2, 0.9, 2.8, 1],
          [6.5, 0.8, 1.8, 0.99],
        ],
      );
    },
  },
  {
    name: 'sparsePcaVbTwoStage, Table 4.3: 50 samples of 500, 150 draws',
    slow: true,
    run(random) {
      const leading = [0, 10].map((zeros) => [
        ...Array<number>(zeros).fill(0),
        ...Array<number>(10).fill(1),
      ]);
      return recoveryFigures(
        recovery(random, leading, [400, 300, ...Array<number>(498).fill(1)], 50, 150, (data) =>
          sparsePcaVbTwoStage(data, { rank: 2 }),
        ),
        [
          [3, 0.985, 1.44, 0.9917],
          [3, 0.985, 1.74, 0.9917],
        ],
      );
    },
  },
  {
    name: 'sparsePcaVb and waveletSparsePcaVb, Table 4.1: three peaks',
    slow: true,
    run(random) {
      const { data, truth } = threePeaks(random);
      return [
        reported('error of PCA', peakError(svd(data).v.column(0), truth), 6.9),
        atMost('of sparsePcaVb', peakError(sparsePcaVb(data).components.data, truth), 5.5, 3.9),
        atMost('in wavelets', peakError(waveletSparsePcaVb(data).components.data, truth), 2.8, 1.7),
      ];
    },
  },
];
