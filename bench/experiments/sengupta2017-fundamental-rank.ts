import { Matrix } from '../../lib/core/matrix.js';
import { average } from '../../lib/linalg/dense.js';
import { svd } from '../../lib/linalg/index.js';
import { median } from '../../lib/optim/robust-scale.js';
import { stacked } from '../../lib/vision/geometry/cameras.js';
import { homogeneous, sampsonDistances } from '../../lib/vision/geometry/epipolar.js';
import { sharedPoints } from '../../lib/vision/geometry/estimate-fundamentals.js';
import { baselineOf, locate } from '../../lib/vision/geometry/locations.js';
import { blockOf } from '../../lib/vision/geometry/pairs.js';
import { dot, minus, stretched } from '../../lib/vision/geometry/vectors.js';
import {
  estimateFundamentals,
  multiviewFundamental,
  reconstructScene,
  recoverCameraLocations,
  refineFundamentalMatrices,
  startingCameras,
} from '../../lib/vision/index.js';
import {
  allPairs,
  blockError,
  DINOSAUR,
  measurePairs,
  perturbed,
  placeError,
  randomPoses,
  readDinosaur,
  wholeOf,
} from '../problems/cameras.js';
import { countRises } from '../problems/measures.js';
import { atLeast, atMost, exactly, type Experiment, reported } from './experiment.js';

const rankOf = (a: Matrix): number =>
  svd(a).s.filter((value, _, all) => value > 1e-10 * all[0]).length;
const lens = (focal: number, x: number, y: number): Matrix =>
  Matrix.from([
    [focal, 0, x],
    [0, focal, y],
    [0, 0, 1],
  ]);

export const experiments: Experiment[] = [
  {
    name: 'refineFundamentalMatrices, 20 views, a fifth of the pairs wrong',
    run(random) {
      const truth = randomPoses(random, 20);
      const [whole, start] = [wholeOf(truth), wholeOf(perturbed(random, truth, 0.05))];
      const { pairs, matrix } = measurePairs(random, whole, 0, 0.2);
      const fit = refineFundamentalMatrices(matrix, start);
      const missing = allPairs(20).filter(
        ([a, b]) => !pairs.some(({ i, j }) => i === a && j === b),
      );
      const { s } = svd(fit.fundamentals);
      const uncalibrated = wholeOf(
        truth,
        truth.rotations.map(() =>
          lens(1 + random.uniform(), 0.05 * random.normal(), 0.05 * random.normal()),
        ),
      );
      const guess = wholeOf(
        perturbed(random, truth, 0.05),
        truth.rotations.map(() => lens(1.5, 0, 0)),
      );
      return [
        exactly('rank of the truth', rankOf(whole), 6, 6),
        atMost(
          'with the centres in a line',
          rankOf(
            wholeOf({
              ...truth,
              centres: Matrix.generate(20, 3, (view, axis) => view * (axis + 1)),
            }),
          ),
          4,
          4,
        ),
        reported('error of the start', blockError(start, whole)),
        atMost('error with no noise', blockError(fit.fundamentals, whole), 3e-3),
        atMost('on the missing pairs', blockError(fit.fundamentals, whole, missing), 3e-3),
        exactly('rises of the cost', countRises(fit.history), 0),
        atMost('seventh singular value over the first', s[6] / s[0], 1e-4),
        atMost(
          'error with noise of 0.02',
          blockError(
            refineFundamentalMatrices(measurePairs(random, whole, 0.02, 0.2).matrix, start)
              .fundamentals,
            whole,
          ),
          0.04,
        ),
        atMost(
          'uncalibrated',
          blockError(
            refineFundamentalMatrices(measurePairs(random, uncalibrated, 0, 0.2).matrix, guess)
              .fundamentals,
            uncalibrated,
          ),
          0.03,
        ),
      ];
    },
  },
  {
    name: 'recoverCameraLocations, 5 draws',
    run(random) {
      const gains = new Float64Array(5).map(() => {
        const truth = randomPoses(random, 20);
        const { pairs, matrix } = measurePairs(random, wholeOf(truth), 0.02, 0.1);
        const { rotations } = perturbed(random, truth, 0.03);
        const plain = locate(
          20,
          pairs.map((pair) => {
            const line = baselineOf(pair, rotations);
            return {
              ...pair,
              direction: stretched(
                line,
                Math.sign(dot(line, minus(truth.centres.row(pair.i), truth.centres.row(pair.j)))),
              ),
            };
          }),
        );
        return (
          1 -
          placeError(
            recoverCameraLocations(matrix, stacked(rotations), { centres: plain }).centres,
            truth.centres,
          ) /
            placeError(plain, truth.centres)
        );
      });
      return [
        atLeast('mean gain over the plain centres', average(gains), 0.1, 0.1973),
        atLeast('draws that gain', gains.filter((gain) => gain > 0).length, 4),
      ];
    },
  },
  {
    name: 'the dinosaur, 36 views, median errors in pixels',
    data: DINOSAUR,
    slow: true,
    async run(_, path) {
      const { tracks, calibration } = await readDinosaur(path);
      // The matrices come from half of the tracks, and are judged on the others.
      const [train, held] = [0, 1].map((parity) =>
        Matrix.generate(tracks.rows, tracks.cols >> 1, (row, k) => tracks.get(row, 2 * k + parity)),
      );
      const pairs = estimateFundamentals(train);
      const { rotations, centres } = startingCameras(train, { calibration });
      const start = multiviewFundamental(rotations, centres, { calibration });
      const refined = refineFundamentalMatrices(pairs, start, {
        imageSize: [720, 576],
      }).fundamentals;
      const error = (whole: Matrix, isKnown: boolean): number =>
        median(
          Float64Array.from(
            allPairs(36)
              .filter(([i, j]) => Number.isNaN(pairs.get(3 * i, 3 * j)) !== isKnown)
              .flatMap(([i, j]) => {
                const [p, q] = sharedPoints(held, i, j).map(homogeneous);
                return [...sampsonDistances(blockOf(whole, i, j), p, q)];
              }),
          ),
        );
      return [
        reported('epipolar error of the eight-point estimates', error(pairs, true)),
        reported('of the starting cameras', error(start, true)),
        reported('after refineFundamentalMatrices', error(refined, true)),
        reported('pairs with no estimate: of the starting cameras', error(start, false)),
        reported('after refineFundamentalMatrices', error(refined, false)),
        reported(
          'reprojection error before the bundle adjustment',
          reconstructScene(tracks, { calibration, adjust: false }).reprojectionError,
        ),
        atMost(
          'of reconstructScene',
          reconstructScene(tracks, { calibration }).reprojectionError,
          0.5,
        ),
        reported('with a guessed calibration', reconstructScene(tracks).reprojectionError),
      ];
    },
  },
];
