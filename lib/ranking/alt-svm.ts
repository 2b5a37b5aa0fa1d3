// minimise sum loss(u_i'(v_j - v_k)) + lambda (|U|^2 + |V|^2) / 2, one factor at a time, by dual coordinate ascent.

import { type Ascent, COMPARISON_BLOCK, type Factors } from '../backend/backend.js';
import { backend } from '../backend/index.js';
import { Matrix } from '../core/matrix.js';
import type { Random } from '../core/random.js';
import { filled, ratio, sumSquares } from '../linalg/dense.js';
import { defineIterativeMethod } from '../method/define.js';
import type { Run, Steps } from '../method/driver.js';
import { boolean, choice, integer, positive } from '../method/option.js';
import { PARK } from '../method/sources.js';
import { preferencesInput } from './comparisons.js';
import { MODEL_RETURNS, RankingModel } from './model.js';
import { pairingOptions, pairUp } from './pairing.js';

const MOST_PASSES = 30;
/** Margins that are held at a time. */
const BAND = 1 << 19;
/** The constant in each row's factor. The shared order has all the data behind it, so it needs less of a penalty. */
const SHARED_WEIGHT = 2;
const TUNING = { decay: 0.5, most: 12, limits: { tolerance: 2e-3, maxIterations: 15 } };

export const comparisonLossOption = choice('The loss on the margin of each comparison.', [
  'squaredHinge',
  'logistic',
]);

class Solver {
  readonly factors: Factors;
  private readonly duals: Record<keyof Factors, Float64Array>;
  private readonly margins: Float64Array;
  private readonly wins: Float64Array;

  constructor(
    { left, right }: Factors,
    count: number,
    private readonly loss: Ascent['loss'],
    /** Whether the first column of `left` is a constant. */
    private readonly isShared: boolean,
    private readonly random: Random,
  ) {
    this.factors = { left, right };
    this.duals = { left: filled(count, 0), right: filled(count, 0) };
    const band = Math.min(count, BAND);
    [this.margins, this.wins] = [filled(band, 0), filled(band, 1)];
  }

  /** Sets the rows' own factors. */
  setTastes(change: (entry: number) => number): void {
    const { cols, data } = this.factors.left;
    for (let p = 0; p < data.length; p++)
      data[p] = this.isShared && p % cols === 0 ? SHARED_WEIGHT : change(data[p]);
  }

  /** `triples` are the first of those that it was made for. */
  *alternate(triples: Int32Array, lambda: number): Steps<{ objective: number }> {
    const { factors, loss, random } = this;
    const [count, fixed] = [triples.length / 3, Number(this.isShared)];
    const evaluate = (): number => {
      let total = 0;
      for (let from = 0; from < count; from += BAND) {
        const band = triples.subarray(3 * from, 3 * (from + BAND));
        const [margins, wins] = [this.margins, this.wins].map((all) =>
          all.subarray(0, band.length / 3),
        );
        backend().compareRows(band, factors, margins);
        total += backend().loss(loss, margins, wins, null);
      }
      return (
        total +
        (lambda *
          (sumSquares(factors.left.data) -
            fixed * factors.left.rows * SHARED_WEIGHT ** 2 +
            sumSquares(factors.right.data))) /
          2
      );
    };
    for (let objective = evaluate(); ;) {
      const before = objective;
      for (const side of ['right', 'left'] as const) {
        const [{ data }, duals] = [factors[side], this.duals[side].subarray(0, count)];
        const run = (pass: Ascent['pass']): void =>
          backend().ascendComparisons(
            triples,
            factors,
            {
              pass,
              side,
              loss,
              lambda,
              fixed,
              blocks: random.permutation(Math.ceil(count / COMPARISON_BLOCK)),
            },
            duals,
          );
        const last = data.slice();
        if (side === 'left') this.setTastes(() => 0);
        else data.fill(0);
        run('rebuild');
        // A factor that is rebuilt from old duals may be worse, which can diverge.
        let value = Infinity;
        for (let pass = 0; pass < MOST_PASSES && value > objective; pass++) {
          run('ascend');
          value = evaluate();
        }
        if (value <= objective) objective = value;
        else data.set(last);
      }
      if (!(yield { residual: ratio(before - objective, before), objective })) return { objective };
    }
  }
}

/** The share of comparisons that the factors get right; a tie counts half. */
function accuracyOf(triples: Int32Array, factors: Factors): number {
  const margins = new Float64Array(triples.length / 3);
  backend().compareRows(triples, factors, margins);
  return margins.reduce((right, margin) => right + (1 + Math.sign(margin)) / 2, 0) / margins.length;
}

/** Halves lambda while the held comparisons gain, and leaves the factors at the best. */
function tune(
  solver: Solver,
  train: Int32Array,
  held: Int32Array,
  top: number,
  run: Run,
): { lambda: number; validationAccuracy: number } {
  const { left, right } = solver.factors;
  // About the standard error of a difference: a smaller lambda has to gain more, the more tries it took.
  const luck = 0.3 / Math.sqrt(held.length / 3);
  let best = { lambda: top, validationAccuracy: -1, factors: [left.data, right.data] };
  for (
    let step = 0, misses = 0;
    step < TUNING.most && misses < 2 && (step === 0 || !run.outOfTime);
    step++
  ) {
    const lambda = top * TUNING.decay ** step;
    // A direction that a larger lambda removed could never return.
    if (step > 0) solver.setTastes((entry) => entry + 0.1 * run.random.normal());
    run.drive(solver.alternate(train, lambda), 'tuning', TUNING.limits);
    const validationAccuracy = accuracyOf(held, solver.factors);
    misses = validationAccuracy < best.validationAccuracy - luck ? misses + 1 : 0;
    if (
      validationAccuracy >
      best.validationAccuracy + luck * Math.sqrt(Math.log2(best.lambda / lambda))
    )
      best = { lambda, validationAccuracy, factors: [left.data.slice(), right.data.slice()] };
  }
  [left, right].forEach(({ data }, side) => data.set(best.factors[side]));
  return { lambda: best.lambda, validationAccuracy: best.validationAccuracy };
}

/** Personal rankings from pairwise comparisons, or from ratings. */
export const altSvm = defineIterativeMethod({
  name: 'altSvm',
  summary:
    'Personal rankings at scale, from pairwise comparisons or from ratings that it turns into those.',
  citation: `${PARK}, Algorithm 5`,
  returns: MODEL_RETURNS,
  notes: [
    "As printed it can diverge, so each half-step repeats its passes until the objective is no higher. It has one thread, and so the same answer every time. The thesis's AltSVM-sub is `pairs: 'widest'`, and its binary form `'unseen'`.",
    '`shared` is an addition. Without it, a row with few comparisons is ranked no better than by the mean ratings.',
  ],
  inputs: [preferencesInput],
  options: {
    rank: integer('The columns of each factor.', 1, 10_000).default(10),
    lambda: positive('The weight of the factors.').auto('chosen on held-out comparisons'),
    loss: comparisonLossOption.default('squaredHinge'),
    shared: boolean(
      'Add an order of the columns that all rows share, as one more column of the factors.',
    ).default(true),
    ...pairingOptions,
  },
  limits: { tolerance: 1e-4, maxIterations: 500 },
  *steps(
    [data],
    { rank, lambda: given, loss, shared, ...pairing },
    run,
  ): Steps<
    RankingModel & {
      objective: number;
      validationAccuracy?: number;
      parameters: { lambda: number };
    }
  > {
    const { triples, held, judged, seen, parameters } = pairUp(data, pairing, run.random);
    const count = triples.length / 3;
    const solver = new Solver(
      {
        left: new Matrix(seen.rows, rank + Number(shared)),
        right: new Matrix(seen.cols, rank + Number(shared)),
      },
      count,
      loss,
      shared,
      run.random,
    );
    solver.setTastes(() => run.random.normal());
    // About the largest singular value of the gradient at 0, if every row agreed on one order.
    const top = Math.max(
      (loss === 'logistic' ? 0.5 : 2) * (count / Math.sqrt(seen.rows * seen.cols)),
      1e-3,
    );
    const canTune = given === undefined && judged.length > 0 && held < count;
    const { lambda, ...validated } = canTune
      ? tune(solver, triples.subarray(0, 3 * (count - held)), judged, top, run)
      : { lambda: given ?? top / 8 };
    const { objective } = yield* solver.alternate(triples, lambda);
    return Object.assign(new RankingModel(solver.factors, data, seen), validated, {
      objective,
      parameters: { ...parameters, lambda },
    });
  },
});
