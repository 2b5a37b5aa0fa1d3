// A blend of factored fits as one pair of factors.

import { backend } from '../../backend/index.js';
import { average, joinColumns, scaled } from '../../linalg/dense.js';
import type { BySide } from '../../optim/coverage.js';
import type { Outcome } from '../../validation/contest.js';
import type { SideUncertainty } from '../uncertainty.js';
import type { FactorFit, MatrixFit } from './problem.js';

interface Term {
  fit: FactorFit;
  weight: number;
  /** What its variances are multiplied by. */
  stretch: number;
}

function blendSide(terms: readonly Term[], side: keyof BySide): SideUncertainty {
  const { length } = terms[0].fit.uncertainty[side].noise;
  const [noise, variance] = [new Float64Array(length), new Float64Array(length)];
  for (const { fit, weight, stretch } of terms) {
    // An entry's noise is a row's times a column's. With the rows' at a mean of 1, each side can be averaged.
    const level = average(fit.uncertainty.rows.noise) || 1;
    const own = fit.uncertainty[side];
    backend().combine(
      1,
      noise,
      weight * (side === 'rows' ? 1 / level : level * stretch),
      own.noise,
      noise,
    );
    backend().combine(1, variance, weight * stretch, own.variance, variance);
  }
  return { noise, variance };
}

/** Where the blend is in the fills, this is the best factored fit alone. */
export function blendFactors({ members, base, recipe, needsFills }: Outcome<MatrixFit>): FactorFit {
  if (!base.factored) throw new Error('the contest had no factored fit');
  const terms = members.flatMap(({ fit: { factored: fit }, share: weight }, k) =>
    fit
      ? { fit, weight, stretch: recipe.varianceScales[k] * recipe.calibration.shapes[0] ** 2 }
      : [],
  );
  if (needsFills) return base.factored;
  return {
    ...base.factored,
    rank: terms.reduce((a, b) => (b.weight > a.weight ? b : a)).fit.rank,
    factors: {
      left: joinColumns(...terms.map(({ fit }) => fit.factors.left)),
      right: joinColumns(...terms.map(({ fit, weight }) => scaled(fit.factors.right, weight))),
    },
    uncertainty: { rows: blendSide(terms, 'rows'), cols: blendSide(terms, 'cols') },
  };
}
