// Heat maps of matrices, and frames of videos, as images inside the page.

import { Tensor } from '../../core/tensor.js';
import { finiteRange, type Range } from '../../io/images/png.js';
import { encodePng } from '../../io/images/raster.js';
import { partialSvd } from '../../linalg/partial-svd.js';
import { figure } from '../output.js';
import { type Html, markup } from './html.js';

/** The most rows or columns in a picture. */
export const MOST_CELLS = 400;
const FRAMES_SHOWN = 3;
const VALUES_SHOWN = 30;
/** Narrower slices of an array are hardly pictures. */
const LEAST_FRAME_SIDE = 8;

type Colour = readonly [number, number, number];

const GAP: Colour = [228, 228, 228];
const PALETTES = {
  rising: [
    [38, 30, 92],
    [44, 104, 156],
    [46, 168, 140],
    [160, 214, 84],
    [252, 232, 60],
  ],
  signed: [
    [24, 78, 164],
    [255, 255, 255],
    [188, 32, 40],
  ],
  grey: [
    [0, 0, 0],
    [255, 255, 255],
  ],
} as const satisfies Record<string, readonly Colour[]>;

export interface Panel {
  title: string;
  /** (row, column), or (row, column, 3) for colour. */
  values: Tensor;
  palette: keyof typeof PALETTES;
  range: Range;
  isFrame: boolean;
}

export interface Pictures {
  /** Each is one line of the page. */
  panels: Panel[][];
  caption: string;
}

export interface NamedArray {
  title: string;
  array: Tensor;
  /** Differences from 0, which get a scale of their own. */
  isSigned?: boolean;
}

/** Up to `most` indices below `size`, evenly spread. */
export function spread(size: number, most: number): number[] {
  const count = Math.min(size, most);
  return Array.from({ length: count }, (_, k) => Math.floor(((k + 0.5) * size) / count));
}

export function thinned(
  { shape: [height, width, channels = 1], data }: Tensor,
  keepsAspect: boolean,
): Tensor {
  const longest = Math.max(height, width);
  const [rows, cols] = [height, width].map((size) =>
    spread(size, keepsAspect ? Math.ceil((MOST_CELLS * size) / longest) : MOST_CELLS),
  );
  const cells = rows.flatMap((i) =>
    cols.flatMap((j) => [
      ...data.subarray((i * width + j) * channels, (i * width + j + 1) * channels),
    ]),
  );
  return new Tensor([rows.length, cols.length, channels], Float64Array.from(cells));
}

/** The largest singular values of an array with one row per index of its first axis. */
export function leadingValues(array: Tensor): Float64Array {
  const matrix = array.asMatrix();
  return partialSvd(matrix, {
    rank: Math.min(VALUES_SHOWN, matrix.rows, matrix.cols),
    tolerance: 1e-4,
  }).s;
}

/** A few huge entries would otherwise leave one colour for all the rest. */
function usualRange(values: Float64Array): Range {
  const sorted = values.filter(Number.isFinite).sort();
  const cut = Math.floor(0.005 * sorted.length);
  return sorted[cut] < sorted[sorted.length - 1 - cut]
    ? [sorted[cut], sorted[sorted.length - 1 - cut]]
    : finiteRange(sorted);
}

/** Arrays of one shape side by side. All but the signed ones share the scale of the last of them. */
export function arrayPanels(arrays: readonly NamedArray[]): Pictures {
  const [count, ...frame] = arrays[0].array.shape;
  const isFrame =
    (frame.length === 2 || (frame.length === 3 && frame[2] === 3)) &&
    Math.min(frame[0], frame[1]) >= LEAST_FRAME_SIDE;
  const line = (index: number): Panel[] => {
    const shown = arrays.map(({ array }) => {
      const flat = array.asMatrix();
      return thinned(
        isFrame ? new Tensor(frame, flat.row(index)) : new Tensor([count, flat.cols], flat.data),
        isFrame,
      );
    });
    const shared = usualRange(shown[arrays.findLastIndex(({ isSigned }) => !isSigned)].data);
    return arrays.map(({ title, isSigned }, k): Panel => {
      const size = Math.max(...usualRange(shown[k].data).map(Math.abs));
      const scale = isSigned
        ? ({ palette: 'signed', range: [-size, size] } as const)
        : ({ palette: isFrame ? 'grey' : 'rising', range: shared } as const);
      return {
        title: isFrame ? `${title}, frame ${index}` : title,
        values: shown[k],
        isFrame,
        ...scale,
      };
    });
  };
  if (isFrame)
    return {
      panels: spread(count, FRAMES_SHOWN).map(line),
      caption: `Of ${count} frames, counted from 0.`,
    };
  const isThinned = Math.max(count, arrays[0].array.data.length / count) > MOST_CELLS;
  return {
    panels: [line(0)],
    caption: `Missing entries are grey.${isThinned ? ` Up to ${MOST_CELLS} evenly spread rows and columns are shown.` : ''}`,
  };
}

function colourAt(stops: readonly Colour[], share: number): number[] {
  const place = share * (stops.length - 1);
  const below = Math.min(Math.floor(place), stops.length - 2);
  return stops[below].map((from, c) =>
    Math.round(from + (place - below) * (stops[below + 1][c] - from)),
  );
}

export async function renderPanel({
  title,
  values,
  palette,
  range: [low, high],
  isFrame,
}: Panel): Promise<Html> {
  const [height, width, channels] = values.shape;
  const stops = PALETTES[palette];
  const shareOf = (value: number): number =>
    high > low ? Math.min(Math.max((value - low) / (high - low), 0), 1) : 0.5;
  const samples = new Uint8Array(3 * height * width);
  for (let p = 0; p < height * width; p++) {
    const cell = [...values.data.subarray(p * channels, (p + 1) * channels)];
    const mean = cell.reduce((sum, value) => sum + value) / channels;
    if (Number.isNaN(mean)) samples.set(GAP, 3 * p);
    else
      samples.set(
        channels === 3 && palette === 'grey'
          ? cell.map((value) => 255 * shareOf(value))
          : colourAt(stops, shareOf(mean)),
        3 * p,
      );
  }
  const png = (await encodePng(samples, height, width)).toString('base64');
  const gradient = stops.map((stop) => `rgb(${stop.join()})`).join();
  return markup`<figure><figcaption>${title}</figcaption>
<img class="${isFrame ? 'frame' : 'map'}" alt="${title}" src="data:image/png;base64,${png}">
<div class="scale"><span>${figure(low, 3)}</span><i style="background:linear-gradient(90deg,${gradient})"></i><span>${figure(high, 3)}</span></div></figure>`;
}
