// minimise |X - Z X|^2 / 2 + lambda sum |z| / (|z| + epsilon), with a zero diagonal.

import { backend } from '../backend/index.js';
import { LowRankError } from '../core/errors.js';
import type { Matrix } from '../core/matrix.js';
import { clearDiagonal, maxAbs } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Steps } from '../method/driver.js';
import { positive } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { sparseDescent } from '../optim/sparse-descent.js';
import { sparseAffinity } from './affinity.js';
import { clusterGraph } from './model.js';
import { clustersOption, pairwiseSamples, unionInput } from './samples.js';
import { EXPRESSION_RETURNS, type SelfExpressed } from './self-expression.js';

/** Sparse subspace clustering with a penalty that all but counts the coefficients. */
export const svgSubspaceClustering = defineIterativeMethod({
  name: 'svgSubspaceClustering',
  summary: 'Sparse subspace clustering with a penalty that all but counts the coefficients.',
  citation: `${KIM}, equation 3.12`,
  returns: EXPRESSION_RETURNS,
  notes: [
    "The thesis's lambda of 15 belongs to an unstated scale, and leaves no coefficient on samples of length 1.",
  ],
  inputs: [unionInput],
  options: {
    clusters: clustersOption,
    lambda: positive('What a large coefficient costs.').default(0.005),
    epsilon: positive('The coefficient that costs half of that.').default(0.05),
  },
  limits: { tolerance: 1e-3, maxIterations: 2000 },
  *steps([data], { clusters, lambda, epsilon }, { random }): Steps<SelfExpressed> {
    const units = pairwiseSamples(data, 12);
    const shrink = (codes: Matrix, level: number): number =>
      backend().shrink(
        clearDiagonal(codes).data,
        level,
        { kind: 'geman', shape: epsilon },
        codes.data,
      );
    const { codes: coefficients } = yield* sparseDescent(
      { atoms: units, targets: units, lambda, shrink },
      random,
    );
    if (maxAbs(coefficients.data) === 0 && maxAbs(units.data) > 0 && data.rows > 1)
      throw new LowRankError(
        'INVALID_OPTION',
        `at lambda ${lambda} no sample uses another; lower it`,
      );
    return clusterGraph(units, sparseAffinity(coefficients), clusters, random, { coefficients });
  },
});
