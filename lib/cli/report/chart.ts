// A line chart with a logarithmic vertical axis, as SVG.

import { figure } from '../output.js';
import { type Html, markup } from './html.js';

export const [WIDTH, HEIGHT] = [480, 260];
export const PLOT = { left: 56, right: WIDTH - 16, top: 12, bottom: HEIGHT - 40 };
const MOST_POINTS = 1000;
const MOST_DOTS = 60;

export interface Series {
  title: string;
  xLabel: string;
  /** At 1, 2, 3 and so on. */
  values: ArrayLike<number>;
  /** Shown where no value is above 0. */
  whenEmpty: string;
}

/** The least of 1, 2, 5, 10, 20 and so on that cuts `span` into six parts or fewer. */
function tickStep(span: number): number {
  const power = 10 ** Math.max(Math.floor(Math.log10(span / 6)), 0);
  return power * ([1, 2, 5].find((factor) => 6 * factor * power >= span) ?? 10);
}

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, k) => (first + k) * step);
}

function plot(
  title: string,
  xLabel: string,
  count: number,
  points: readonly (readonly [number, number])[],
): Html {
  const powers = points.map(([, value]) => Math.log10(value));
  const low = Math.floor(Math.min(...powers));
  const high = Math.max(Math.ceil(Math.max(...powers)), low + 1);
  const x = (at: number): string =>
    (PLOT.left + ((at - 0.5) / count) * (PLOT.right - PLOT.left)).toFixed(1);
  const y = (power: number): string =>
    (PLOT.bottom - ((power - low) / (high - low)) * (PLOT.bottom - PLOT.top)).toFixed(1);
  const grid = multiples(tickStep(high - low), low, high).map(
    (power) => markup`<path class="grid" d="M${PLOT.left} ${y(power)}H${PLOT.right}"/>
<text x="${PLOT.left - 8}" y="${y(power)}" dy="4" text-anchor="end">${Math.abs(power) < 4 ? Number(`1e${power}`) : `1e${power}`}</text>`,
  );
  const ticks = multiples(tickStep(count), 1, count).map(
    (at) => markup`<text x="${x(at)}" y="${PLOT.bottom + 17}" text-anchor="middle">${at}</text>`,
  );
  const dots =
    points.length > MOST_DOTS
      ? []
      : points.map(
          ([at, value], k) =>
            markup`<circle cx="${x(at)}" cy="${y(powers[k])}" r="3"><title>${at}: ${figure(value)}</title></circle>`,
        );
  return markup`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${title}">${grid}${ticks}
<text x="${(PLOT.left + PLOT.right) / 2}" y="${HEIGHT - 4}" text-anchor="middle">${xLabel}</text>
<polyline points="${points.map(([at], k) => `${x(at)},${y(powers[k])} `)}"/>${dots}</svg>`;
}

export function logChart({ title, xLabel, values, whenEmpty }: Series): Html {
  const count = values.length;
  const stride = Math.ceil(count / MOST_POINTS);
  const points = Array.from(values, (value, k) => [k + 1, value] as const).filter(
    ([at, value]) => value > 0 && (count - at) % stride === 0,
  );
  const body =
    points.length > 0
      ? plot(title, xLabel, count, points)
      : markup`<p class="note">${whenEmpty}</p>`;
  return markup`<section><h2>${title}</h2>${body}</section>`;
}
