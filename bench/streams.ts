// npm run bench:streams: the pace and the memory of the streams, on grey frames of 240 x 320.

import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packagePath } from '../lib/core/package.js';
import { Random } from '../lib/core/random.js';
import { Tensor } from '../lib/index.js';
import { NpyStack } from '../lib/io/arrays/npy-stack.js';
import { orPca } from '../lib/rpca/index.js';
import { backgroundStream } from '../lib/vision/index.js';
import { recordVideo } from './problems/videos.js';
import { formatTable } from './table.js';

const [SHORT, LONG] = [1000, 10_000];
const SHAPE = [240, 320];

// The light comes round with the 100 frames that are played again and again.
const light = (level: number, frame: number): number =>
  level * (1 + 0.1 * Math.sin((2 * Math.PI * frame) / 100));
const { video } = recordVideo(new Random(1), 100, { height: SHAPE[0], width: SHAPE[1], light });
const frameAt = (k: number): Tensor => new Tensor(SHAPE, video.asMatrix().row(k % 100));

function row(name: string, seconds: number, megabytes: number[]): string[] {
  const [pace, isFlat] = [LONG / seconds, megabytes[1] <= 1.1 * megabytes[0]];
  return [
    name,
    pace.toFixed(0),
    ...megabytes.map((size) => size.toFixed(0)),
    pace >= 100 && isFlat ? 'met' : 'MISSED',
  ];
}

/** The memory is the most over the first frames, and over the rest. */
function inProcess(name: string, start: () => (frame: Tensor) => unknown): string[] {
  const [started, update, megabytes] = [performance.now(), start(), [0, 0]];
  for (let k = 0; k < LONG; k++) {
    update(frameAt(k));
    const part = Number(k >= SHORT);
    megabytes[part] = Math.max(megabytes[part], process.memoryUsage.rss() / 1e6);
  }
  return row(name, (performance.now() - started) / 1000, megabytes);
}

async function fromFile(
  folder: string,
  count: number,
): Promise<{ seconds: number; megabytes: number }> {
  const path = join(folder, 'video.npy');
  const stack = await NpyStack.open(path, SHAPE, 'u1');
  for (let k = 0; k < count; k++) await stack.append(Uint8ClampedArray.from(frameAt(k).data));
  await stack.commit();
  const probe = `import { peakMegabytes } from '${new URL('memory.ts', import.meta.url).href}'; process.on('exit', () => console.error(peakMegabytes()))`;
  const args = [
    ...process.execArgv,
    '--import',
    `data:text/javascript,${probe}`,
    packagePath('dist/cli/main.js'),
    'background',
    path,
    '--out',
    folder,
  ];
  const started = performance.now();
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  if (status !== 0) throw new Error(stderr);
  return { seconds: (performance.now() - started) / 1000, megabytes: Number(stderr) };
}

const rows = [
  inProcess('backgroundStream', () => {
    const stream = backgroundStream(video);
    return (frame) => stream.update(frame);
  }),
  inProcess('orPca, rank 2', () => {
    const stream = orPca({ rank: 2 });
    return (frame) => stream.update(frame.data);
  }),
];
const folder = mkdtempSync(join(tmpdir(), 'lowrank-bench-'));
try {
  const [short, long] = [await fromFile(folder, SHORT), await fromFile(folder, LONG)];
  rows.push(
    row('lowrank background, file to files', long.seconds, [short.megabytes, long.megabytes]),
  );
} finally {
  rmSync(folder, { recursive: true });
}
console.log(
  formatTable(
    ['Stream', 'Frames a second', `MB to ${SHORT}`, `MB to ${LONG}`, '100 a second, flat'],
    rows,
  ),
);
