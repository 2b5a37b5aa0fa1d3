import { isList, requireLength } from '../../core/checks.js';
import { unexpected } from '../../core/errors.js';
import type { MatrixLike } from '../../core/matrix.js';
import { renumbered } from '../../clustering/labels.js';
import { tracksInput } from './tracks.js';

const [SIDE, MARGIN] = [800, 12];
/** They stay apart for those who confuse red and green (Okabe and Ito, 2008). */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#d55e00', '#56b4e9', '#000000'];

/** An SVG picture of the tracks, coloured by label, with a dot where each ends. y points down, as in an image. */
export function drawTracks(tracks: MatrixLike, labels: ArrayLike<number>): string {
  const matrix = tracksInput.parse(tracks);
  if (!isList(labels)) throw unexpected('labels', 'a list with one label per point', labels);
  requireLength('labels', labels, matrix.cols);
  const paths = Array.from({ length: matrix.cols }, (_, point) =>
    Array.from({ length: matrix.rows / 2 }, (_, frame) =>
      [0, 1].map((axis) => matrix.get(2 * frame + axis, point)),
    ).filter(([x, y]) => !Number.isNaN(x + y)),
  );
  const all = paths.flat();
  const [least, most] = [Math.min, Math.max].map((pick) =>
    [0, 1].map((axis) =>
      all.reduce((bound, place) => pick(bound, place[axis]), all.at(0)?.[axis] ?? 0),
    ),
  );
  const scale = SIDE / (Math.max(most[0] - least[0], most[1] - least[1]) || 1);
  const onPage = (place: readonly number[]): string =>
    place.map((value, axis) => (MARGIN + scale * (value - least[axis])).toFixed(1)).join(' ');

  const groups = renumbered(labels, null).labels;
  const lines = paths.flatMap((path, point) => {
    const colour = COLOURS[groups[point] % COLOURS.length];
    const end = path.at(-1);
    return end
      ? [
          `<path stroke="${colour}" opacity=".5" d="M${path.map(onPage).join('L')}"/><path stroke="${colour}" stroke-width="6" d="M${onPage(end)}h0"/>`,
        ]
      : [];
  });
  const box = onPage(most.map((value) => value + MARGIN / scale));
  return `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${box}" role="img" aria-label="Tracks by motion" fill="none" stroke-linecap="round" style="background:#fff">\n${lines.join('\n')}\n</svg>\n`;
}
