import { LowRankError, Matrix } from '../../../lib/index.js';
import { asColumn, times } from '../../../lib/linalg/dense.js';
import { magnitudeQuantile } from '../../../lib/optim/robust-scale.js';
import type { Reconstruction } from '../../../lib/vision/geometry/reconstruct-scene.js';
import { photometricStereo, reconstructScene } from '../../../lib/vision/index.js';
import { normalError } from '../../problems/surfaces.js';
import { arrayNames, readArrays } from '../arrays.js';
import {
  type DataSet,
  endingIn,
  type Family,
  type Measure,
  type Result,
  timed,
} from '../family.js';

const ANGLE: Measure = { title: 'Mean angle of the normals, in degrees', better: 'lower' };
const REPROJECTION: Measure = { title: 'Median reprojection error, in pixels', better: 'lower' };

async function scoreStereo(set: DataSet): Promise<Result> {
  const [images, directions, normals, mask] = await readArrays(
    set.path,
    'images',
    'lights',
    'normals',
    'mask',
  );
  const lights = directions.asMatrix();
  const [found, seconds] = timed(() => photometricStereo(images, { lights, mask }));
  const score = normalError(found.normals, { images, lights, normals, mask });
  return { name: set.name, measure: ANGLE, score, seconds, ...set.recorded() };
}

function reproject(
  tracks: Matrix,
  calibration: Matrix,
  { rotations, centres, points }: Reconstruction,
) {
  const errors: number[] = [];
  const behind = new Set<number>();
  for (let view = 0; view < centres.rows; view++) {
    const inverse = Matrix.generate(3, 3, (i, j) => rotations.get([view, j, i]));
    const camera = times(calibration, inverse);
    for (let point = 0; point < points.rows; point++) {
      const [u, v] = [tracks.get(2 * view, point), tracks.get(2 * view + 1, point)];
      if (Number.isNaN(u)) continue;
      const offset = points.row(point).map((value, k) => value - centres.get(view, k));
      const [x, y, depth] = times(camera, asColumn(offset)).data;
      errors.push(Math.hypot(x / depth - u, y / depth - v));
      if (depth <= 0) behind.add(point);
    }
  }
  const squares = errors.reduce((total, error) => total + error ** 2, 0);
  return {
    score: magnitudeQuantile(Float64Array.from(errors), 0.5),
    // The median alone would hide a scene that is nearly half wrong.
    details: {
      RMS: Math.sqrt(squares / errors.length).toFixed(2),
      'Points behind a camera': `${behind.size} of ${points.rows}`,
    },
  };
}

async function scoreCameras(set: DataSet): Promise<Result> {
  const arrays = await readArrays(set.path, 'tracks', 'K', 'reference_error');
  const [tracks, calibration, reference] = arrays.map((array) => array.asMatrix());
  const { released, peers } = set.recorded();
  const row = {
    name: set.name,
    measure: REPROJECTION,
    released,
    peers: { ...peers, reference: reference.data[0] },
  };
  try {
    const [scene, seconds] = timed(() => reconstructScene(tracks, { calibration }));
    return { ...row, seconds, ...reproject(tracks, calibration, scene) };
  } catch (error) {
    // To refuse real tracks is a loss, which belongs in the table.
    if (!(error instanceof LowRankError)) throw error;
    return { ...row, score: NaN, details: { Refused: error.message.split(':')[0] } };
  }
}

export const shape: Family = {
  folder: 'shape',
  title: 'Shape',
  about: `\`photometricStereo\` is given photographs, their lights and the object's mask. \`reconstructScene\` is given tracks from a film, and the camera's calibration;
\`reference\` is the scene that comes with the tracks.`,
  setIn: endingIn('.npz'),
  quick: [],
  async run(set) {
    const hasTracks = (await arrayNames(set.path)).includes('tracks');
    return [await (hasTracks ? scoreCameras(set) : scoreStereo(set))];
  },
};
