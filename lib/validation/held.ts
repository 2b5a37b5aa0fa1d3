// The held entries of all folds together, weighted so that they stand for the real gaps.

import { concatenate } from '../core/memory.js';
import { sum } from '../linalg/dense.js';
import { type Entries, type Forecast, pickEntries } from './entries.js';
import type { Fold, Layout } from './folds.js';
import { GAP_SHAPES, type Gaps } from './gaps.js';

export interface Held extends Entries {
  /** The place in GAP_SHAPES of each entry's box. */
  shapes: Uint8Array;
  /** How many real gaps each entry stands for. */
  gapsEach: Float64Array;
  /** The same, but never 0: a column with no gaps may get some. */
  importance: Float64Array;
  /** One over the size of each entry's box. */
  independence: Float64Array;
  /** 0 or 1, the same for all of a box. */
  halves: Uint8Array;
  /** Each entry's place along the column mode, or 0. */
  columnOf: Int32Array;
}

/** How many of the gaps have each shape and column. */
function census({ indices, shapes }: Gaps, { entries, columnMode }: Layout) {
  const columns = columnMode === undefined ? 1 : entries.shape[columnMode];
  const columnOf = columnMode === undefined ? new Int32Array(shapes.length) : indices[columnMode];
  const counts = new Float64Array(GAP_SHAPES.length * columns);
  for (let p = 0; p < shapes.length; p++) counts[shapes[p] * columns + columnOf[p]]++;
  return { counts, columnOf, groupOf: (p: number) => shapes[p] * columns + columnOf[p] };
}

export function gatherHeld(layout: Layout, folds: readonly Fold[]): Held {
  const all = (list: (fold: Fold) => ArrayLike<number>): Int32Array =>
    folds.reduce<Int32Array>(
      (done, fold) => concatenate(Int32Array, done, list(fold)),
      new Int32Array(0),
    );
  const entries = pickEntries(
    layout.entries,
    all(({ held }) => held),
  );
  const [boxOf, shapes] = [all(({ boxes }) => boxes), Uint8Array.from(all((fold) => fold.shapes))];
  const boxes = new Map<number, { size: number; half: number }>();
  const own = Array.from(boxOf, (number) => {
    const box = boxes.get(number) ?? { size: 0, half: 0 };
    boxes.set(number, box);
    box.size++;
    return box;
  });
  // In turn, in the order in which they were drawn.
  [...boxes].sort(([a], [b]) => a - b).forEach(([, box], place) => (box.half = place % 2));

  const held = census({ indices: entries.indices, shapes }, layout);
  const real = layout.gaps && census(layout.gaps.gaps(), layout).counts;
  let gapsEach = entries.values.map((_, p) =>
    real ? real[held.groupOf(p)] / held.counts[held.groupOf(p)] : 0,
  );
  if (sum(gapsEach) === 0) gapsEach = gapsEach.map(() => 1);
  const least = (0.05 * sum(gapsEach)) / gapsEach.length;
  return {
    ...entries,
    shapes,
    gapsEach,
    importance: gapsEach.map((gaps) => Math.max(gaps, least)),
    independence: Float64Array.from(own, ({ size }) => 1 / size),
    halves: Uint8Array.from(own, ({ half }) => half),
    columnOf: held.columnOf,
  };
}

export function joinForecasts(forecasts: readonly Forecast[]): Forecast {
  const join = (field: keyof Forecast): Float64Array =>
    forecasts.reduce<Float64Array>(
      (done, one) => concatenate(Float64Array, done, one[field]),
      new Float64Array(0),
    );
  return { values: join('values'), variances: join('variances') };
}

/** The list ends early where a candidate dropped out. */
export function errorsOf(forecasts: readonly Forecast[], { values }: Held): Float64Array {
  return joinForecasts(forecasts).values.map((value, p) => value - values[p]);
}
