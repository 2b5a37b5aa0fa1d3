// What a front door tells its user about the check that it made.

import { ratio, sum } from '../linalg/dense.js';
import { GAP_SHAPES, type GapShape } from './gaps.js';
import type { Held } from './held.js';

export interface CandidateScore {
  /** The name that `method` takes, or that of the baseline. */
  method: string;
  /** The settings that it chose. */
  parameters: Readonly<Record<string, unknown>>;
  /** Its RMSE alone, in the data's units. */
  error: number;
  /** The same with each column in units of its standard deviation. */
  standardError: number;
  /** Its share of the fills, from 0 to 1. */
  weight: number;
}

/** How the model did on seen entries that were hidden from it, in the shape of the real gaps. */
export interface Validation {
  /** The RMSE to expect in the gaps, in the data's units. NaN if nothing could be checked. */
  error: number;
  /** The same for a plain mean. */
  baselineError: number;
  /** These two with each column in units of its standard deviation, where the columns were rescaled. */
  standardError: number;
  standardBaselineError: number;
  /** The share of the hidden entries that lay inside their 90% intervals. */
  coverage: number;
  /** How many entries were hidden, over all folds. */
  count: number;
  /** Each shape of gap that the data has, with its share of the gaps and its own errors. */
  gaps: { shape: GapShape; share: number; error: number; baselineError: number }[];
  /** Everything that was tried, the baseline first. */
  candidates: CandidateScore[];
}

export const unchecked = (): Validation => ({
  error: NaN,
  baselineError: NaN,
  standardError: NaN,
  standardBaselineError: NaN,
  coverage: NaN,
  count: 0,
  gaps: [],
  candidates: [],
});

/** A list of errors may end early, where its candidate dropped out. */
export function rootMeanSquare(
  errors: Float64Array,
  weights: Float64Array,
  units?: Float64Array,
): number {
  const squares = errors.map((error, p) => weights[p] * (error * (units?.[p] ?? 1)) ** 2);
  return Math.sqrt(ratio(sum(squares), sum(weights.subarray(0, errors.length))));
}

/** Blank slices are not `known`, so they count in the headline errors only if they are this share of the gaps. */
const MANY_BLANKS = 1 / 3;

/** The errors are in standard units, and `columnUnits` has what 1 is in each column. */
export function reportOn(
  { gapsEach, shapes, columnOf }: Held,
  columnUnits: Float64Array,
  blend: {
    errors: Float64Array;
    coverage: number;
    candidates: (Omit<CandidateScore, 'error' | 'standardError'> & { errors: Float64Array })[];
  },
): Validation {
  const units = Float64Array.from(columnOf, (column) => columnUnits[column]);
  const gaps = GAP_SHAPES.map((shape, place) => {
    const own = gapsEach.map((count, p) => (shapes[p] === place ? count : 0));
    return {
      shape,
      share: sum(own) / sum(gapsEach),
      error: rootMeanSquare(blend.errors, own, units),
      baselineError: rootMeanSquare(blend.candidates[0].errors, own, units),
    };
  });
  const blank = GAP_SHAPES.indexOf('slices');
  const counted = gapsEach.map((count, p) =>
    shapes[p] === blank && gaps[blank].share < MANY_BLANKS ? 0 : count,
  );
  const score = (errors: Float64Array) => ({
    error: rootMeanSquare(errors, counted, units),
    standardError: rootMeanSquare(errors, counted),
  });
  const candidates = blend.candidates.map(({ errors, ...rest }) => ({ ...rest, ...score(errors) }));
  return {
    ...score(blend.errors),
    baselineError: candidates[0].error,
    standardBaselineError: candidates[0].standardError,
    coverage: blend.coverage,
    count: shapes.length,
    gaps: gaps.filter(({ share }) => share > 0),
    candidates,
  };
}

/** A smaller gain over the baseline is within the luck of which entries were hidden. */
const NO_BETTER = 0.97;

export function validationWarnings(validation: Validation): string[] {
  const { count, standardError, standardBaselineError } = validation;
  if (count === 0)
    return [
      'nothing could be checked, for lack of entries or of time, so the fills and their intervals are guesses',
    ];
  if (standardBaselineError > 0 && standardError > NO_BETTER * standardBaselineError)
    return [
      'on held-out entries the model is no better than a plain mean, so the fills say little more than that',
    ];
  return [];
}
