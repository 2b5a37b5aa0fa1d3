// The pictures of a folder, a video or an image with pages, which must all be alike.

import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { LowRankError } from '../../core/errors.js';
import { requireMemory } from '../../core/memory.js';
import { Tensor, volume } from '../../core/tensor.js';
import { detectFormat, type Format } from '../detect.js';
import { badFormat, fileError, inFile, isFolder, requirePath } from '../files.js';
import type { ReadSettings } from '../options.js';
import { type Source, streamSource } from '../source.js';
import { netpbmPictures } from './netpbm.js';
import { copyPicture, type Picture, pictureShape } from './picture.js';
import { rasterPictures } from './raster.js';
import { videoPictures } from './video.js';

const IMAGE_NAME = /^[^.].*\.(png|jpe?g|tiff?|webp|p[bgpn]m|pam|bmp)$/i;

export const holdsPictures = (format: Format): boolean =>
  ['image', 'netpbm', 'video'].includes(format);

export async function* filePictures(source: Source): AsyncGenerator<Picture, void> {
  const { name, bytes } = source;
  const format = await detectFormat(source);
  if (!holdsPictures(format)) throw badFormat(name, 'this is not an image or a video');
  if (!/\S/.test((await bytes.peek(64)).toString('latin1')))
    throw badFormat(name, 'the file is empty');
  if (format === 'netpbm') yield* netpbmPictures(name, bytes);
  else yield* format === 'video' ? videoPictures(source) : rasterPictures(source);
}

/** The paths of a folder's images in natural order, so that frame2 comes before frame10. */
export async function listImages(folder: string): Promise<string[]> {
  requirePath(folder);
  const entries = await readdir(folder, { withFileTypes: true }).catch((error: unknown) => {
    throw fileError('read', folder, error);
  });
  const names = entries
    .filter((entry) => !entry.isDirectory() && IMAGE_NAME.test(entry.name))
    .map(({ name }) => name);
  if (names.length === 0)
    throw badFormat(folder, 'the folder has no PNG, JPEG, TIFF, WebP, PGM, PPM or BMP image');
  return names
    .sort()
    .sort(new Intl.Collator('en', { numeric: true }).compare)
    .map((name) => join(folder, name));
}

export async function* picturesAt(
  path: string,
  settings: ReadSettings,
): AsyncGenerator<Picture, void> {
  if (!(await isFolder(path))) return yield* streamSource(path, settings, filePictures);
  const files = await listImages(path);
  for (const [k, file] of files.entries()) {
    yield* streamSource(file, { ...settings, onProgress: undefined }, filePictures);
    settings.onProgress?.((k + 1) / files.length);
  }
}

export async function* alike(
  name: string,
  pictures: AsyncIterable<Picture>,
  grey: boolean,
): AsyncGenerator<Picture, void> {
  const kindOf = ({ height, width, channels, samples }: Picture): string =>
    `${height} x ${width}, ${8 * samples.BYTES_PER_ELEMENT}-bit ${grey || channels === 1 ? 'grey' : 'colour'}`;
  let first: { name: string; kind: string } | undefined;
  for await (const picture of pictures) {
    const kind = kindOf(picture);
    first ??= { name: picture.name, kind };
    if (kind !== first.kind) {
      const advice =
        kind.replace('colour', 'grey') === first.kind.replace('colour', 'grey')
          ? '; the option grey (--grey) makes all grey'
          : '';
      throw new LowRankError(
        'SHAPE_MISMATCH',
        `${picture.name} is ${kind}, but ${first.name} is ${first.kind}${advice}`,
      );
    }
    yield picture;
  }
  if (!first) throw badFormat(name, 'it holds no picture');
}

/** (frame, row, column), and then the channel for colour. */
export async function stackPictures(
  name: string,
  pictures: AsyncIterable<Picture>,
  { grey = false }: ReadSettings,
): Promise<Tensor> {
  const all: Picture[] = [];
  for await (const picture of alike(name, pictures, grey)) {
    const count = all.push(picture);
    inFile(name, () =>
      requireMemory(`holding ${count} frames`, count * volume(pictureShape(picture, grey))),
    );
  }
  const stack = inFile(name, () => new Tensor([all.length, ...pictureShape(all[0], grey)]));
  const frames = stack.asMatrix();
  all.forEach((picture, k) => copyPicture(picture, grey, frames.row(k)));
  return stack;
}
