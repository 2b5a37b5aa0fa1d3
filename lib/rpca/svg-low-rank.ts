// Minimise |L|_* + lambda sum |S_ij| / (|S_ij| + epsilon) subject to L + S = data and a bound on the rank.

import { norm, scaleColumns, timesTranspose } from '../linalg/dense.js';
import { countAbove } from '../linalg/low-rank.js';
import { thinQr } from '../linalg/qr.js';
import { thinSvd } from '../linalg/svd.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { positive } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { typicalEntry } from '../optim/robust-scale.js';
import { growthOption, Lagrangian, muOption } from '../optim/lagrangian.js';
import { startSplit } from '../optim/split-problem.js';
import { rankOption, startingSvd, Tall } from './factored.js';
import { corruptInput, finishSplit, SPLIT_RETURNS, type SplitOutcome, zeroSplit } from './split.js';

/** A fit of known rank that survives errors in half of the entries. */
export const svgLowRank = defineIterativeMethod({
  name: 'svgLowRank',
  summary:
    'A split at a known rank with a penalty that all but counts the errors; it survives half the entries corrupt.',
  citation: `${KIM}, equation 3.10 and appendix A`,
  returns: SPLIT_RETURNS,
  notes: [
    "The singular values are shrunk, as in the appendix, although the thesis's objective has no nuclear norm; without that it fails. The thesis gives no schedule, and presumes entries of size 1.",
    'The partial SVD of each step is one warm-started power step.',
  ],
  inputs: [corruptInput],
  options: {
    rank: rankOption,
    lambda: positive('What one gross error costs.')
      .inDataUnits()
      .auto('about the size of a clean entry'),
    epsilon: positive('The error that costs half of that.').inDataUnits().auto('`lambda` / 20'),
    mu: muOption.auto('1e-3 / `lambda`'),
    growth: growthOption.default(1.1),
  },
  limits: { tolerance: 1e-7, maxIterations: 3000 },
  *steps([data], options, { random }): Steps<SplitOutcome> {
    const problem = startSplit(data);
    if (problem.maxAbs === 0) return zeroSplit(problem);
    const start = startingSvd(problem, options.rank, random);
    const {
      lambda = typicalEntry(data) / 2,
      epsilon = lambda / 20,
      mu = 1e-3 / lambda,
      growth,
      tolerance,
    } = options;
    const penalty = { kind: 'geman', shape: epsilon } as const;
    const lagrangian = new Lagrangian(problem, {
      mu,
      growth,
      tolerance,
      lambda,
      penalty,
      dualFirst: true,
    });
    const target = new Tall(problem.target);

    for (let { v } = start; ;) {
      const { q } = thinQr(target.times(v));
      const { u: short, s, v: turn } = thinSvd(target.transposeTimes(q));
      v = short;
      const values = s.map((value) => Math.max(value - 1 / lagrangian.mu, 0));
      const fit = target.factors(q, timesTranspose(scaleColumns(short, values), turn));
      if (!(yield { ...lagrangian.step(fit, norm(values)), rank: countAbove(values, 0) }))
        return {
          ...finishSplit(problem, fit),
          parameters: { rank: s.length, lambda, epsilon, mu },
        };
    }
  },
});
