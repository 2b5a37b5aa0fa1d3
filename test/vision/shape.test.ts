import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import {
  depthError,
  hills,
  normalError,
  placeOf,
  shinyBall,
} from '../../bench/problems/surfaces.js';
import { mapTensor } from '../../bench/problems/tensors.js';
import { Random } from '../../lib/core/random.js';
import { Matrix, multiply, solvePositiveDefinite, Tensor } from '../../lib/index.js';
import { readNpy, writeNpy, writePng } from '../../lib/io/index.js';
import { rowRange } from '../../lib/linalg/dense.js';
import {
  depthMesh,
  integrateNormals,
  photometricStereo,
  sblPhotometricStereo,
} from '../../lib/vision/index.js';
import { expectClose, expectError } from '../support/checks.js';
import { cli, cliJson, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const ball = shinyBall(new Random(1), 30, 0, 40);
const { images, lights, mask } = ball;

test("a ball's normals integrate to a ball, in few steps, beside another piece", () => {
  const { depth, iterations } = integrateNormals(ball.normals);
  const heights = mask.data.map(
    (inside, pixel) => inside && 19.5 * Math.sqrt(1 - Math.hypot(...placeOf(pixel, 40)) ** 2),
  );
  const least = Math.min(...heights.filter(Boolean));
  expectClose(
    depth.data,
    heights.map((height) => height && height - least),
    0.01,
  );
  expect(iterations).toBeLessThan(25);
  const halves = integrateNormals(ball.normals, {
    mask: mapTensor(mask, (inside, pixel) => (pixel % 40 === 20 ? 0 : inside)),
  });
  expect(halves.converged).toBe(true);
  expect(halves.depth.get([20, 25]) - halves.depth.get([20, 35])).toBeCloseTo(
    depth.get([20, 25]) - depth.get([20, 35]),
    1,
  );
});

test('one pixel agrees with the dense form of sparse Bayesian learning', () => {
  const [a, y] = [
    rowRange(lights, 8),
    Matrix.from([0.9, 1, 1.1, 0.2, 3, 1, 0.7, 1.3].map((value) => [value])),
  ];
  const prior = multiply(a, a, { transposeB: true });
  let gamma = Array(8).fill(1);
  const inverse = () =>
    solvePositiveDefinite(
      Matrix.generate(8, 8, (i, j) => 1e6 * prior.get(i, j) + (i === j ? gamma[i] + 0.01 : 0)),
      Matrix.identity(8),
    );
  for (let round = 0; round < 10; round++) {
    const [s, sy] = [inverse(), multiply(inverse(), y)];
    gamma = gamma.map((g, i) => (g * sy.data[i]) ** 2 + g - g * g * s.get(i, i));
  }
  const fit = sblPhotometricStereo(new Tensor([8, 1, 1], y.data), a, {
    lambda: 0.01,
    shadow: 0,
    maxIterations: 1,
  });
  expectClose(
    fit.normals.data.map((entry) => entry * fit.albedo.data[0]),
    multiply(a, multiply(inverse(), y), { transposeA: true }).data.map((x) => 1e6 * x),
    1e-5,
  );
});

test('pixels with under three usable values are flagged', () => {
  const dark = mapTensor(images, (value, p) => (p % 1600 === 820 && p > 3200 ? 0 : value));
  const { undetermined, normals } = photometricStereo(dark, { lights, mask });
  expect([
    undetermined.data.indexOf(1),
    undetermined.data.lastIndexOf(1),
    normals.data.every(Number.isFinite),
  ]).toEqual([820, 820, true]);
});

test('bad lights and masks are named', () => {
  expectError(
    () => photometricStereo(images, { lights: rowRange(lights, 29) }),
    'SHAPE_MISMATCH',
    '30 images and 29 lights',
  );
  expectError(
    () =>
      sblPhotometricStereo(
        images,
        Matrix.generate(30, 3, (k, axis) => [Math.sin(k), 0, 1][axis]),
      ),
    'INVALID_INPUT',
    'coplanar',
  );
  expectError(
    () => photometricStereo(images, { lights, mask: new Matrix(4, 5) }),
    'SHAPE_MISMATCH',
    'mask is 4 x 5',
  );
  expectError(
    () => photometricStereo(images, { lights, intensities: new Matrix(30, 1) }),
    'INVALID_INPUT',
    'above 0',
  );
  expectError(
    () => photometricStereo(images, { method: 'l1PhotometricStereo' }),
    'INVALID_OPTION',
    'needs the option lights',
  );
});

test('a mesh has two triangles for each square, which face the camera', () => {
  const { points, triangles } = depthMesh({
    depth: [
      [0, 0, 0],
      [0, 0, 0],
    ],
  });
  expect([points.rows, triangles.length]).toEqual([6, 12]);
  for (let at = 0; at < 12; at += 3) {
    const [a, b, c] = [0, 1, 2].map((k) => points.row(triangles[at + k]));
    expect((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])).toBe(1);
  }
});

test('lowrank stereo reads a folder of 16-bit colour photographs, with its mask among them', async () => {
  const folder = file('ball');
  mkdirSync(folder);
  const [tint, strengths] = [
    [1, 0.5, 0.25],
    Matrix.generate(30, 3, (k, c) => 1 + 0.4 * Math.sin(k + c)),
  ];
  for (let k = 0; k < 30; k++) {
    const picture = Matrix.generate(1600, 3, (pixel, c) =>
      Math.round(2e4 * tint[c] * strengths.get(k, c) * images.data[1600 * k + pixel]),
    );
    await writePng(`${folder}/${k + 1}.png`, new Tensor([40, 40, 3], picture.data), { bits: 16 });
  }
  await writePng(
    `${folder}/mask.png`,
    mapTensor(mask, (inside) => 255 * inside),
  );
  for (const [name, table] of Object.entries({ lights, strengths }))
    writeFileSync(
      `${folder}/${name}.txt`,
      table
        .toArray()
        .map((row) => row.join(' '))
        .join('\r\n'),
    );
  const flags = [
    '--lights',
    `${folder}/lights.txt`,
    '--intensities',
    `${folder}/strengths.txt`,
    '--mask',
    `${folder}/mask.png`,
  ];
  const { pixels } = cliJson(
    'stereo',
    folder,
    ...flags,
    '--out',
    file('out'),
    '--report',
    file('r.html'),
  );
  expect(normalError(await readNpy(file('out/normals.npy')), ball)).toBeLessThan(0.5);
  const albedo = await readNpy(file('out/albedo.npy'));
  expectClose(
    [0, 1, 2].map((c) => albedo.get([20, 20, c])),
    [16_000, 8000, 4000],
    0.03,
  );
  const [header, body] = readFileSync(file('out/mesh.ply'), 'latin1').split('end_header\n');
  expect(body.length).toBe(15 * pixels + 13 * Number(/element face (\d+)/.exec(header)[1]));
});

test.each(['utf8', 'utf16le'])(
  'filenames.txt in %s gives the order of the photographs',
  async (encoding) => {
    const folder = file(encoding);
    mkdirSync(folder);
    const names = Array.from({ length: lights.rows }, (_, k) => `é${lights.rows - k}.png`);
    const levels = mapTensor(images, (level) => Math.min(Math.round(100 * level), 255)).asMatrix();
    for (const [k, name] of names.entries())
      await writePng(`${folder}/${name}`, new Tensor([40, 40], levels.row(k)));
    writeFileSync(`${folder}/filenames.txt`, `\ufeff${names.join(' \r\n')}\r\n`, encoding);
    await writeNpy(`${folder}-lights.npy`, lights);
    cliJson('stereo', folder, '--lights', `${folder}-lights.npy`, '--out', `${folder}-out`);
    expect(normalError(await readNpy(`${folder}-out/normals.npy`), ball)).toBeLessThan(3);
  },
);

test('lowrank stereo with no lights says what is left open', async () => {
  const scene = hills(new Random(2), 6, 0.002);
  await writeNpy(file('hills.npy'), scene.images);
  expect(cli('stereo', file('hills.npy'), '--out', file('hills')).stderr).toContain('bas-relief');
  const depth = await readNpy(file('hills/depth.npy'));
  expect([depthError(depth, scene.depth) < 1, depth.get([16, 16]) > depth.get([0, 0])]).toEqual([
    true,
    true,
  ]);
});
