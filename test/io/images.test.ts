import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Tensor } from '../../lib/index.js';
import {
  readData,
  readFrames,
  readImage,
  readImages,
  readNpy,
  writeNpy,
  writePng,
} from '../../lib/io/index.js';
import { expectClose, expectRejection } from '../support/checks.js';
import { python, requireData, requireProgram, runModule, scratchFolder } from '../support/files.js';

const file = scratchFolder();
const ramp = (shape, step = 1) =>
  new Tensor(
    shape,
    new Tensor(shape).data.map((_, p) => p * step),
  );
const bytes = (text) => Buffer.from(text, 'latin1');

async function collect(frames) {
  const all = [];
  for await (const frame of frames) all.push(frame);
  return all;
}

test("it reads Pillow's images with their stored values", async (context) => {
  python(
    context,
    `
import os
from PIL import Image
os.chdir('${file('')}')
grey, colour = np.arange(12, dtype='u1').reshape(3, 4), np.arange(36, dtype='u1').reshape(3, 4, 3)
for kind in 'png', 'tif', 'ppm':
    Image.fromarray(grey).save('grey.' + kind)
    Image.fromarray(colour).save('colour.' + kind)
    Image.fromarray(grey.astype('i4' if kind == 'ppm' else 'u2') * 5001).save('deep.' + kind)
Image.fromarray(np.dstack([colour, grey])).save('alpha.png')
Image.fromarray(grey).save('pages.tif', save_all=True, append_images=[Image.fromarray(grey + 12)])
Image.fromarray(grey.astype('f4')).save('float.tif')
turned = Image.Exif()
turned[274] = 6
Image.fromarray(np.rot90(grey)).save('turned.jpg', quality=100, exif=turned)`,
  );
  for (const kind of ['png', 'tif', 'ppm']) {
    expect(await readImage(file(`grey.${kind}`))).toEqual(ramp([3, 4]));
    expect(await readImage(file(`colour.${kind}`))).toEqual(ramp([3, 4, 3]));
    expect(await readImage(file(`deep.${kind}`))).toEqual(ramp([3, 4], 5001));
  }
  expect(await readImage(file('alpha.png'))).toEqual(ramp([3, 4, 3]));
  expect(await readImages(file('pages.tif'))).toEqual(ramp([2, 3, 4]));
  expectClose(await readImage(file('turned.jpg')), ramp([3, 4]), 1, 1);
  expect((await readImage(file('colour.png'), { grey: true })).data[0]).toBeCloseTo(
    0.587 + 2 * 0.114,
    12,
  );
  await expectRejection(readImage(file('float.tif')), 'BAD_FORMAT', '.npy');
  await expectRejection(readImage(file('pages.tif')), 'BAD_FORMAT', 'readImages');
});

test.each([
  ['P2\n# note\n2 1\n300\n7\n300\n', [7, 300]],
  ['P5 2 1 255\n\n ', [10, 32]],
  ['P1\n2 1\n10', [0, 1]],
  ['P4\n2 1\n\x80', [0, 1]],
])('it reads Netpbm: %j', async (text, samples) => {
  expect([...(await readImage(file('a.pnm', bytes(text)))).data]).toEqual(samples);
});

test('damaged images are refused', async () => {
  await writePng(file('whole.png'), ramp([200, 200], Math.PI));
  const cut = readFileSync(file('whole.png'));
  await expectRejection(
    readImage(file('cut.png', cut.subarray(0, cut.length / 2))),
    'BAD_FORMAT',
    'cut.png',
  );
  await expectRejection(
    readImage(file('a.pgm', 'P5 30000 30000 255\nab')),
    'BAD_FORMAT',
    'cut short',
  );
  await expectRejection(readImage(file('a.pgm', '')), 'BAD_FORMAT', 'empty');
});

test('PNG keeps whole numbers at 8 or 16 bits, and stretches the rest', async () => {
  for (const image of [ramp([3, 4]), ramp([3, 4], 5001), ramp([3, 4, 3]), ramp([3, 4, 3], 1801)]) {
    await writePng(file('out.png'), image);
    expect(await readImage(file('out.png'))).toEqual(image);
  }
  await writePng(file('out.png'), [[-1, NaN, -0.6, 1]]);
  expect([...(await readImage(file('out.png'))).data]).toEqual([0, 0, 51, 255]);
  await writePng(file('out.png'), [[-1, 0.2, 2]], { range: [0, 1], bits: 16 });
  expect([...(await readImage(file('out.png'))).data]).toEqual([0, 13107, 65535]);
});

test('a folder is read in natural order, and an odd frame is named', async () => {
  mkdirSync(file('frames'));
  for (const k of [10, 2, 1]) await writePng(file(`frames/f${k}.png`), [[k, 0]]);
  file('frames/notes.txt', 'x');
  file('frames/._f1.png', 'x');
  expect(await readData(file('frames'))).toEqual(
    new Tensor([3, 1, 2], Float64Array.of(1, 0, 2, 0, 10, 0)),
  );
  expect((await collect(readFrames(file('frames')))).map(({ data }) => data[0])).toEqual([
    1, 2, 10,
  ]);
  await writePng(file('frames/f3.png'), [[1], [2]]);
  await expectRejection(
    readImages(file('frames')),
    'SHAPE_MISMATCH',
    /f3.png is 2 x 1.*f1.png is 1 x 2/,
  );
});

test('an array streams by its first axis', async () => {
  await writeNpy(file('video.npy'), ramp([3, 2, 2]));
  const frames = await collect(readFrames(file('video.npy'), { missing: 9 }));
  expect([frames.length, frames[2]]).toEqual([
    3,
    new Tensor([2, 2], Float64Array.of(8, NaN, 10, 11)),
  ]);
});

test('video is read through ffmpeg, whatever its name', async (context) => {
  requireProgram(context, 'ffmpeg');
  const video = ramp([5, 4, 6]);
  execFileSync(
    'ffmpeg',
    `-v error -f rawvideo -pix_fmt gray -s 6x4 -i - -c:v ffv1 ${file('clip.mkv')}`.split(' '),
    { input: Uint8Array.from(video.data) },
  );
  const clip = readFileSync(file('clip.mkv'));
  expect(await readImages(file('-i $(x) %d:a.mkv', clip))).toEqual(video);
  expect(await readImages(file('clip.gz', gzipSync(clip)))).toEqual(video);
  for await (const frame of readFrames(file('clip.mkv'))) {
    expect(frame).toEqual(ramp([4, 6]));
    break;
  }
  await expectRejection(
    readImages(file('list.avi', "ffconcat version 1.0\nfile 'clip.mkv'\n")),
    'BAD_FORMAT',
    'ffmpeg cannot',
  );
});

test('with no ffmpeg, the message says how to get it', () => {
  const source = `import { readImages } from 'lowrank/io'; await readImages('${file('a.avi', 'x')}').catch((e) => console.log(e.message));`;
  expect(runModule(source, { PATH: file('') }).stdout).toContain('apt install ffmpeg');
});

test('image support loads only when it is used', () => {
  const source = `const io = await import('lowrank/io');
    const loaded = () => console.log(process.report.getReport().sharedObjects.some((name) => name.includes('sharp')));
    await io.readData('${file('a.csv', '0.5,1\n2,3\n')}'); loaded();
    await io.writePng('${file('a.png')}', [[1]]); loaded();`;
  expect(runModule(source).stdout).toBe('false\ntrue\n');
});

test('real images and video are read whole', async (context) => {
  requireProgram(context, 'ffmpeg');
  expect((await readImages(requireData(context, 'yale-b/yaleB01'))).shape).toEqual([64, 192, 168]);
  const video = await readImages(requireData(context, 'i2r-escalator/escalator.avi'), {
    grey: true,
  });
  const { shape, data } = await readNpy(requireData(context, 'i2r-escalator/frames.npy'));
  expect(video.shape).toEqual(shape);
  expect(
    data.reduce((sum, x, p) => sum + Math.abs(x - video.data[p]), 0) / data.length,
  ).toBeLessThan(2);
});
