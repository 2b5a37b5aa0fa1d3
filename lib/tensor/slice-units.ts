// The slices of one mode may be different variables, each in its own units.

import { filled } from '../linalg/dense.js';
import { median } from '../optim/robust-scale.js';
import { type Entries, type Forecast, type Indices, unstandardise } from '../validation/entries.js';

/** An entry is centre + scale times its standard form, with those of its slice along `mode`. */
export interface SliceUnits {
  mode: number;
  centre: Float64Array;
  scale: Float64Array;
}

/** A slice with fewer entries says too little of its spread. */
const FEWEST_ENTRIES = 8;
/** A slice is in other units if its spread is this many times the usual one, or this share of it. */
const [TOO_WIDE, TOO_NARROW] = [5, 1 / 300];
/** The same if its mean is this many usual spreads from the usual one. */
const TOO_FAR = 8;

/** Each slice's mean and standard deviation. A thin slice gets the usual ones. */
function measureSlices({ shape, indices, values }: Entries, mode: number) {
  const slices = indices[mode];
  const [counts, means, squares] = [0, 1, 2].map(() => new Float64Array(shape[mode]));
  for (let p = 0; p < values.length; p++) {
    const [k, before] = [slices[p], values[p] - means[slices[p]]];
    means[k] += before / ++counts[k];
    squares[k] += before * (values[p] - means[k]);
  }
  const spreads = squares.map((total, k) => Math.sqrt(total / counts[k]));
  const isMeasured = (_: number, k: number): boolean => counts[k] >= FEWEST_ENTRIES;
  const varying = spreads.filter((spread, k) => isMeasured(0, k) && spread > 0).sort();
  // Of two middle ones the narrower, so that one wide slice of two stands out.
  const usual = {
    mean: median(means.filter(isMeasured)),
    spread: varying[(varying.length - 1) >> 1],
  };
  const orUsual = (own: Float64Array, other: number) =>
    own.map((x, k) => (isMeasured(x, k) ? x : other));
  if (varying.length === 0) return undefined;
  return {
    mode,
    counts,
    usual,
    centre: orUsual(means, usual.mean),
    scale: orUsual(spreads, usual.spread),
  };
}

const measureModes = (entries: Entries) =>
  entries.shape.flatMap((_, mode) => measureSlices(entries, mode) ?? []);

/** Gives mean 0 and variance 1 to the slices of the mode along which they differ most. */
export function standardUnits(entries: Entries): SliceUnits {
  const { shape, values } = entries;
  const mean = values.reduce((a, b) => a + b) / values.length;
  const spread = Math.sqrt(values.reduce((total, x) => total + (x - mean) ** 2, 0) / values.length);
  const logSpread = ({ counts, scale }: { counts: Float64Array; scale: Float64Array }): number =>
    counts.reduce((total, count, k) => total + count * Math.log(scale[k] + 0.01 * spread) + 1, 0);
  const best = measureModes(entries)
    .sort((a, b) => logSpread(a) - logSpread(b))
    .at(0);
  return best ?? { mode: 0, centre: filled(shape[0], mean), scale: filled(shape[0], spread) };
}

/**
 * Brings the slices that are plainly in other units into line, along the mode that has the most
 * extreme one. The rest stay as they are, since rescaling would make their noise uneven.
 */
export function commonUnits(entries: Entries): SliceUnits | undefined {
  const options = measureModes(entries).map(({ mode, usual, centre: means, scale: spreads }) => {
    const ratios = spreads.map((spread) => spread / usual.spread);
    const scale = ratios.map((ratio) => (ratio > TOO_WIDE || ratio < TOO_NARROW ? ratio : 1));
    const offsets = means.map((mean, k) => mean - scale[k] * usual.mean);
    const far = offsets.map((offset, k) => Math.abs(offset) / (scale[k] * usual.spread) || 0);
    const centre = offsets.map((offset, k) => (far[k] > TOO_FAR ? offset : 0));
    const extremity = scale.reduce(
      (most, ratio, k) =>
        Math.max(
          most,
          ratio,
          1 / (ratio + 1e-3),
          centre[k] === 0 ? 1 : Math.abs(centre[k]) / usual.spread,
        ),
      1,
    );
    return { mode, centre, scale, extremity };
  });
  const best = options.sort((a, b) => b.extremity - a.extremity).at(0);
  return best && best.extremity > 1 ? best : undefined;
}

export function toSliceUnits(
  { shape, indices, values }: Entries,
  { mode, centre, scale }: SliceUnits,
): Entries {
  const slices = indices[mode];
  return {
    shape,
    indices,
    values: values.map((value, p) =>
      scale[slices[p]] > 0 ? (value - centre[slices[p]]) / scale[slices[p]] : 0,
    ),
  };
}

export function fromSliceUnits(forecast: Forecast, indices: Indices, units: SliceUnits): Forecast {
  return unstandardise(forecast, indices[units.mode], units);
}
