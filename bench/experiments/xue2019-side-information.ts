import type { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { joinColumns } from '../../lib/linalg/dense.js';
import { LowRank } from '../../lib/linalg/low-rank.js';
import { informedRpca, pcp, pcps, type Split } from '../../lib/rpca/index.js';
import { addNoise, flip, hide, mapEntries, unitProduct } from '../problems/generators.js';
import { relativeError } from '../problems/measures.js';
import { atLeast, atMost, type Experiment, reported } from './experiment.js';

/** A low-rank matrix, an estimate with 1% of error, and features with `spare` more directions than it needs. */
function informed(random: Random, size: number, rank: number, spare = 10) {
  const truth = unitProduct(random, size, rank);
  const { u, v } = LowRank.fromDense(truth);
  const [rowFeatures, colFeatures] = [u, v].map((basis) =>
    joinColumns(random.normalMatrix(size, spare), basis),
  );
  const prior = addNoise(random, truth, (0.01 * Math.sqrt(rank)) / size);
  return {
    truth,
    prior,
    features: { rowFeatures, colFeatures },
    error: ({ lowRank }: Split) => relativeError(lowRank, truth),
  };
}

/** The same number of errors in each column. */
function corruptColumns(random: Random, truth: Matrix, share: number, size: number): Matrix {
  const orders = Array.from({ length: truth.cols }, () => random.permutation(truth.rows));
  return mapEntries(truth, (entry, i, j) =>
    orders[j][i] < share * truth.rows ? entry + size * (2 * random.uniform() - 1) : entry,
  );
}

export const experiments: Experiment[] = [
  ...[
    [20, 0.6],
    [60, 0.4],
  ].map(([rank, corruption]): Experiment => ({
    name: `informedRpca, Figure 2.1: rank ${rank}, ${100 * corruption}% corrupt`,
    slow: rank > 20,
    run(random) {
      const { truth, features, error } = informed(random, 200, rank, 5);
      const data = corruptColumns(random, truth, corruption, rank / 40);
      const options = { ...features, rank, corruption };
      const large = informedRpca(
        mapEntries(data, (x) => 100 * x),
        options,
      ).lowRank;
      return [
        atMost('error', error(informedRpca(data, options)), 1e-4),
        atMost(
          'error with the data times 100',
          relativeError(
            large,
            mapEntries(truth, (x) => 100 * x),
          ),
          1e-4,
        ),
        reported(
          "error of PCPF at PCP's lambda",
          error(pcps(data, { ...features, lambda: 200 ** -0.5 })),
        ),
        reported('error of PCPF at our lambda', error(pcps(data, features))),
      ];
    },
  })),
  {
    name: 'pcps with a prior, 100 x 100',
    run(random) {
      const [hard, easy, gappy] = [25, 5, 20].map((rank) => informed(random, 100, rank));
      const data = flip(random, hard.truth, 0.1);
      return [
        atMost(
          'error at rank 25, 10% corrupt',
          hard.error(pcps(data, { prior: hard.prior })),
          6e-3,
        ),
        atLeast('error of pcp', hard.error(pcp(data)), 1e-2),
        atMost(
          'error at rank 5, 5% corrupt',
          easy.error(pcps(flip(random, easy.truth, 0.05), { prior: easy.prior })),
          1e-5,
        ),
        atMost(
          'PCPSM: error at rank 20, 10% corrupt, 10% missing',
          gappy.error(
            pcps(hide(random, flip(random, gappy.truth, 0.1), 0.1), { prior: gappy.prior }),
          ),
          6e-3,
        ),
      ];
    },
  },
  {
    name: 'pcps with a prior and features, 200 x 200',
    run(random) {
      const error = (rank: number, share: number, missing = 0): number => {
        const { truth, prior, features, error } = informed(random, 200, rank);
        return error(
          pcps(hide(random, flip(random, truth, share), missing), { prior, ...features }),
        );
      };
      return [
        atMost('PCPSF: error at rank 10, 5% corrupt', error(10, 0.05), 1e-5, 1e-6),
        atMost('PCPSF: error at rank 40, 40% corrupt', error(40, 0.4), 3e-3),
        atMost('PCPSFM: error at rank 40, 35% corrupt, 10% missing', error(40, 0.35, 0.1), 3e-3),
      ];
    },
  },
];
