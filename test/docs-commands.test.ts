// Runs the commands that the manual shows, on generated files of the names that it uses.

import { spawnSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { ringScene } from '../bench/problems/cameras.js';
import { hills } from '../bench/problems/surfaces.js';
import { tumblingBodies, union } from '../bench/problems/unions.js';
import { Random } from '../lib/core/random.js';
import { Tensor } from '../lib/index.js';
import { writeData, writePng } from '../lib/io/index.js';
import { CLI, node, requireProgram, ROOT, scratchFolder } from './support/files.js';
import { samplesIn } from './support/pages.js';
import { SAMPLES } from './support/samples.js';

const file = scratchFolder();
const random = new Random(1);

async function writeFolder(name, { data, rows }, shape, range) {
  mkdirSync(file(name));
  for (let k = 0; k < rows; k++) {
    const picture = new Tensor(
      shape,
      data.slice((k * data.length) / rows, ((k + 1) * data.length) / rows),
    );
    await writePng(file(`${name}/${k}.png`), picture, { range, bits: 16 });
  }
}

beforeAll(async () => {
  const [scene, lit] = [ringScene(random, 6, 40, 0.3), hills(random, 6, 0.005, 0, 12)];
  const arrays = {
    'survey.csv': SAMPLES.denseWithGaps(),
    'sensors.csv': SAMPLES.denseWithGaps(),
    'spectra.csv': SAMPLES.samples(),
    'tracks.npy': tumblingBodies(random, 3, 20, 8, 0.001).data,
    'views.npy': scene.tracks,
    'calibration.csv': scene.calibration,
    'cube.npy': SAMPLES.tensorWithGaps(),
    'train.tns': SAMPLES.observedTensor(),
    'test.tns': SAMPLES.observedTensor(),
  };
  for (const [name, data] of Object.entries(arrays)) await writeData(file(name), data);
  const ratings = 'user,film,stars\nann,dune,5\nann,heat,3\nbob,dune,4\nbob,up,2\ncy,heat,4\n';
  for (const name of ['train.csv', 'test.csv']) file(name, ratings);
  await writeFolder('faces', union(random, 36, 10, 2, 5).data, [6, 6], [-4, 4]);
  await writeFolder('cat', lit.images.asMatrix(), [12, 12], [0, 2]);
  await writePng(file('cat/mask.png'), new Tensor([12, 12], new Float64Array(144).fill(255)));
  file('cat/light_directions.txt', lit.lights.toArray().join('\n').replaceAll(',', ' '));
  file('cat/light_intensities.txt', '1\n'.repeat(6));
});

const commands = samplesIn('sh').flatMap(({ source }) =>
  source
    .split('\n')
    .filter((line) => /^(lowrank|node) /.test(line))
    .map((line) => line.replace(/\s+#.*/, '')),
);

test.for(commands)('%s', (command, context) => {
  const [program, ...args] = command.split(' ');
  for (const name of args.filter((arg) => arg.endsWith('.mp4'))) {
    const clip = '-y -f lavfi -i testsrc=size=32x24:duration=1 -c:v mpeg4';
    spawnSync(requireProgram(context, 'ffmpeg'), [...clip.split(' '), file(name)]);
  }
  const script = program === 'node' ? join(ROOT, args.shift()) : CLI;
  const { status, stdout, stderr } = node([script, ...args], { cwd: file('') });
  expect(status, stderr).toBe(0);
  expect(stdout).toMatch(/\S/);
  expect(stdout).not.toMatch(/NaN|undefined/);
});
