// Readers of images and video.

import { Tensor } from '../core/tensor.js';
import { resolveOptions } from '../method/option.js';
import { readDense } from './arrays/entries.js';
import { checkEntries, openNpy, readOpenArray } from './arrays/npy.js';
import { detectFormat } from './detect.js';
import { badFormat, inFile, isFolder } from './files.js';
import { type Picture, pictureToTensor } from './images/picture.js';
import {
  alike,
  filePictures,
  holdsPictures,
  picturesAt,
  stackPictures,
} from './images/sequence.js';
import { loadSource, markMissing } from './load.js';
import {
  type ImageOptions,
  imageOptions,
  type ReadOptions,
  readOptions,
  type ReadSettings,
} from './options.js';
import { asTensor } from './reshape.js';
import { type Source, sourceName, streamSource, warningAloud } from './source.js';

/** A folder of images, a video or an image's pages, as (frame, row, column), and then the channel for colour. */
export async function readImages(path: string, options?: ImageOptions): Promise<Tensor> {
  const settings = resolveOptions('readImages', imageOptions, options);
  return stackPictures(sourceName(path), picturesAt(path, warningAloud(path, settings)), settings);
}

/** (row, column), or (row, column, 3) for colour, with the values as stored: up to 255 or 65535. */
export async function readImage(path: string, options?: ImageOptions): Promise<Tensor> {
  const settings = resolveOptions('readImage', imageOptions, options);
  const found: Picture[] = [];
  for await (const picture of alike(
    sourceName(path),
    picturesAt(path, warningAloud(path, settings)),
    settings.grey,
  ))
    if (found.push(picture) > 1)
      throw badFormat(sourceName(path), 'it holds more than one picture; use readImages');
  return inFile(sourceName(path), () => pictureToTensor(found[0], settings.grey));
}

function* slices({ shape, data }: Tensor): Generator<Tensor, void> {
  const length = data.length / shape[0];
  for (let at = 0; at < data.length; at += length)
    yield new Tensor(shape.length > 1 ? shape.slice(1) : [1], data.slice(at, at + length));
}

async function* tensorsOf(
  name: string,
  pictures: AsyncIterable<Picture>,
  { grey = false }: ReadSettings,
): AsyncGenerator<Tensor, void> {
  for await (const picture of alike(name, pictures, grey)) yield pictureToTensor(picture, grey);
}

async function* fileFrames(source: Source): AsyncGenerator<Tensor, void> {
  const { name, settings } = source;
  const format = await detectFormat(source);
  if (holdsPictures(format)) yield* tensorsOf(name, filePictures(source), settings);
  else if (format !== 'npy') {
    const data = await loadSource(source, format, { expects: 'table' });
    yield* slices(inFile(name, () => asTensor(data, settings)));
  } else {
    const array = await openNpy(source);
    const [count = 1, ...shape] = array.shape;
    if (array.fortranOrder || shape.includes(0)) return yield* slices(await readOpenArray(array));
    const type = checkEntries(array);
    for (let k = 0; k < count; k++) yield await readDense(array, type, shape, false);
  }
}

/** One frame at a time, in memory that does not grow for a video, a folder or a .npy in C order. */
export async function* readFrames(
  path: string,
  options?: ReadOptions,
): AsyncGenerator<Tensor, void> {
  const settings = warningAloud(path, resolveOptions('readFrames', readOptions, options));
  const frames = (await isFolder(path))
    ? tensorsOf(path, picturesAt(path, settings), settings)
    : streamSource(path, settings, fileFrames);
  for await (const frame of frames) yield asTensor(markMissing(frame, settings), settings);
}
