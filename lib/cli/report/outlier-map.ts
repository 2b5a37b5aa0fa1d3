// Each sample's distance within the subspace against its distance from it, as SVG.

import { indicesWhere } from '../../optim/coverage.js';
import type { OutlierModel } from '../../outliers/model.js';
import { figure } from '../output.js';
import { HEIGHT, PLOT, WIDTH } from './chart.js';
import { type Html, markup } from './html.js';
import { spread } from './pictures.js';

/** Of the inliers, and of the outliers. */
const MOST_DOTS = 1500;
const MOST_LABELS = 5;

/** Linear up to the cutoff at 1, and logarithmic far beyond, so that one wild sample does not squash the rest. */
function axis(
  values: Float64Array,
  from: number,
  to: number,
): { place: (value: number) => number; ticks: number[] } {
  const most = values.reduce((largest, value) => Math.max(largest, 1.1 * value), 1.5);
  const powers = Math.floor(Math.log10(most));
  const candidates =
    powers < 2 ? [2, 5, 10, 20, 50] : [1, 2, 3, 4].map((k) => 10 ** Math.ceil((k * powers) / 4));
  return {
    place: (value) =>
      Math.round(10 * (from + ((to - from) * Math.asinh(value)) / Math.asinh(most))) / 10,
    ticks: [0, 1, ...new Set(candidates.filter((tick) => tick <= most))],
  };
}

export function outlierMap(
  { distances, flags, scores }: OutlierModel,
  nameOf: (row: number) => string,
): Html {
  const [x, y] = [
    axis(distances.within, PLOT.left, PLOT.right),
    axis(distances.from, PLOT.bottom, PLOT.top),
  ];
  const [inliers, outliers] = [0, 1].map((wanted) =>
    indicesWhere(Int32Array.from(flags), (flag) => flag === wanted),
  );
  outliers.sort((a, b) => scores[b] - scores[a]);
  const shown = [
    ...spread(inliers.length, MOST_DOTS).map((k) => inliers[k]),
    ...outliers.subarray(0, MOST_DOTS),
  ];
  const at = (row: number): [number, number] => [
    x.place(distances.within[row]),
    y.place(distances.from[row]),
  ];

  const dots = shown.map(
    (row) =>
      markup`<circle class="${flags[row] ? 'outlier' : 'inlier'}" cx="${at(row)[0]}" cy="${at(row)[1]}" r="2.5"><title>${nameOf(row)}: ${figure(scores[row])}</title></circle>`,
  );
  const labels = [...outliers.subarray(0, MOST_LABELS)].map((row) => {
    const isLeft = at(row)[0] < WIDTH / 2;
    return markup`<text x="${at(row)[0] + (isLeft ? 6 : -6)}" y="${at(row)[1]}" dy="4" text-anchor="${isLeft ? 'start' : 'end'}">${nameOf(row).slice(0, 20)}</text>`;
  });
  const lineClass = (tick: number): string => (tick === 1 ? 'cutoff' : 'grid');
  const tickText = (tick: number): string => (tick < 1e4 ? String(tick) : tick.toExponential(0));
  const grid = [
    ...x.ticks.map(
      (tick) =>
        markup`<path class="${lineClass(tick)}" d="M${x.place(tick)} ${PLOT.top}V${PLOT.bottom}"/><text x="${x.place(tick)}" y="${PLOT.bottom + 17}" text-anchor="middle">${tickText(tick)}</text>`,
    ),
    ...y.ticks.map(
      (tick) =>
        markup`<path class="${lineClass(tick)}" d="M${PLOT.left} ${y.place(tick)}H${PLOT.right}"/><text x="${PLOT.left - 8}" y="${y.place(tick)}" dy="4" text-anchor="end">${tickText(tick)}</text>`,
    ),
  ];
  const title = 'Distance within the subspace, and from it';
  const thinned =
    shown.length < flags.length ? ` ${shown.length} of the ${flags.length} samples are shown.` : '';
  return markup`<section class="wide"><h2>${title}</h2><svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${grid}${dots}${labels}
<text x="${(PLOT.left + PLOT.right) / 2}" y="${HEIGHT - 4}" text-anchor="middle">within the subspace</text>
<text transform="translate(12 ${(PLOT.top + PLOT.bottom) / 2}) rotate(-90)" text-anchor="middle">from the subspace</text></svg>
<p class="note">Each distance is over its cutoff, which is dashed. Outliers are red.${thinned}</p></section>`;
}
