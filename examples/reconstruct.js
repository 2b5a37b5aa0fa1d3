// From point tracks to a PLY of cameras (red) and points (grey).
//
//     node examples/reconstruct.js TRACKS OUT.ply [CALIBRATION]
//
// TRACKS has rows x and y for each view and a column per point, with NaN where a point is not seen.
// CALIBRATION is the 3 x 3 matrix K.

import { Matrix } from 'lowrank';
import { readTable, writePly } from 'lowrank/io';
import { reconstructScene } from 'lowrank/vision';

if (process.argv.length < 4) {
  console.error('usage: node reconstruct.js TRACKS OUT.ply [CALIBRATION]');
  process.exit(2);
}
const [tracksPath, outPath] = process.argv.slice(2);
const calibrationPath = process.argv.at(4);

const calibration = calibrationPath === undefined ? undefined : await readTable(calibrationPath);
const { centres, points, undetermined, reprojectionError } = reconstructScene(
  await readTable(tracksPath),
  { calibration },
);

const unseen = new Set(undetermined);
const places = [...centres.toArray(), ...points.toArray().filter((_, point) => !unseen.has(point))];
const colours = places.map((_, k) => (k < centres.rows ? [220, 40, 40] : [160, 160, 160]));
await writePly(outPath, { points: Matrix.from(places), colours: Matrix.from(colours) });
console.log(
  `${centres.rows} cameras, ${places.length - centres.rows} points, median reprojection error ${reprojectionError.toPrecision(3)}`,
);
