import { backend } from '../backend/index.js';
import { requireLength } from '../core/checks.js';
import type { Matrix, MatrixLike } from '../core/matrix.js';
import { asColumn, asRow, pickRows, sumSquares, times, transposed } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { checkSamples, denseInput, vectorInput } from '../method/input.js';
import { positive } from '../method/option.js';
import { KIM } from '../method/sources.js';
import { sparseDescent, type SparseProblem } from '../optim/sparse-descent.js';
import { svgShrinker } from './svg-penalty.js';

const [LEVELS, DECAY, PATIENCE] = [30, 0.5, 4];
const TRIAL_LIMITS = { tolerance: 1e-4, maxIterations: 200 };

/** A linear model with no intercept. */
export class LinearModel {
  /** @internal */
  constructor(readonly coefficients: Float64Array) {}

  predict(samples: MatrixLike): Float64Array {
    return times(checkSamples(samples, this.coefficients.length), asColumn(this.coefficients)).data;
  }
}

/** Halves lambda on four fifths of the rows, for as long as the rest gain. */
function tune(
  design: Matrix,
  response: Float64Array,
  shrink: SparseProblem['shrink'],
  top: number,
  run: Run,
): { lambda: number; start?: Matrix } {
  const order = run.random.permutation(design.rows);
  const held = Math.floor(design.rows / 5);
  const [test, train] = [order.subarray(0, held), order.subarray(held)].map((rows) => ({
    atoms: transposed(pickRows(design, rows)),
    targets: asRow(Float64Array.from(rows, (i) => response[i])),
  }));
  let best: { lambda: number; start?: Matrix; error: number } = {
    lambda: top / 1000,
    error: Infinity,
  };
  for (
    let level = 0, misses = 0, start: Matrix | undefined;
    held > 0 && level < LEVELS && misses < PATIENCE && !run.outOfTime;
    level++
  ) {
    const lambda = top * DECAY ** level;
    start = run.drive(
      sparseDescent({ ...train, lambda, shrink, start }, run.random),
      'tuning',
      TRIAL_LIMITS,
    ).codes;
    const error = backend().combine(1, times(start, test.atoms).data, -1, test.targets.data, null);
    misses = error < 0.99 * best.error || sumSquares(start.data) === 0 ? 0 : misses + 1;
    if (error < 0.99 * best.error) best = { lambda, start, error };
  }
  return best;
}

/** Sparse regression without the lasso's bias on large coefficients. */
export const svgRegression = defineIterativeMethod({
  name: 'svgRegression',
  summary:
    "Sparse regression without the lasso's bias on large coefficients, by a penalty that all but counts them.",
  citation: `${KIM}, equation 3.14`,
  returns: 'A model with `coefficients` and `predict(samples)`. It has no intercept.',
  notes: [
    'It minimises half the squared error plus lambda times the sum of 1 - (1 + |x| / (order epsilon))^-order. Where nine coefficients in ten are 0, it only ties with the lasso.',
  ],
  inputs: [{ ...denseInput('design'), kind: 'design' }, vectorInput('response')],
  options: {
    lambda: positive('What a large coefficient costs.')
      .inDataUnits(2)
      .auto('chosen on held-out rows'),
    epsilon: positive('About the coefficient that costs half of that.').auto(
      'a fourteenth of the size that all would have, if they were alike',
    ),
    order: positive('A higher one flattens sooner.').default(1),
  },
  limits: { tolerance: 1e-6, maxIterations: 5000 },
  *steps(
    [design, response],
    options,
    run,
  ): Steps<LinearModel & { objective: number; parameters: Record<'lambda' | 'epsilon', number> }> {
    requireLength('response', response, design.rows);
    const atoms = transposed(design);
    const { epsilon = Math.sqrt(sumSquares(response) / (sumSquares(design.data) || 1)) / 14 || 1 } =
      options;
    const shrink = svgShrinker(epsilon, options.order);
    const top = epsilon * backend().summarize(times(atoms, asColumn(response)).data).maxAbs;
    const { lambda, start } =
      options.lambda === undefined
        ? tune(design, response, shrink, top, run)
        : { lambda: options.lambda, start: undefined };
    const { codes, objective } = yield* sparseDescent(
      { atoms, targets: asRow(response), lambda, shrink, start },
      run.random,
    );
    return Object.assign(new LinearModel(codes.data), {
      objective,
      parameters: { lambda, epsilon },
    });
  },
});
