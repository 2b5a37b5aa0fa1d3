import type { Matrix } from '../../lib/core/matrix.js';
import {
  centreColumns,
  takeColumns,
  timesTranspose,
  transposed,
  unitRows,
} from '../../lib/linalg/dense.js';
import { qr, svd } from '../../lib/linalg/index.js';
import {
  findOutliers,
  influenceOutliers,
  irlsOutlierPca,
  l1Outliers,
  type OutlierModel,
  outlierPursuit,
  ransacPca,
  trimmedPca,
} from '../../lib/outliers/index.js';
import { addNoise, mapEntries } from '../problems/generators.js';
import { subspaceAngle } from '../problems/measures.js';
import { areaUnderCurve, planeAndCloud } from '../problems/outliers.js';
import { atLeast, atMost, exactly, type Experiment } from './experiment.js';

const degrees = ({ components }: OutlierModel, basis: Matrix): number =>
  subspaceAngle(transposed(components), basis);
const mistakes = ({ flags }: OutlierModel, count: number): number =>
  flags.filter((flag, i) => (flag === 1) !== i < count).length;

function outliersOnTop({ scores }: OutlierModel, count: number): number {
  const bar = scores.toSorted()[scores.length - count];
  return scores.subarray(0, count).filter((score) => score >= bar).length;
}

export const experiments: Experiment[] = [
  {
    name: 'A plane with 30 outliers of 200',
    run(random) {
      const { data, basis } = planeAndCloud(random, 30);
      const smooth = irlsOutlierPca(data, { rank: 2, scale: 1 });
      return [
        atLeast(
          'influenceOutliers, angle: outliers in the top 30',
          outliersOnTop(influenceOutliers(data, { rank: 2, measure: 'angle' }), 30),
          23,
        ),
        atLeast(
          'influenceOutliers, centre: the same',
          outliersOnTop(influenceOutliers(data, { rank: 2 }), 30),
          28,
        ),
        ...(['subspace', 'mahalanobis'] as const).flatMap((distance) => {
          const fit = trimmedPca(data, { rank: 2, share: 0.2, distance });
          return [
            atMost(`trimmedPca, ${distance}: degrees`, degrees(fit, basis), 1.5),
            exactly(
              `trimmedPca, ${distance}: outliers kept`,
              fit.weights.subarray(0, 30).filter(Boolean).length,
              0,
            ),
          ];
        }),
        atMost('irlsOutlierPca: degrees', degrees(smooth, basis), 1.5),
        atMost(
          "irlsOutlierPca: an outlier's largest weight",
          Math.max(...smooth.weights.subarray(0, 30)),
          0.1,
        ),
        atLeast(
          "irlsOutlierPca: an inlier's least weight",
          Math.min(...smooth.weights.subarray(30)),
          0.8,
        ),
      ];
    },
  },
  {
    name: 'The same with 80 and with 120 outliers',
    run(random) {
      const [many, most] = [80, 120].map((count) => planeAndCloud(random, count));
      const [told, untold] = [{ threshold: 0.5, minInliers: 60 }, {}].map((options) =>
        ransacPca(most.data, { rank: 2, ...options }),
      );
      const found = findOutliers(many.data);
      return [
        atLeast(
          '80: degrees of plain PCA',
          subspaceAngle(takeColumns(svd(centreColumns(many.data)).v, 2), many.basis),
          10,
        ),
        atMost('80: degrees of findOutliers', degrees(found, many.basis), 1.5),
        atMost('80: its mistakes', mistakes(found, 80), 1),
        atMost('120: degrees of ransacPca', degrees(told, most.basis), 2),
        exactly(
          '120: outliers that it accepts',
          120 - told.flags.subarray(0, 120).filter(Boolean).length,
          0,
        ),
        atMost('120: degrees with no threshold given', degrees(untold, most.basis), 2),
      ];
    },
  },
  {
    name: 'l1Outliers, 100 outliers of 150',
    run(random) {
      const inliers = timesTranspose(random.normalMatrix(150, 5), qr(random.normalMatrix(50, 5)).q);
      const fit = l1Outliers(
        unitRows(mapEntries(inliers, (entry, i) => (i < 100 ? random.normal() : entry))),
      );
      return [exactly('mistakes', mistakes(fit, 100), 0)];
    },
  },
  {
    name: 'outlierPursuit, 20 outliers of 200',
    run(random) {
      const loadings = random.normalMatrix(50, 3);
      const data = mapEntries(timesTranspose(random.normalMatrix(200, 3), loadings), (entry, i) =>
        i < 20 ? Math.sqrt(3) * random.normal() : entry,
      );
      const exact = outlierPursuit(data, { lambda: 0.5 });
      const noisy = outlierPursuit(addNoise(random, data, 0.05), { lambda: 0.287, noise: 0.05 });
      return [
        exactly('mistakes', mistakes(exact, 20), 0),
        atMost('degrees', degrees(exact, qr(loadings).q), 1e-3),
        exactly('with noise: AUC', areaUnderCurve(noisy.scores, 20), 1),
        atMost('with noise: degrees', degrees(noisy, qr(loadings).q), 1),
      ];
    },
  },
];
