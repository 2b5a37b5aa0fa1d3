// What `lowrank complete` says of the check that it made.

import type { Validation } from '../validation/report.js';
import { figure, type Line } from './output.js';

const percent = (share: number): string => `${Math.round(100 * share)}%`;

/** Nothing where a method was named, or nothing could be checked. */
export function validationLines(validation: Validation | undefined): Line[] {
  if (!validation || validation.count === 0) return [];
  const {
    error,
    baselineError,
    standardError,
    standardBaselineError,
    coverage,
    count,
    gaps,
    candidates,
  } = validation;
  const blend = candidates
    .filter(({ weight }) => weight >= 0.005)
    .sort((a, b) => b.weight - a.weight)
    .map(({ method, weight }) => `${percent(weight)} ${method}`);
  const hidden = gaps.map(({ shape, share }) =>
    gaps.length > 1 ? `${percent(share)} ${shape}` : shape,
  );
  const lines: Line[] = [
    ['checked', `on ${count} entries, hidden like the gaps (${hidden.join(', ')})`],
    [
      'validation',
      `error ${figure(error)} is the RMSE to expect, against ${figure(baselineError)} for a plain mean`,
    ],
    [
      '',
      `${figure(standardError, 3)} against ${figure(standardBaselineError, 3)}, with the columns in like units`,
    ],
    ['', `90% intervals held ${percent(coverage)} of those entries`],
  ];
  if (standardError === error) lines.splice(2, 1);
  return blend.length > 1 ? [['blend', blend.join(', ')], ...lines] : lines;
}
