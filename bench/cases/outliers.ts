import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Random } from '../../lib/core/random.js';
import { findOutliers, Matrix, svd } from '../../lib/index.js';
import { average } from '../../lib/linalg/dense.js';
import { bestOf, type Case, type Measurement } from '../case.js';
import { rPeer } from '../peers/external.js';
import { mapEntries } from '../problems/generators.js';
import { areaUnderCurve, planeAndCloud } from '../problems/outliers.js';

const [ROWS, COLS, OUTLIERS] = [100_000, 100, 10_000];

const accuracy = ({ auc, found, false: wrong }: Measurement): string =>
  `AUC ${auc.toFixed(4)}, ${(100 * found).toFixed(1)}% of the outliers and ${(100 * wrong).toFixed(2)}% of the inliers flagged`;

export const outliersCase: Case = {
  name: 'findOutliers, 100000 x 100',
  // Half the outliers are a cloud, and half are inliers with 1.5 times the noise.
  async prepare(folder) {
    const random = new Random(1);
    const { data } = planeAndCloud(random, OUTLIERS / 2, {
      rows: ROWS,
      cols: COLS,
      rank: 5,
      noise: 0.5,
      spread: 2,
    });
    const noisier = mapEntries(
      data,
      (entry, i) => entry + (i < OUTLIERS ? 0.56 * random.normal() : 0),
    );
    await writeFile(join(folder, 'entries'), noisier.data);
    await writeFile(join(folder, 'sizes'), Int32Array.of(ROWS, COLS, OUTLIERS));
  },
  async measure(folder) {
    const data = new Matrix(
      ROWS,
      COLS,
      new Float64Array((await readFile(join(folder, 'entries'))).buffer),
    );
    const { seconds, result } = bestOf(() => findOutliers(data));
    const flags = Float64Array.from(result.flags);
    return {
      seconds,
      svds: seconds / bestOf(() => svd(data)).seconds,
      auc: areaUnderCurve(result.scores, OUTLIERS),
      found: average(flags.subarray(0, OUTLIERS)),
      false: average(flags.subarray(OUTLIERS)),
    };
  },
  peers: [rPeer('R rrcov PcaHubert, given the rank', 'rrcov', 'pca_hubert')],
  checks: (ours, peer) => [
    [`the time of ${ours.svds.toFixed(1)} thin SVDs, at most 20`, ours.svds <= 20],
    [
      `${accuracy(ours)}${peer ? `, against ${accuracy(peer)}` : ''}`,
      ours.auc >= (peer?.auc ?? 0.99) - 1e-3,
    ],
  ],
};
