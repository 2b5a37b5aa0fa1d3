import { Matrix } from '../../core/matrix.js';
import { Tensor } from '../../core/tensor.js';
import {
  addScaled,
  asColumn,
  gram,
  norm,
  rowDots,
  rowRange,
  scaled,
  times,
  timesTranspose,
  transposeTimes,
  unitRows,
} from '../../linalg/dense.js';
import { largestEigenpairs, symmetricEigen } from '../../linalg/eigh.js';
import { thinSvd } from '../../linalg/svd.js';
import { defineMethod } from '../../method/define.js';
import {
  calibrationOption,
  inverseOf,
  nearestRotation,
  perView,
  type Poses,
  stacked,
} from './cameras.js';
import { homogeneous } from './epipolar.js';
import {
  leastMatchesOption,
  type MatchedPair,
  matchPairs,
  sceneInput,
} from './estimate-fundamentals.js';
import { type Direction, locate } from './locations.js';
import { pairMatrix, requireConnected, setPair } from './pairs.js';
import { crossRows, determinant, stretched } from './vectors.js';

export const sceneOptions = {
  calibration: calibrationOption.auto('a lens of 45 degrees across the tracks, centred on them'),
  leastMatches: leastMatchesOption,
};
const AVERAGING_ROUNDS = 10;
/** About how far a sound pair's rotation is off, as a distance between matrices. */
const ROTATION_NOISE = 0.05;

export function guessCalibration(tracks: Matrix): Matrix {
  const [least, most] = [
    [Infinity, Infinity],
    [-Infinity, -Infinity],
  ];
  tracks.data.forEach((value, p) => {
    const axis = Math.floor(p / tracks.cols) % 2;
    if (!Number.isNaN(value))
      [least[axis], most[axis]] = [Math.min(least[axis], value), Math.max(most[axis], value)];
  });
  const focal = 1.2 * Math.max(most[0] - least[0], most[1] - least[1]);
  return focal > 0
    ? Matrix.from([
        [focal, 0, (least[0] + most[0]) / 2],
        [0, focal, (least[1] + most[1]) / 2],
        [0, 0, 1],
      ])
    : Matrix.identity(3);
}

/** With an essential matrix, and rays in each camera's own axes for points. */
type Rays = MatchedPair;

/** The points in front of both cameras less those behind both, if the second's rays are `turned` into the first's axes and its centre is at -baseline. */
function frontVotes(first: Matrix, turned: Matrix, baseline: number[]): number {
  // (r x baseline) . (first x turned), for each ray r, by the Binet-Cauchy identity.
  const [along, alongTurned] = [first, turned].map(
    (rays) => times(rays, asColumn(Float64Array.from(baseline))).data,
  );
  const [squares, mixed, squaresTurned] = [
    rowDots(first, first),
    rowDots(first, turned),
    rowDots(turned, turned),
  ];
  let votes = 0;
  for (let k = 0; k < first.rows; k++) {
    const depth = Math.sign(mixed[k] * alongTurned[k] - squaresTurned[k] * along[k]);
    if (depth === Math.sign(squares[k] * alongTurned[k] - mixed[k] * along[k])) votes += depth;
  }
  return votes;
}

/** R_i' R_j. Of the two that an essential matrix allows, one puts each point in front of one camera and behind the other. */
function relativeRotation({ block, first, second }: Rays): Matrix {
  const { u, v } = thinSvd(block);
  const [one, other] = [1, -1].map((sign) => {
    const rotation = timesTranspose(
      times(
        u,
        Matrix.from([
          [0, -sign, 0],
          [sign, 0, 0],
          [0, 0, 1],
        ]),
      ),
      v,
    );
    return scaled(rotation, determinant(rotation));
  });
  const support = (rotation: Matrix): number =>
    Math.abs(frontVotes(first, timesTranspose(second, rotation), [...u.column(2)]));
  return support(one) >= support(other) ? one : other;
}

/** By the leading eigenvectors of the relative rotations (Arie-Nachimson et al., 2012), reweighted. The first is the identity. */
function averageRotations(views: number, pairs: readonly Rays[]): Matrix[] {
  const relatives = pairs.map(relativeRotation);
  let rotations: Matrix[] = [];
  for (let round = 0; round < AVERAGING_ROUNDS; round++) {
    const weights = pairs.map(({ i, j, first }, k) => {
      const misfit =
        round === 0
          ? 0
          : norm(addScaled(1, transposeTimes(rotations[i], rotations[j]), -1, relatives[k]).data);
      return Math.sqrt(first.rows) / (1 + (misfit / ROTATION_NOISE) ** 2);
    });
    const degrees = new Float64Array(views);
    pairs.forEach(({ i, j }, k) => [i, j].forEach((view) => (degrees[view] += weights[k])));
    const whole = new Matrix(3 * views, 3 * views);
    pairs.forEach(({ i, j }, k) =>
      setPair(whole, i, j, scaled(relatives[k], weights[k] / Math.sqrt(degrees[i] * degrees[j]))),
    );
    const { vectors } = largestEigenpairs(symmetricEigen(whole), 3);
    const blocks = Array.from({ length: views }, (_, view) => rowRange(vectors, 3, 3 * view));
    rotations = blocks.map((block) => nearestRotation(timesTranspose(blocks[0], block)));
  }
  return rotations;
}

/** Given the rotations, the baseline is what is in the plane of every two rays. */
function signedDirection({ i, j, first, second }: Rays, rotations: readonly Matrix[]): Direction {
  const [a, b] = [timesTranspose(first, rotations[i]), timesTranspose(second, rotations[j])];
  const planes = crossRows(unitRows(a), unitRows(b));
  const line = [...symmetricEigen(gram(planes)).vectors.column(0)];
  return { i, j, direction: stretched(line, frontVotes(a, b, line) < 0 ? -1 : 1) };
}

export function roughCameras(
  tracks: Matrix,
  calibrations: readonly Matrix[],
  leastMatches: number,
): Poses & { pairs: Matrix; directions: Direction[] } {
  const views = tracks.rows / 2;
  const pairs = matchPairs(tracks, leastMatches);
  requireConnected({ views, pairs });
  const inverses = calibrations.map(inverseOf);
  const rays = pairs.map(({ i, j, block, first, second }) => ({
    i,
    j,
    block: transposeTimes(calibrations[i], times(block, calibrations[j])),
    first: timesTranspose(homogeneous(first), inverses[i]),
    second: timesTranspose(homogeneous(second), inverses[j]),
  }));
  const rotations = averageRotations(views, rays);
  const directions = rays.map((pair) => signedDirection(pair, rotations));
  return {
    rotations,
    centres: locate(views, directions),
    pairs: pairMatrix({ views, pairs }),
    directions,
  };
}

/** Rough cameras from point tracks. */
export const startingCameras = defineMethod({
  name: 'startingCameras',
  summary:
    'Rough cameras from point tracks, from which `refineFundamentalMatrices` and `recoverCameraLocations` can start.',
  returns:
    '`{ rotations, centres, directions, calibration }`, as those take them. The first rotation is the identity.',
  notes: [
    'It averages the rotations of the eight-point estimates, and signs each baseline so that the points are in front of both cameras.',
  ],
  inputs: [sceneInput],
  options: sceneOptions,
  solve(
    [tracks],
    { calibration = [guessCalibration(tracks)], leastMatches },
  ): { rotations: Tensor; centres: Matrix; directions: Tensor; calibration: Tensor } {
    const views = tracks.rows / 2;
    const calibrations = perView(calibration, views);
    const {
      rotations,
      centres,
      directions: known,
    } = roughCameras(tracks, calibrations, leastMatches);
    const directions = new Tensor([views, views, 3]);
    for (const { i, j, direction } of known) {
      directions.data.set(direction, 3 * (i * views + j));
      directions.data.set(stretched(direction, -1), 3 * (j * views + i));
    }
    return {
      rotations: stacked(rotations),
      centres,
      directions,
      calibration: stacked(calibrations),
    };
  },
});
