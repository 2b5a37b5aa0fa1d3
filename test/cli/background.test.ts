import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { corrupt, gaussianProduct } from '../../bench/problems/generators.js';
import { fMeasure, recordVideo } from '../../bench/problems/videos.js';
import { Random } from '../../lib/core/random.js';
import { Tensor } from '../../lib/index.js';
import { readImage, readNpy, writeNpy, writePng } from '../../lib/io/index.js';
import { subtractBackground } from '../../lib/vision/index.js';
import { expectClose } from '../support/checks.js';
import { cli, cliJson, requireData, requireProgram, scratchFolder } from '../support/files.js';

const file = scratchFolder();

test('a video longer than the opening streams to the result of the library', async () => {
  const { video, truth } = recordVideo(new Random(1), 320, { height: 24, width: 32 });
  await writeNpy(file('long.npy'), video);
  const record = cliJson(
    'background',
    file('long.npy'),
    '--out',
    file('long'),
    '--report',
    file('long.html'),
  );
  expect(record).toMatchObject({
    shape: [320, 24, 32],
    method: 'trackBackground',
    converged: true,
  });
  const expected = subtractBackground(video);
  expect(await readNpy(file('long/mask.npy'))).toEqual(expected.mask);
  expectClose(await readNpy(file('long/background.npy')), expected.background, 1e-6);
  expect((await readImage(file('long/comparison.png'))).shape).toEqual([80, 104]);
  expect(readFileSync(file('long.html'), 'utf8')).toContain('What moves');

  cliJson(
    'background',
    file('long.npy'),
    '--out',
    file('whole'),
    '--method',
    'fixedRankFfp',
    '--rank',
    '1',
  );
  expect(fMeasure(await readNpy(file('whole/mask.npy')), truth)).toBeGreaterThan(0.9);
  expect(
    cli('background', file('long.npy'), '--out', file('cut'), '--max-iterations', '2').stderr,
  ).toContain('did not converge');
  expect(cli('background', file('long.npy'), '--out', file('cut'), '--rank', '2').stderr).toContain(
    "no option 'rank'",
  );
});

test('a frame of another size is named, and nothing is left behind', async () => {
  mkdirSync(file('frames'));
  const black = Buffer.concat([Buffer.from('P5\n4 4\n255\n'), Buffer.alloc(16)]);
  for (let k = 0; k < 305; k++) file(`frames/${k}.pgm`, black);
  await writePng(file('frames/305.png'), new Tensor([4, 5]));
  const { status, stderr } = cli('background', file('frames'), '--out', file('mixed'));
  expect([status, stderr]).toEqual([2, expect.stringContaining('305.png is 4 x 5')]);
  expect(readdirSync(file('mixed'))).toEqual([]);
  expect(
    cli('background', file('table.csv', '1,2\n3,4\n'), '--out', file('flat')).stderr,
  ).toContain('(frame, row, column)');
  expect(existsSync(file('flat'))).toBe(false);
});

test('a colour video goes through ffmpeg', (context) => {
  requireProgram(context, 'ffmpeg');
  const { shape, movingShare } = cliJson(
    'background',
    requireData(context, 'i2r-escalator/escalator.avi'),
    '--out',
    file('escalator'),
  );
  expect(shape).toEqual([198, 130, 160, 3]);
  expect(movingShare).toBeGreaterThan(0.002);
  expect(movingShare).toBeLessThan(0.05);
});

test('rpca reads a prior and features from files', async () => {
  const truth = gaussianProduct(new Random(2), 40, 30, 2);
  await writeNpy(file('truth.npy'), truth);
  await writeNpy(file('zero.npy'), new Tensor([30]));
  await writeNpy(file('data.npy'), corrupt(new Random(3), truth, 0.3));
  const side = ['--row-features', file('truth.npy'), '--prior', file('zero.npy')];
  expect(cliJson('rpca', file('data.npy'), '--out', file('side'), ...side)).toMatchObject({
    method: 'pcps',
    rank: 2,
  });
});
