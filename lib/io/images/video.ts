// Video, GIF and BMP, decoded by the ffmpeg on PATH.

import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import type { Readable } from 'node:stream';
import { LowRankError } from '../../core/errors.js';
import { ByteReader } from '../byte-reader.js';
import { badFormat } from '../files.js';
import type { Source } from '../source.js';
import { netpbmPictures } from './netpbm.js';
import type { Picture } from './picture.js';

/** Playlists are left out: they would have ffmpeg open other files and addresses. */
const CONTAINERS =
  'avi,mov,matroska,mpeg,mpegts,mpegvideo,asf,flv,ogg,yuv4mpegpipe,gif,bmp_pipe,h264,hevc,m4v,mjpeg,jpeg_pipe';
const MAX_COMPLAINT = 2000;

function ffmpegArguments(input: string): string[] {
  return [
    ['-nostdin', '-loglevel', 'error'],
    ['-protocol_whitelist', 'file', '-format_whitelist', CONTAINERS, '-i', `file:${input}`],
    // Every frame once, where ffmpeg would repeat and drop some to keep a steady rate.
    ['-map', '0:v:0', '-vsync', 'passthrough'],
    [
      '-vf',
      'format=gray|gray16be|rgb24|rgb48be,setpts=N/TB',
      '-c:v',
      'pam',
      '-f',
      'image2pipe',
      'pipe:1',
    ],
  ].flat();
}

export async function* videoPictures(source: Source): AsyncGenerator<Picture, void> {
  const { name, isPlainFile } = source;
  const { file } = await source.seekable();
  const ffmpeg = spawn('ffmpeg', ffmpegArguments(isPlainFile ? resolve(name) : '/dev/stdin'), {
    stdio: [file.fd, 'pipe', 'pipe'],
  });
  const [, frames, messages] = ffmpeg.stdio as unknown as Readable[];
  let complaint = '';
  messages
    .setEncoding('utf8')
    .on('data', (text: string) => (complaint = (complaint + text).slice(0, MAX_COMPLAINT)));
  const ended = new Promise<number | null | Error>((settle) =>
    ffmpeg.on('error', settle).on('close', settle),
  );
  try {
    yield* netpbmPictures(name, new ByteReader(frames));
    const outcome = await ended;
    if (outcome instanceof Error) {
      throw new LowRankError(
        'FILE_ERROR',
        `cannot read ${name}: it needs ffmpeg on PATH; install it (apt install ffmpeg, brew install ffmpeg), or give a folder of PNG frames`,
        { cause: outcome },
      );
    }
    const reason = complaint
      .split('\n')[0]
      .replace(/^\[.*?\] /, '')
      .replace(/\p{Cc}/gu, '');
    if (outcome !== 0) throw badFormat(name, `ffmpeg cannot decode it: ${reason}`);
    if (reason) source.warn(`some frames may be damaged or lost; ffmpeg says: ${reason}`);
  } finally {
    ffmpeg.kill('SIGKILL');
    frames.destroy();
    await ended;
  }
}
