// Damages a generated picture in two ways, and mends each with no options.
//
//     node examples/picture.js OUT.png

import { complete, Matrix, robustPca, Tensor } from 'lowrank';
import { writePng } from 'lowrank/io';

if (process.argv.length !== 3) {
  console.error('usage: node picture.js OUT.png');
  process.exit(2);
}
const [SIDE, GAP] = [200, 12];

/** @type {(at: number, colour: number) => number} */
const thread = (at, colour) =>
  0.5 + 0.25 * Math.sign(Math.sin(at / 13 + 2 * colour)) + 0.2 * Math.sin(at / (4 + colour));
// A tartan: each row holds red, green and blue for each pixel.
const cloth = Matrix.generate(SIDE, 3 * SIDE, (row, k) => {
  const [across, down] = [thread(Math.floor(k / 3), k % 3), thread(row, k % 3)];
  return 0.35 * (across + down) + 0.3 * across * down;
});

let state = 1;
const uniform = () => (state = (48_271 * state) % 2_147_483_647) / 2_147_483_647;

/** @type {(share: number, spoil: () => number) => Matrix} */
function damaged(share, spoil) {
  const copy = cloth.clone();
  for (let at = 0; at < copy.data.length; at += 3)
    if (uniform() < share) copy.data.set([spoil(), spoil(), spoil()], at);
  return copy;
}
const withGaps = damaged(0.75, () => NaN);
const corrupt = damaged(0.2, uniform);
const panels = [
  withGaps,
  complete(withGaps).toDense(),
  corrupt,
  robustPca(corrupt).lowRank.toDense(),
];

const width = panels.length * (SIDE + GAP) - GAP;
const picture = new Tensor([SIDE, width, 3]);
picture.data.fill(1);
panels.forEach((panel, k) => {
  for (let row = 0; row < SIDE; row++) {
    const levels = panel.row(row).map((level) => (Number.isNaN(level) ? 1 : level));
    picture.data.set(levels, 3 * (row * width + k * (SIDE + GAP)));
  }
});
await writePng(process.argv[2], picture, { range: [0, 1], bits: 8 });

/** @type {(mended: Matrix) => number} */
const worstError = ({ data }) =>
  data.reduce((most, level, at) => Math.max(most, Math.abs(level - cloth.data[at])), 0);
console.log(
  `largest errors: ${[panels[1], panels[3]].map((panel) => worstError(panel).toExponential(0)).join(' and ')}`,
);
