import type { Random } from '../core/random.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { rank } from '../method/option.js';
import { ratio } from './dense.js';
import { type Estimate, lanczos } from './lanczos.js';
import { normalLanczos, suitsNormalLanczos } from './normal-lanczos.js';
import { type Operator, operatorInput } from './operator.js';
import { fixSigns, type Svd } from './svd.js';

/** A block for `count` triplets: a few spare columns speed up the last ones, and fill a vector. */
export function blockWidth(count: number): number {
  return count <= 2 ? 4 : 8 * Math.ceil((count + Math.max(2, count / 8)) / 8);
}

function estimatesOf(
  a: Operator,
  count: number,
  tolerance: number,
  random: Random,
): Generator<Estimate, never> {
  const width = blockWidth(count);
  return width > 8 && suitsNormalLanczos(a, width)
    ? normalLanczos(a, { count, width, tolerance }, random)
    : lanczos(a, width, random);
}

function worstResidual({ values, residuals }: Estimate, count: number): number {
  return ratio(Math.max(...residuals.subarray(0, count)), values[0]);
}

/** Unchecked leading triplets, for use inside another method. */
export function leadingSvd(a: Operator, count: number, tolerance: number, random: Random): Svd {
  const maxSteps = 400;
  const estimates = estimatesOf(a, count, tolerance, random);
  for (let step = 1; ; step++) {
    const estimate = estimates.next().value;
    if (worstResidual(estimate, count) <= tolerance || step === maxSteps) {
      return estimate.triplets(count);
    }
  }
}

/** The largest singular value, or a little under it. */
export function spectralNorm(a: Operator, tolerance: number, random: Random): number {
  // Starting on the shorter side gives a matrix and its transpose the same answer.
  return leadingSvd(a.rows < a.cols ? a.transpose() : a, 1, tolerance, random).s[0];
}

/** The `rank` largest singular values and their vectors, from products alone. */
export const partialSvd = defineIterativeMethod({
  name: 'partialSvd',
  summary: 'The largest singular values and their vectors, by restarted block Lanczos.',
  citation: 'Baglama and Reichel (2006)',
  returns: '`{ u, s, v }` with `rank` triplets.',
  notes: [
    "The residual is the largest |a' u - s v| over the largest singular value.",
    'Where the rank is more than about a fifth of the shorter side, it takes a full SVD instead.',
    "On a large matrix it first iterates on a'a in narrow blocks, then checks and finishes that answer on `a` itself.",
  ],
  inputs: [operatorInput('a')],
  options: { rank: rank('How many triplets to find.') },
  limits: { tolerance: 1e-10, maxIterations: 1000 },
  *steps([a], { rank, tolerance }, { random }): Steps<Svd & { parameters: object }> {
    const estimates = estimatesOf(a, rank, tolerance, random);
    let estimate: Estimate;
    do estimate = estimates.next().value;
    while (yield { residual: worstResidual(estimate, rank) });

    const { u, s, v } = estimate.triplets(rank);
    if (a.rows >= a.cols) fixSigns(v, u);
    else fixSigns(u, v);
    return { u, s, v, parameters: {} };
  },
});
