import { als, bilinearVarPro, rmfnl } from '../../lib/completion/index.js';
import type { Matrix } from '../../lib/core/matrix.js';
import type { Random } from '../../lib/core/random.js';
import { SparseMatrix } from '../../lib/core/sparse-matrix.js';
import { readTable } from '../../lib/io/index.js';
import { sum } from '../../lib/linalg/dense.js';
import { LowRank } from '../../lib/linalg/low-rank.js';
import { median } from '../../lib/optim/robust-scale.js';
import { addNoise, gaussianProduct, hide, mapEntries } from '../problems/generators.js';
import { relativeError, rmse } from '../problems/measures.js';
import { atLeast, atMost, exactly, type Experiment, reported } from './experiment.js';

const OPTIONS = { rank: 8, lambda: Math.sqrt(512) };

/** Loses each track from a random frame on, until the share is met. */
function loseTracks(random: Random, truth: Matrix, share: number): Matrix {
  let lost = 0;
  const ends = Array.from({ length: truth.cols }, () => {
    const end = lost < share * truth.data.length ? 2 + random.index(truth.rows - 2) : truth.rows;
    lost += truth.rows - end;
    return end;
  });
  return mapEntries(truth, (entry, i, j) => (i < ends[j] ? entry : NaN));
}

export const experiments: Experiment[] = [
  {
    name: 'bilinearVarPro, Table 1',
    run(random) {
      const truth = gaussianProduct(random, 32, 512, 4);
      const half = hide(random, truth, 0.5);
      const exact = bilinearVarPro(half, OPTIONS);
      const noisy = bilinearVarPro(addNoise(random, truth, 0.1), OPTIONS);
      const [light, heavy] = [0.1, 0.3].map((share) =>
        bilinearVarPro(loseTracks(random, truth, share), OPTIONS),
      );
      const error = (penalty: 'nuclear' | 'geman'): number =>
        relativeError(bilinearVarPro(half, { ...OPTIONS, penalty }).lowRank, truth);
      return [
        atMost('error, half missing', relativeError(exact.lowRank, truth), 1e-7, 0),
        exactly('rank', exact.lowRank.rank, 4),
        atMost('iterations', exact.iterations, 11),
        atLeast('error with the nuclear norm', error('nuclear'), 0.3, 0.4266),
        reported('error with the Geman penalty', error('geman')),
        atMost('error, noise 0.1', relativeError(noisy.lowRank, truth), 0.022, 0.0166),
        exactly('rank', noisy.lowRank.rank, 4),
        reported('error, tracks 10% lost', relativeError(light.lowRank, truth), 0.0658),
        exactly('rank', light.lowRank.rank, 4),
        atMost('objective above 4 lambda^2', light.objective - 2048, 1e-3),
        atMost('error, tracks 30% lost', relativeError(heavy.lowRank, truth), 0.2, 0.1189),
        atMost('objective above 4 lambda^2', heavy.objective - 2048, 1e-3),
      ];
    },
  },
  {
    name: 'bilinearVarPro, rmfnl and als on the dinosaur, rank 4, 10 random starts',
    slow: true,
    data: 'oxford-dinosaur/tracks_long.npy',
    async run(random, path) {
      const tracks = SparseMatrix.fromObserved(await readTable(path));
      const starts = Array.from({ length: 10 }, () =>
        LowRank.fromFactors(
          random.normalMatrix(tracks.rows, 4, 10),
          random.normalMatrix(tracks.cols, 4, 10),
        ),
      );
      const projected = new Map(
        starts.map((start) => [
          start,
          bilinearVarPro(tracks, { rank: 4, lambda: 0, start }).lowRank,
        ]),
      );
      const robust = (start?: LowRank) =>
        rmfnl(tracks, { rank: 4, lambda: 20 / (tracks.rows + tracks.cols), theta: 1, start })
          .lowRank;
      const solvers = {
        bilinearVarPro: (start: LowRank) => projected.get(start) ?? start,
        rmfnl: robust,
        'rmfnl after bilinearVarPro': (start: LowRank) => robust(projected.get(start)),
        als: (start: LowRank) =>
          als(tracks, { rank: 4, lambda: 1e-3, start, maxIterations: 2000 }).lowRank,
      };
      return Object.entries(solvers).flatMap(([name, solve]) => {
        const fitted = starts.map((start) => solve(start).sample(tracks));
        const squares = Float64Array.from(fitted, (entries) => rmse(entries, tracks.values));
        const absolutes = fitted.map(
          (entries) =>
            sum(entries.map((entry, p) => Math.abs(entry - tracks.values[p]))) / tracks.count,
        );
        return [
          reported(`${name}: best RMS residual, pixels`, Math.min(...squares)),
          reported('median RMS residual', median(squares)),
          reported(
            'best mean absolute residual',
            Math.min(...absolutes),
            name.startsWith('rmfnl') ? 0.316 : undefined,
          ),
        ];
      });
    },
  },
];
