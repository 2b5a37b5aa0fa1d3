// Tells a file's format by its first bytes, and by its name only where they say nothing.

import { parseMat4Header } from './arrays/mat4.js';
import { badFormat } from './files.js';
import type { Source } from './source.js';

export type Format =
  'npy' | 'npz' | 'mat4' | 'mat5' | 'matrixMarket' | 'tns' | 'image' | 'netpbm' | 'video' | 'text';

/* eslint-disable no-control-regex -- signatures are made of such bytes */
const SIGNATURES: readonly [RegExp, Format][] = [
  [/^\x93NUMPY/, 'npy'],
  [/^PK(\x03\x04|\x05\x06)/, 'npz'],
  [/^.{124}(\0\x01IM|\x01\0MI)/s, 'mat5'],
  [/^(\xef\xbb\xbf)?\s*%+MatrixMarket/i, 'matrixMarket'],
  [/^(\x89PNG|\xff\xd8\xff|II[*+]\0|MM\0[*+]|RIFF....WEBP)/s, 'image'],
  [/^P[1-7]\r?\n(#|\d+ \d+\s|WIDTH )/, 'netpbm'],
  [
    /^(RIFF....AVI |\0...ftyp|\x1a\x45\xdf\xa3|YUV4MPEG2 |GIF8[79]a|BM....\0\0\0\0..\0\0)/s,
    'video',
  ],
];

const REFUSALS: readonly [RegExp, string][] = [
  [
    /^MATLAB 7\.3|^.{124}(\0\x02IM|\x02\0MI)/s,
    "this is a MATLAB v7.3 file, which is HDF5; in MATLAB, save it again with save('file.mat', '-v7')",
  ],
  [
    /^# Created by Octave/,
    "this is Octave's own format; save it again with save('-v7', 'file.mat')",
  ],
  [/^\x89HDF\r\n/, 'this is HDF5; save the array as .npy, as with h5py and numpy.save'],
  [/^\xd0\xcf\x11\xe0/, 'this is an Excel workbook; save the sheet as CSV'],
  [/^(PAR1\x15|ARROW1\0)/, 'this is Parquet or Arrow; save it as CSV, as with to_csv in pandas'],
  [
    /^(X\n\0\0\0|RD[AX][23]\n)/,
    "this is R's own format; save it with write.csv or Matrix::writeMM",
  ],
  [/^\x80[\x02-\x05]/, 'this is a Python pickle; save it with numpy.save or to_csv'],
  [
    /^(BZh\d1AY&SY|\xfd7zXZ\0|\x28\xb5\x2f\xfd|7z\xbc\xaf)/,
    'it is compressed, but not by gzip; unpack it first',
  ],
  [/^.{257}ustar[\0 ]/s, 'this is a tar archive; unpack it first'],
];
/* eslint-enable no-control-regex */

const BY_EXTENSION: readonly [RegExp, Format][] = [
  [/^\.npy$/, 'npy'],
  [/^\.npz$/, 'npz'],
  [/^\.(mtx|mm)$/, 'matrixMarket'],
  [/^\.tns$/, 'tns'],
  [/^\.(png|jpe?g|tiff?|webp)$/, 'image'],
  [/^\.(p[bgpn]m|pam)$/, 'netpbm'],
  [/^\.(avi|mp4|m4v|mov|mkv|webm|mpe?g|m2?ts|wmv|flv|ogv|h264|mjpe?g|bmp)$/, 'video'],
];

const match = <T>(rules: readonly [RegExp, T][], text: string): T | undefined =>
  rules.find(([pattern]) => pattern.test(text))?.[1];

export async function detectFormat({ name, bytes, extension }: Source): Promise<Format> {
  const start = await bytes.peek(512);
  const text = start.toString('latin1');
  const signed = match(SIGNATURES, text);
  if (signed) return signed;
  const refusal = match(REFUSALS, text);
  if (refusal) throw badFormat(name, refusal);
  return parseMat4Header(start) ? 'mat4' : (match(BY_EXTENSION, extension) ?? 'text');
}
