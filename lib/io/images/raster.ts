// PNG, JPEG, TIFF and WebP through sharp, which loads only when an image is used.

import type Sharp from 'sharp';
import { LowRankError, messageOf } from '../../core/errors.js';
import { badFormat } from '../files.js';
import type { Source } from '../source.js';
import { type Picture, withoutAlpha } from './picture.js';

const MAX_FILE_BYTES = 2 ** 31;

async function loadSharp(): Promise<typeof Sharp> {
  try {
    return (await import('sharp')).default;
  } catch (cause) {
    throw new LowRankError(
      'BACKEND_UNAVAILABLE',
      'images need the package sharp, which does not load; mend it with: npm install --include=optional sharp',
      { cause },
    );
  }
}

function colourspace(isWide: boolean, channels: number): string {
  if (isWide) return channels < 3 ? 'grey16' : 'rgb16';
  return channels < 3 ? 'b-w' : 'srgb';
}

/** Each page of an image, upright, with its samples untouched by any colour profile. */
export async function* rasterPictures({ name, bytes }: Source): AsyncGenerator<Picture, void> {
  const sharp = await loadSharp();
  const file = await bytes.take(MAX_FILE_BYTES);
  for (let page = 0, pages = 1; page < pages; page++) {
    const where = page === 0 ? name : `${name}, page ${page + 1}`;
    const decode = async (): Promise<Picture> => {
      const image = sharp(file, { page, ignoreIcc: true, autoOrient: true });
      const { depth, channels, format, pages: count = 1 } = await image.metadata();
      if (!['png', 'jpeg', 'tiff', 'webp'].includes(format))
        throw badFormat(where, `${format} images are not read; save it as PNG`);
      if (depth !== 'uchar' && depth !== 'ushort')
        throw badFormat(
          where,
          `its samples are of type ${depth}, not 8 or 16 bits with no sign; save it as .npy`,
        );
      pages = count;
      const { data, info } = await image
        .toColourspace(colourspace(depth === 'ushort', channels))
        .raw({ depth })
        .toBuffer({ resolveWithObject: true });
      const samples = depth === 'ushort' ? new Uint16Array(new Uint8Array(data).buffer) : data;
      return withoutAlpha({
        name: where,
        height: info.height,
        width: info.width,
        channels: info.channels,
        samples,
      });
    };
    yield await decode().catch((error: unknown) => {
      throw error instanceof LowRankError
        ? error
        : badFormat(
            where,
            `the image is damaged, too large or of no known kind (${messageOf(error).split('\n')[0]})`,
          );
    });
  }
}

export async function encodePng(
  samples: Picture['samples'],
  height: number,
  width: number,
): Promise<Buffer> {
  const sharp = await loadSharp();
  const channels = samples.length === height * width ? 1 : 3;
  return sharp(samples, { raw: { height, width, channels }, limitInputPixels: false })
    .toColourspace(colourspace(samples instanceof Uint16Array, channels))
    .png()
    .toBuffer();
}
